"""Whole letters and invoices. In each, the document's own date is the third of March."""

import pytest

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.dates import find_date
from tests.stack.dates.typed import ARRIVED, day_in

DATED = {
    "reference line": """
        Stadtwerke Nord GmbH                                 Telefon 04 03 26 12
        Ihr Zeichen     Ihre Nachricht vom     Unser Zeichen     Datum
        AB-17           12.02.2026             K/ms              03.03.2026

        Sehr geehrte Frau Weber,
        Ihr Vertrag endet am 31.05.2026.""",
    "reminder": """
        Erika Weber
        10115 Berlin                                         Berlin, den 3. März 2026

        Zahlungserinnerung

        Rechnung     Rechnungsdatum     Fällig am      Betrag
        4711         12.01.2026         26.01.2026     119,00""",
    "letter that quotes an invoice": """
        Mr J Smith                                           Tel: 020 7946 0000
        12 High Street                                       3 March 2026

        Dear Mr Smith,
        Invoice date: 12 January 2026
        Thank you for your letter of 12 February 2026. We will reply by
        17 March 2026.""",
    "invoice with headings": """
        INVOICE
        Order Date      Ship Date       Invoice Date     Due Date
        02/20/2026      02/25/2026      03/03/2026       04/02/2026

        Date            Description                      Amount
        02/21/2026      Repair                           120.00""",
    "headings that run together": """
        Invoice No. Due Date Invoice Date
        4711        2/4/2026  03/03/2026""",
    "labels in a column": """
        Facture
        Date de commande          20/02/2026
        Date de livraison    :    25/02/2026
        Date de facture      :    03/03/2026
        Date d'échéance      :    02/04/2026""",
    "labels over their values": """
        Due date
        2 April 2026
        Invoice date
        3 March 2026
        Delivery date
        25 February 2026""",
    "doctor's letter": """
        Patient:           Anna Rossi
        Data di nascita:   12/05/1961
        Ricovero dal 10/02/2026 al 20/02/2026

                                                             Milano, 3 marzo 2026""",
    "statement": """
        Statement period   01/02/2026 to 28/02/2026
        Date          Details            Amount
        02/02/2026    Rent               700.00
        09/02/2026    Grocer              41.20
        Statement date     03/03/2026""",
    "stamped on receipt": """
        03/05/2026 09:12 FAX 555 0100                        RECEIVED
                                                             MAR 05 2026

        March 3, 2026

        Dear Sir:""",
    "till receipt": """
        CORNER SHOP
        Milk                1.20
        TOTAL               1.20
        Thank you, please come again
        03/03/26 17:42   T01 R0042
        Return by 17/03/26""",
    "delivery note": """
        Lieferschein
        Bestelldatum: 20.02.2026
        Lieferdatum: 03.03.2026""",
    "subject under the date": """
        Jan de Vries
        Utrecht, 3 maart 2026

        Factuur 17 van 12 januari 2026
        Geachte heer De Vries,""",
    "name and birthday": """
        Versicherte Person
        Weber, Erika, 12.05.1961
        Weber, 12.05.1961

        Datum: 03.03.2026""",
    "bare date under an address": """
        Acme Delivery Services
        PO Box 12
        3 March 2026

        Dear Ms Jones,""",
    "a bare heading beside another": """
        Date Invoice #
        3/3/2026  4711""",
    "dated under the signature": """
        Dear Sir,
        I cancel my contract as of 31 May 2026.
        Yours faithfully,

        Date: 3 March 2026""",
    "one line of fields": "Invoice No: 17 Due Date: 02/04/2026 Invoice Date: 03/03/2026",
    "block of references": """
        Muster AG                                  Kundennummer:      10.03.26
        Herrn Max Weber                            Ihre Bestellung:   17 vom 20.02.2026
        Hauptstraße 3                              Leistungsdatum:    25.02.2026
        80331 München                              Datum:             03.03.2026
                                                   Zahlbar bis:       17.03.2026""",
    "letter with a subject": """
        Our ref: AB/17
        Your ref: CD
        3 March 2026
        Re: Claim of 12 January 2026""",
    "French letter": """
        Madame Claire Martin
        75011 Paris
                                        Lyon, le 3 mars 2026
        Objet : votre courrier du 12 février 2026
        Madame,""",
    "the only date, after the greeting": "Dear customer\nDate: 3 March 2026\nPay by 2 April 2026",
    "the only date, after a title": "Statement 2026-03-03",
    "invitation": """
                                        Köln, 03.03.2026
        Einladung zur Versammlung
        Datum: 18.03.2026""",
    "payslip": """
        Employee        Date of birth     Start date      Pay date
        A. Weber        12/05/1961        01/09/2010      03/03/2026""",
}
UNDATED = {
    "an appointment": """
        Dear Mr Smith,
        We have booked you in.
        Date:    18 June 2026
        Yours sincerely,""",
    "only a due date": """
        Amount due      Due date
        120.00          03/03/2026""",
    "only a birthday": """
        Name                            Anna Weber
        Date of birth                   03/03/1980""",
    "a birthday under its label": """
        Name             Geburtsdatum
        Anna Weber       03.03.1980""",
    "a name and a birthday": "Patient\nWeber, 03.03.1980",
    "a list": """
        03/03/2026
        10/03/2026
        17/03/2026""",
    "one booking": """
        Date          Details            Amount
        02/02/2026    Rent               700.00""",
    "a sentence that runs on": """
        We would like to remind you that your subscription will come to its end on
        3 March 2026.""",
    "two dates after titles": "Minutes 3 March 2026\nAgenda 5 March 2026",
    "an old date after a name": "Anna Weber 3 March 1980",
    "a place and date of birth": "Geburtsort und -datum:\nKöln, 04.05.1991",
    "a label in two lines": "Geburts-\ndatum: 04.05.1991",
    "an unknown label": "Next inspection      03/03/2026",
    "an unknown heading": """
        Policy         Lapses on
        AB-4711        03/03/2026""",
    "an illegible invoice date": """
        Order date: 20/02/2026
        Invoice date: 0#/0?/2026""",
    "a misread invoice date": """
        Invoice date: 03/03/2028


        20/02/2026 10:15""",
    "a period in two phrases": "01/02/2026   -   03/03/2026",
}


@pytest.mark.parametrize("name", DATED)
def test_the_documents_own_date_is_taken(name):
    assert day_in(DATED[name], languages="deu fra") == "2026-03-03"


@pytest.mark.parametrize("name", UNDATED)
def test_a_document_without_its_own_date_gets_none(name):
    assert day_in(UNDATED[name]) is None


def test_a_letter_is_not_dated_by_its_enclosure():
    assert day_in("3 March 2026\n\nDear Sir,", "Invoice date: 12 January 2026") == "2026-03-03"


def test_a_contract_is_dated_at_its_end_and_a_blank_page_is_passed_over():
    terms = ["The lease starts on 1 April 2026."] * 9
    assert day_in(*terms, "Berlin, den 03.03.2026") == "2026-03-03"
    assert day_in(*terms, "03.03.2026") is None
    assert day_in("", "03.03.2026") == "2026-03-03"


def test_text_without_places_and_no_text():
    found = find_date([PageText("Due date\n2 April 2026\nDate: 3 March 2026")], [], None, ARRIVED)
    assert found.written == "Date: 3 March 2026"
    assert find_date([], [], None, ARRIVED) is None
