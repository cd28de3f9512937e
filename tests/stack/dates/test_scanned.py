"""A date is found in the text layer that the product itself makes."""

from datetime import date

from ocrmypdf_deskew_vote import Settings, split_stack
from ocrmypdf_deskew_vote.pdf.survey.phrases import read_page_text
from ocrmypdf_deskew_vote.stack.dates import find_date
from samples.draw import Sheet
from tests.stack.dates.typed import ARRIVED


def test_a_crooked_invoice_is_dated_by_the_heading_of_a_column(tmp_path):
    paper = Sheet((180, 70), 200)
    paper.text(12, 15, "Thank you for your order of 20 February 2026.")
    columns = {"Due date": "02/04/2026", "Invoice date": "04/03/2026", "Delivered": "25/02/2026"}
    for number, (heading, day) in enumerate(columns.items()):
        paper.text(12 + 55 * number, 35, heading)
        paper.text(12 + 55 * number, 41, day)
    paper.image.rotate(2, fillcolor="white").save(tmp_path / "scan.png", dpi=(200, 200))
    split_stack(tmp_path / "scan.png", tmp_path / "out", Settings(second_reader="off"), ocr=True)
    found = find_date([read_page_text(tmp_path / "out" / "scan.pdf", 1)], ["eng"], None, ARRIVED)
    assert found == (date(2026, 3, 4), "Invoice date 04/03/2026")
