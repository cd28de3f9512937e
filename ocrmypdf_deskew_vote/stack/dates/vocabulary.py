"""The words that say what a date is the date of.

Each list has its entries between commas, and an entry is a pattern for folded text. A space in it
also matches a full stop or nothing, so `inv date` finds `Inv. Date` and `InvDate`. A `~` stands for
any further letters of the word.
"""
# ruff: noqa: RUF001

from ocrmypdf_deskew_vote.stack.dates.folding import folded

_LETTER = "[a-zα-ωа-я]"


def _any_of(entries: str) -> str:
    listed = sorted((each.strip() for each in folded(entries).split(",")), key=len, reverse=True)
    spaced = (each.replace(" ", "[-. ]{0,2}").replace("~", f"{_LETTER}{{0,20}}") for each in listed)
    return f"(?<!{_LETTER})(?:{'|'.join(spaced)})(?!{_LETTER})"


OWN = _any_of("""
    (?:invoice|inv|bill|billing|document|doc|issue|statement|receipt|letter|notice|report) date,
    (?:credit note|credit|quote|quotation|estimate|reminder|memo|today'?s|tax point) date,
    date of (?:issue|invoice|notice|letter|this letter|statement|report), date issued,
    issued(?: on)?, invoiced(?: on)?, tax point,
    (?:rechnungs?|beleg|ausstellungs|brief|bescheid|angebots|gutschrifts?|dokument|mahn) datum,
    (?:re|rg|rech|rechn|abrechnungs|auszugs|erstellungs|erstell) datum, datum der rechnung,
    ausgestellt am, rechnungs (?:/|und|u) (?:liefer|leistungs) datum,
    date (?:de (?:la )?|d'|du )?(?:facture|facturation|emission|edition|document|devis|releve),
    emise? le, etablie? le, fecha (?:de (?:la )?)?(?:factura|emision|expedicion|documento),
    data (?:d[aeio] |della |del |d')?(?:fattura|emissione|documento|emissao|fatura|factura|emissio),
    (?:factuur|faktura|dokument|brief|offerte|nota) (?:datum|dato), laskun (?:paiva~|pvm),
    data (?:wystawienia|faktury)(?: faktury| dokumentu)?,
    datum (?:vystaveni|vystavenia|vyhotovenia), datum (?:izdavanja|izdaje|racuna),
    data (?:emiterii|facturii), (?:szamla )?kelte, kiallitas (?:datuma|kelte), fatura tarihi,
    duzenleme tarihi, arve kuupaev, ημερομηνια εκδοσης,
    дата (?:выставления|составления|документа|счета), 开 票 日 期, 開 立 日 期, 签 发 日 期,
    発 行 日, 発 行 年 月 日, 請 求 日, 작성일자?, 발행일자?
""")
"""Labels that name the document's own date."""

DATE = _any_of("""
    date, dated, dt, [bpo0]ate, dale, datum, daturn, dato, data, fecha, paivays, paivamaara, pvm,
    kelt, tarih, tarikh, tanggal, kuupaev, datums, dagtekening, ημερομηνια, дата, תאריך, التاريخ,
    تاريخ, 日 期, 日 付, 날짜, 일자
""")
"""The bare word for a date."""

BESIDE_DATE = _any_of("""
    time, hour, zeit, uhrzeit, heure, hora, ora, tijd, place, ort, lieu, lugar, luogo, plaats, sted,
    and, und, et, en, og, och, the, our, sales?, trans, transaction, txn, purchase, business, biz
""")
"""Words that leave the meaning of the bare word as it is, as in `Place and date`."""

NEARLY_OWN = _any_of("""
    sent, gesendet, envoye, enviado, inviato, verzonden, signed(?: on)?, date signed, erstellt am,
    (?:made|entered into) (?:on|as of|this|on this), dated (?:this|as of), date (?:prepared|created)
""")
"""Labels of the day on which a mail or a contract was made."""

LAST_RESORT = _any_of("""
    order date, date of order, date ordered, order placed(?: on)?, ordered on, p o date,
    (?:bestell|auftrags|order|druck|kauf) datum, date de (?:la )?commande, fecha del? pedido,
    data (?:dell')?ordine, print(?:ed)? date, printed(?: on)?, date printed, gedruckt am, date paid,
    paid on, date of purchase, pay date
""")
"""Labels of a date that is the document's only if the document has no other."""

DELIVERY_DATE = _any_of("""
    (?:delivery|ship|shipping|dispatch) date, (?:liefer|lever|versand) datum, date de livraison,
    fecha de entrega, data (?:di )?consegna
""")
DELIVERY_NOTE = _any_of("""
    delivery note, packing (?:slip|list), lieferschein, bon de livraison, albaran, pakbon,
    documento di trasporto
""")

OTHER = _any_of("""
    due, overdue, payable, pay by, payment, deadline, until, till, through, before, after, since,
    by, from, to, between, birth~, born, d o b, death, died, expir~, exp, valid~, period, deliver~,
    ship~, dispatch~, order~, your, yours, previous, original, last, next, start~, end, ends,
    ending, effective, renew~, received, rec'?d, appointment, hearing, meeting, event, arriv~,
    depart~, check (?:in|out), service, supply, admi[st]~, discharge~, matur~, warranty, return~,
    redeem, rev, revis~, version, ver, release, build, firmware, tel, telephone, phone, fax, mobile,
    account, acct, sort code, iban, licen[cs]e, registered, founded, established, incident,
    accident, ~fallig~, ~faellig~, zahlbar, zahlungs~, ~frist~, bis, ab, seit, zum, geb, geboren,
    geburts~, ~gultig~, ablauf~, ~zeitraum, liefer~, leistungs~, bestell~, auftrags~, ihre?[mnrs]?,
    ~termin, ~beginn, ~ende, eingang~, eingegangen, stand, stichtag, valuta, wertstellung,
    buchungs~, anreise, abreise, telefon~, konto~, blz, uhrzeit, ~laufzeit, echeance, limite, avant,
    jusqu~, depuis, naissance, nee? le, livraison, commande, periode, votre, vos, valable, effet,
    recu le, rendez vous, debut, fin, exigib~, reglement, prelevement, venc~, nacimiento, nacid[oa],
    hasta, desde, caducidad, entrega, pedido, periodo, nascimento, scadenza, entro, nascita,
    nat[oa], consegna, ordine, vostr[oa], decorrenza, pagamento, pago, verval~, uiterlijk,
    geboorte~, geldig~, lever~, uw, ingangs~, betalen, betaald, tot, vanaf, forfall~, forfald~,
    fodelse~, fodsel~, betalings~, senast, betal[dt], galler, maksettu, voimassa, erapaiva,
    syntyma~, toimitus~, termin, platnosci, urodzenia, sprzedazy, dostawy, splatnost~, narozeni~,
    plneni, dodani~, hatarido, szulet~, teljesites~, scaden~, nasterii, dospijeca, rodenja, vade,
    odeme, dogum, ληξης, γεννησης, рождения, срок, оплаты
""")
"""Words that make a date, or what looks like one, something else than the document's date."""
OTHER += "|出生|生年|期限|期日|到期|有效|有効|截止|納期|생년|만기"

TITLE = _any_of("""
    (?:tax )?invoice, receipt, statement, credit note, quotation, quote, rechnung, quittung,
    angebot, gutschrift, bescheid, lieferschein, kontoauszug, facture, devis, avoir, factura,
    fattura, fatura, factuur, faktura, счет
""")
"""What a document calls itself, as in `Invoice 17 of 3 March 2026`."""
OF = _any_of("of, dated, vom, du, en date du, del?, de fecha, van, fra, av, z dnia, ze dne, от")

REMINDER = _any_of("""
    reminder, overdue notice, final notice, ~mahnung, zahlungserinnerung, rappel, relance,
    mise en demeure, recordatorio, sollecito, ~herinnering, aanmaning, ~paminnelse, rykker, upominka
""")
"""The title of a document that quotes an invoice's date."""
INVOICE = _any_of("inv~, bill~, re, rg, rech~, beleg~, factu~, faktu~, fatt?ura, laskun")

ON_THE = _any_of("den, dem, der, am, d, le, ce, a, el, il, li, em, op, dnia, dn, dne, dna, the, on")
"""What may stand between a place and its date."""
DONE_AT = _any_of("fait a, done at, signed at, en, gedaan te, ve?")
"""What may stand before the place."""

PERSON = _any_of("name, nom, naam, patient~, ~versichert~, insured, herrn?, frau, mr, mrs, ms, mme")
"""Words which show that `Weber, 03.03.1980` is a person and a birthday, and no place."""

GREETING = _any_of("""
    dear, to whom it may, sehr geehrte[rs]?, guten tag, liebe[rs]?, madame, monsieur, chere?s?,
    bonjour, estimad[oa]s?, gentile, egregi[oa]?, prezad[oa]s?, geachte, beste, szanown~, vazen~
""")

CLOSING = _any_of("""
    yours, sincerely, (?:kind |best )?regards, mit freundlichen, freundliche, hochachtungsvoll,
    veuillez, cordialement, atentamente, cordiali, distinti, met vriendelijke, hoogachtend
""")
"""A letter's body lies between its greeting and its closing."""

ON = _any_of("on, am, le, el, il, op")
"""The last word of a heading that names an event."""

UNTIL = _any_of(
    "to, until, till, through, thru, bis(?: zum)?, au, al?, hasta, ate, tot, t/m, til, do"
)
"""What stands between the two ends of a period."""
