"""Only a sheet that is nothing but a separator may be left out."""

import numpy as np
import pypdfium2
import pytest

from ocrmypdf_deskew_vote.formats.separator_sheet import write_separator
from ocrmypdf_deskew_vote.vision.codes.barcodes import find_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import locate_patch_code
from ocrmypdf_deskew_vote.vision.codes.separators import is_only_separator
from ocrmypdf_deskew_vote.vision.codes.titles import has_separator_title, names_a_separator
from tests.vision.blank import drawn
from tests.vision.codes import coded

SEPARATORS, CODES = coded.separators(), coded.codes()
CONTENTS = coded.contents(np.random.default_rng(0))
ANNOTATED = coded.annotated(np.random.default_rng(0))
SCANS = ((150, 0, "grey", 0), (200, 3, "1-bit", 2), (200, -2, "jpeg", 1), (300, 0, "grey", 3))
"""The resolution, skew, coding and quarter turns with which the pages are scanned in turn."""


def judged(parts, number, dirt=()):
    dpi, angle, coding, turns = SCANS[number % len(SCANS)]
    sheet = drawn.dirty(np.random.default_rng(number), dpi, drawn.specks, *dirt)
    grey = coded.scanned(coded.page(sheet, dpi, parts), angle, coding)
    return coded.judged(np.rot90(grey, turns).copy(), dpi)


@pytest.mark.parametrize(("number", "name"), list(enumerate(SEPARATORS)))
def test_a_sheet_that_is_only_a_separator_is_left_out(number, name):
    assert judged(SEPARATORS[name], number) is True


@pytest.mark.parametrize("text", ["NEXT", "Nächstes Dokument – 次"])
@pytest.mark.parametrize(("dpi", "size"), [(150, 1), (300, 0.7)])
def test_our_own_sheet_needs_no_ocr_whatever_its_text_and_size(tmp_path, text, dpi, size):
    write_separator(tmp_path / "sheet.pdf", text)
    with pypdfium2.PdfDocument(tmp_path / "sheet.pdf") as pdf:
        grey = np.array(pdf[0].render(scale=size * dpi / 72).to_pil().convert("L"))
    patch, codes = locate_patch_code(grey, dpi), find_barcodes(grey, dpi)
    assert is_only_separator(grey, dpi, patch, codes, [], read=lambda _: "")
    assert coded.judged(grey, dpi)  # Its patch code counts even where no setting names its text.


@pytest.mark.parametrize("dirt", [drawn.folds, drawn.streaks, drawn.staple])
@pytest.mark.parametrize("name", ["own", "frame"])
def test_dirt_that_runs_through_a_code_is_still_dirt(name, dirt):
    assert judged(SEPARATORS[name], 0, [dirt]) is True


@pytest.mark.parametrize("code", ["label", "long patch"])
@pytest.mark.parametrize(("number", "name"), list(enumerate(CONTENTS)))
def test_a_documents_page_with_a_code_is_kept(number, name, code):
    assert judged(CONTENTS[name] + CODES[code], number) is False


@pytest.mark.parametrize(("number", "name"), list(enumerate(ANNOTATED)))
def test_a_separator_on_which_somebody_has_put_something_is_kept(number, name):
    assert judged(ANNOTATED[name], number) is False


def test_a_title_must_name_a_separator_and_not_just_mention_one():
    for title in ("PATCH T", "Patch Code II", "Document Separator Sheet", "Séparateur"):
        assert names_a_separator(title), title
    for title in (
        "",
        "Patch 2 release notes",
        "Oil separator",
        "Your order of 50 separator sheets",
    ):
        assert not names_a_separator(title), title


@pytest.mark.parametrize(
    ("heights", "is_title"), [((44, 44, 44), True), ((24, 24, 24), False), ((18, 40, 18), False)]
)
def test_a_line_is_a_title_only_if_its_words_are_clearly_taller(heights, is_title):
    words = [*zip((1, 1, 1), heights, ("Patch", "code", "T"), strict=True), (2, 18, "Ben")]
    table = "\n".join(f"5\t1\t1\t1\t{n}\t1\t0\t0\t9\t{h}\t90\t{word}" for n, h, word in words)
    assert has_separator_title(np.zeros((9, 9), np.uint8), lambda _: table) == is_title
