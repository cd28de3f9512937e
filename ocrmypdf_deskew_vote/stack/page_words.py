"""The words around a page number in the European languages, as parts of patterns.

They have no accents, because those are taken off the text before it is searched.
"""


def _any_of(words: str) -> str:
    return "(?:" + "|".join(sorted(words.split(), key=len, reverse=True)) + ")"


PAGE = _any_of(
    "page sheet seite blatt pagina foglio hoja folha feuillet blad bladzijde strona strana stranka "
    "stranica stran sida side sivu oldal lehekulg lapa lappuse puslapis sayfa faqe leathanach "
    "σελιδα страница страна сторінка лист аркуш "
    # These are what Tesseract makes of some of them when it knows only English.
    "p[aeé4d]{1,2}gina pa[qo]e selte [lzxy2>]e[a-z]{1,2}i[dos56]{1,2}a c[tm]pa[a-z]{3,5}a"
)
SHORT_PAGE = _any_of("p pg pag s str bl blz sid lk lpp psl bls fl σελ стр стор c[tm]p")
"""The abbreviations, which are as common in citations."""
SHEET = _any_of("sheet blatt foglio hoja folha blad лист аркуш")
"""The words in a spreadsheet's name, such as "Sheet1", which is printed over all its pages."""
PAGE_AFTER = _any_of("oldal lap lappuse puslapis sayfa")
"""The words that follow the number, as in "1. oldal"."""
OF = _any_of(
    r"of [o0]f out\s?of von v\. vom van sur de di da z ze od av af din iz is no nga "
    "[o0-9d]sszesen kokku απο из от од з із "
    "ot [uwmn][3s] a[nmrtdo]{1,3}[6o]?"  # These too are Tesseract's readings.
)
PLAIN_OF = _any_of("[o0]f von van sur de di z ze av af din απο из")
"""The words for "of" that make a page number with no word for "page" before them."""
REFERENCE = _any_of(
    "see on to from at in of the and cf refer continued continues overleaf next forward total "
    "siehe vgl auf bis von vom der und fortsetzung weiter ubertrag summe zwischensumme folgt "
    "voir suite la en report vedi vedere alla segue continua ver vease veja na sigue zie op "
    "vervolg pa fortsattning katso patrz zob viz lasd βλ см на "
    "(?-i:a|ab|[Ss]e)"  # In capitals these end the name of a company.
)
"""The words that make the number after them a reference to some other page."""
COUNTED = _any_of(
    "copy part box parcel package item volume vol chapter section step annex appendix exhibit "
    "attachment invoice no nr date teil anlage kopie paket band rechnung datum annexe partie parte"
)
"""The things other than pages that are counted as "1 of 3"."""
