"""The ways in which a date is written, and what only looks like one."""

import random
from datetime import date, timedelta

import pytest

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.dates import find_date
from ocrmypdf_deskew_vote.stack.dates.folding import folded
from tests.stack.dates.typed import ARRIVED, day_in, page

THIRD_OF_MARCH = """
eng | March 3rd, 2026 | 3rd March 2026 | Tuesday, 3 March 2026 | Tuesday, March 3, 2026 | 03-MAR-26
eng | 2026-03-03 | 2026-03-03T10:15:00 | 03MAR2026 | Mar. 3, 2026 | 3 Mar '26
eng | the 3rd of March, 2026
eng | Date: 3.3.26 | Date: 20260303 | Date: 03 03 2026 | Date:03/03/202614:22 | Date03/03/2026
eng | Date: O3/03/2O26 | Date: 03,03.2026 | Date: 03-03- 2026 | Date (dd/mm/yyyy): 03/03/2026
eng | Berlin, den 3. Marz 2026 | 03/03/26 14:22 | 14:22 03/03/2026 | Dated 3 March 2026 | 3 March 26
eng | Date/Time: 03/03/2026 9:05 | Clerk: Ann Date: 03/03/2026 | Order No: 17 Date: 03/03/2026
eng | This Agreement is made on 3 March 2026 between the parties | Invoice 17 of 3 March 2026
eng | Sent: Tuesday, March 3, 2026 10:15 AM | Order date: 03/03/2026 | London, 3 March 2026
deu | Berlin, den 3. März 2026 | Frankfurt am Main, 03.03.2026 | Köln, 3.3.26
deu | Wien, am 3. Mrz. 2026
deu | Rechnung Nr. 17 vom 03.03.2026 | Rechnungs-/Lieferdatum: 03.03.2026 | Ort, Datum: 03.03.2026
deu | Rechnungsdatum / Leistungsdatum: 03.03.2026 | Datum / Date: 03.03.2026 | Bonn den 03.03.2026
deu | Hamburg, Dienstag, 3. März 2026 | Halle (Saale), 03.03.2026 | Ort, Datum: Bonn, 03.03.2026
fra | Paris, le 3 mars 2026 | Fait à Lyon, le mardi 3 mars 2026 | Le 3 mars 2026
fra | Émise le 03/03/2026
fra | Facture n° 17 du 03/03/2026 | Date d'émission : 03/03/2026 | Paris La Défense, le 3 mars 2026
spa | Madrid, a 3 de marzo de 2026 | En Sevilla, 3 de marzo del 2026 | Fecha de factura: 03/03/2026
ita | Roma, lì 3 marzo 2026 | Fattura n. 17 del 03/03/2026 | Data documento 03/03/2026
por | Lisboa, 3 de março de 2026 | Data de emissão: 2026-03-03
nld | Den Haag, 3 maart 2026 | Factuurdatum 03-03-2026 | 's-Hertogenbosch, 3 maart 2026
pol | Warszawa, dnia 3 marca 2026 r. | Kraków, 03.03.2026r. | Data wystawienia: 3 III 2026
ces | V Praze dne 3. března 2026 | Datum vystavení: 3. 3. 2026
hun | Budapest, 2026. március 3. | Kelt: 2026.03.03.
swe | Stockholm den 3 mars 2026 | Fakturadatum 26-03-03 | Stockholm 2026-03-03
dan | København, den 3. marts 2026
fin | Päivämäärä 3. maaliskuuta 2026 | Helsinki 3.3.2026
lav | Rīga, 2026. gada 3. martā
lit | 2026 m. kovo 3 d.
rus | Москва, 3 марта 2026 г.
ell | Αθήνα, 3 Μαρτίου 2026
tur | Tarih: 3 Mart 2026
chi_sim | 2026年3月3日 | 开票日期: 2026 年 03 月 03 日
jpn | 令和8年3月3日 | 発行日 ２０２６年３月３日
kor | 2026년 3월 3일
ara | التاريخ: ٠٣/٠٣/٢٠٢٦
"""  # noqa: RUF001
NO_DATE = """
Due date: 03/03/2026 | Date due: 03/03/2026 | Date of birth: 03/03/1980 | DOB 03/03/80
Payment due by Tuesday, 3 March 2026 | Expiry date 03/03/26 | Valid until 03/03/2026 12:00
Geburtsdatum: 03.03.1980 | Max Muster, geb. 03.03.1980 | Fällig am 03.03.2026 | Stand: 03.03.2026
Zahlbar bis 03.03.2026 | Ihr Schreiben vom 03.03.2026 | Ihre Rechnung vom 03.03.2026
Date d'échéance : 03/03/2026 | Né le 3 mars 1980 | Née le 3 mars 1980 | Reçu le 3 mars 2026
À payer le 3 mars 2026 | Datum splatnosti: 3. 3. 2026 | Data di nascita 03/03/1980
Fecha de vencimiento: 03/03/2026 | Vervaldatum 03-03-2026 | 出生日期: 1980年3月3日
Your letter dated 3 March 2026 | Letter dated 3 March 2026 | Original invoice date: 03/03/2026
01/02/2026 - 03/03/2026 | 01.02.2026-03.03.2026 | 1. - 3. März 2026 | from 1 May 2026 to 3 May 2026
Date: 01/02/2026 to 03/03/2026 | Vaccination date: 03/03/2026 | Delivery date: 03/03/2026
Tel. 03.03.26.12.45 | 01 03 03 20 26 | Sort code: 03-03-26 | 10.03.03.26 | Version 3.3.26 | 1.2.26
RE-2026-03-03 | No. 20260303 | 20260303 | 03.03.26 € | 12:03:26 | 1,203.26 | March 2026 | 3 March
Date: 31/02/2026 | Date: 03/03/2027 | Date: 03/03/1826 | 3 Marbles 2026 | 3 Mar 18:22
We met on 3 March 2026 and agreed on it. | The course begins on 3 March 2026 at 10:00
The payment was made on 3 March 2026 | 03/03/2026 14:22 FAX 555 0100 | 03/03/2026 (due date)
Your passport was issued on 3 March 2020 | Date of birth / Date de naissance: 03/03/1980
Due date / Date: 03/03/2026 | Next invoice date: 03/03/2026 | Abgebucht am 03.03.2026
"""
ROWS = [row.split(" | ") for row in THIRD_OF_MARCH.strip().splitlines()]


@pytest.mark.parametrize(("language", "text"), [(row[0], t) for row in ROWS for t in row[1:]])
def test_a_date_is_read(language, text):
    assert day_in(text, languages=language) == "2026-03-03"


@pytest.mark.parametrize("text", NO_DATE.strip().replace("\n", " | ").split(" | "))
def test_what_is_not_the_documents_date_is_not_taken(text):
    assert day_in(text, languages="eng deu fra") is None


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("Paris, le 1er mars 2026", "2026-03-01"),
        ("Paris, le ler mars 2026", "2026-03-01"),
        ("Roma, 1° marzo 2026", "2026-03-01"),
        ("l4 0ctober 1987", "1987-10-14"),
        ("Date: 14/03/87", "1987-03-14"),
        ("Date: 18/06/2026", "2026-06-18"),
        ("Date: 14/03/27", None),
    ],
)
def test_slips_and_years(text, day):
    assert day_in(text) == day


@pytest.mark.parametrize(
    "languages", ["", "script/Latin", "deu_latf", "osd xyz", "eng+deu", "../x"]
)
def test_any_languages_will_do(languages):
    assert day_in("Bonn, 3. Dezember 2025", languages=languages) == "2025-12-03"


def test_a_name_of_two_months_needs_its_language():
    days = [day_in("3 listopada 2025", languages=each) for each in ("pol", "hrv", "eng")]
    assert days == ["2025-11-03", "2025-10-03", None]


@pytest.mark.parametrize(
    ("more", "languages", "order", "day"),
    [
        ("", "eng", None, "2025-04-03"),
        ("", "eng", "MDY", "2025-03-04"),
        ("", "eng", "YMD", "2003-04-25"),
        ("Due: 03/18/25", "eng", None, "2025-03-04"),
        ("Due: 03/18/25", "eng", "DMY", "2025-04-03"),
        ("Shipped on 4 March 2025", "eng", None, "2025-03-04"),
        ("Springfield, IL 62704", "eng", None, "2025-03-04"),
        ("Springfield, IL 62704\nDue: 18/04/25", "eng", None, "2025-04-03"),
        ("Springfield, IL 62704\nTotal £12.00", "eng", None, "2025-04-03"),
        ("Customer ID 62704", "eng", None, "2025-04-03"),
        ("請求書", "jpn", None, "2003-04-25"),
        ("", "eng jpn", None, "2025-04-03"),
    ],
)
def test_the_order_of_day_and_month(more, languages, order, day):
    assert day_in(f"Date: 03/04/25\n\n\n{more}", languages=languages, order=order) == day


def test_any_day_comes_back_as_it_was_written():
    chance = random.Random(1)
    styles = {"%d.%m.%Y": None, "%d/%m/%y": "DMY", "%m/%d/%y": "MDY", "%y-%m-%d": "YMD"}
    styles |= {"%Y-%m-%d": "MDY", "%B %d, %Y": "DMY", "%d %b %Y": "YMD", "%d-%b-%y": "YMD"}
    for _ in range(300):
        day = ARRIVED - timedelta(chance.randrange(20_000))
        style, order = chance.choice(list(styles.items()))
        text = f"Due date: {day + timedelta(14):{style}}\nInvoice date: {day:{style}}"
        assert find_date([page(text)], [], order, ARRIVED) == (day, text.splitlines()[1])


def test_noise_raises_nothing_and_gives_no_day_in_the_future():
    chance = random.Random(2)
    bits = [
        *"0123456789./-,: \n²İßﬁ年月日\0",
        "  ",
        "Date",
        "Mar",
        "2026",
        "03/04/",
        ", den ",
        "26",
    ]
    for _ in range(400):
        text = "".join(chance.choices(bits, k=60))
        assert len(folded(text)) == len(text)
        found = find_date([page(text), PageText(text)], ["deu"], None, ARRIVED)
        assert not found or found.day <= ARRIVED + timedelta(7)


@pytest.mark.parametrize("unit", ["1", "1 ", "11.11.11  ", "11/11/2011\n", "1 may ", "a  "])
def test_thousands_of_full_pages_are_no_burden(unit):
    full = page(unit * (50_000 // len(unit)))
    found = find_date([page("Invoice date: 3 March 2026"), *[full] * 2000], [], None, ARRIVED)
    assert found.day == date(2026, 3, 3)


def test_the_month_is_first_where_the_day_would_lie_ahead():
    assert day_in("Date: 06/10/2026") == "2026-06-10"
    assert day_in("Date: 06/10/2026", order="DMY") is None
    assert day_in("Datum: 06.10.2026", languages="deu") is None
