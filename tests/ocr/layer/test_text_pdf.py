"""Where the layer's words lie, and what its PDF is made of."""

import io
import random
import re
from dataclasses import replace

import pikepdf
import pypdfium2
import pytest
from fontTools.ttLib import TTFont

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.ocr.layer.text_pdf import write_text_pdf
from ocrmypdf_deskew_vote.ocr.words import Line, PageText, Word
from tests import viewers
from tests.ocr.layer.lines import DPI, SIZE, set_line

ALPHABETS = ["abclmW019", "äéñßøЖяλ", "()\\<>[]%/#", "感谢您한글", "אבגדה", "بتجدر"]


@pytest.fixture
def write(tmp_path):
    def write(*lines, dpi=DPI, size=SIZE):
        write_text_pdf(PageText(lines, size), dpi, tmp_path / "layer.pdf")
        return tmp_path / "layer.pdf"

    return write


def boxes_in_pdfium(path, text, dpi=DPI):
    """The box of each place where pdfium finds the text, in pixels."""
    with pypdfium2.PdfDocument(path) as pdf:
        page, boxes = pdf[0].get_textpage(), []
        to_pixels = Affine(1, 0, 0, -1, 0, pdf[0].get_height())
        to_pixels @= Affine.scale(dpi[0] / 72, dpi[1] / 72)
        search = page.search(text, match_case=True)
        while found := search.get_next():
            cells = [Box(*page.get_charbox(found[0] + n)) for n in range(found[1])]
            whole = Box(*map(min, *cells, cells[0]))[:2] + Box(*map(max, *cells, cells[0]))[2:]
            boxes.append(Box(*whole).through(to_pixels))
    return boxes


def lies_on(found, box):
    """A layer's box holds ascenders and descenders too, so it is somewhat larger than the ink."""
    return all(abs(a - b) <= 14 for a, b in zip(found, box, strict=True))


def assert_in_place(path, line, dpi=DPI):
    for word in line.words:
        boxes = boxes_in_pdfium(path, word.text, dpi)
        assert any(lies_on(box, word.box) for box in boxes), (word, boxes)


@pytest.mark.parametrize("seed", range(8))
def test_any_words_come_back_from_their_places(write, seed):
    chance, lines = random.Random(seed), []
    # Poppler moves punctuation about on a page that is mostly read from right to left.
    alphabets = ALPHABETS[:-2] if seed % 2 else [ALPHABETS[0], *ALPHABETS[-2:]]
    for number in range(8):
        alphabet = chance.choice(alphabets)
        words = ("".join(chance.choices(alphabet, k=chance.randint(2, 6))) for _ in range(5))
        backward, letter = alphabet in ALPHABETS[-2:], chance.randint(14, 36)
        line = set_line(" ".join(words), 100 + 90 * number, right_to_left=backward, letter=letter)
        lines.append(replace(line, baseline=chance.choice([line.baseline, None])))
    path = write(*lines)
    rows = viewers.poppler_text(path).splitlines()
    for line in lines:
        assert line.text in rows
        assert_in_place(path, line)


@pytest.mark.parametrize("rotation", [90, 180, 270])
@pytest.mark.parametrize("dpi", [DPI, (204, 98)])
def test_a_turned_line_reads_in_its_own_direction(write, rotation, dpi):
    turn = Affine.shift(-700, -700) @ Affine.turn(-rotation) @ Affine.shift(700, 700)
    words = set_line("Thank you very much").words
    line = Line(tuple(replace(w, box=w.box.through(turn)) for w in words), rotation=rotation)
    path = write(line, dpi=dpi)
    assert viewers.poppler_text(path).strip() == "Thank you very much"
    assert_in_place(path, line, dpi)


def test_a_fax_gets_a_page_of_its_true_shape(write):
    line = set_line("Unequal resolutions")
    path = write(line, dpi=(204, 98), size=(1632, 1078))
    with pikepdf.open(path) as pdf:
        assert [float(n) for n in pdf.pages[0].MediaBox] == pytest.approx([0, 0, 576, 792])
    assert_in_place(path, line, (204, 98))


def test_a_word_from_another_reader_shares_the_line(write):
    line = set_line("Total due 128.50 today")
    added = replace(line.words[2], box=line.words[2].box._replace(y0=92, y1=148))
    line = replace(line, words=(*line.words[:2], added, line.words[3]))
    assert viewers.poppler_text(write(line)).strip() == "Total due 128.50 today"


def test_a_word_far_from_the_baseline_stays_on_its_box(write):
    line = set_line("Total due")
    line = replace(line, words=(*line.words, Word("below", Box(400, 300, 520, 336), 0.9)))
    assert_in_place(write(line), line)


def test_a_box_that_covers_the_next_words_is_cut_back(write):
    line = set_line("感谢|您|的|支持 next word")
    wide = replace(line.words[0], box=line.words[0].box | line.words[3].box)
    path = write(replace(line, words=(wide, *line.words[1:])))
    assert viewers.poppler_text(path).strip() == "感谢您的支持 next word"
    assert_in_place(path, line)


@pytest.mark.parametrize(
    "box",
    [
        Box(200, 100, 200, 100),
        Box(200, 100, 201, 400),
        Box(300, 140, 200, 100),
        Box(-50, -50, 0, 0),
        Box(1500, 2100, 1600, 2200),
        Box(0, 0, *SIZE),
    ],
)
def test_words_that_share_an_odd_box_are_still_found(write, box):
    path = write(Line((Word("all", box, 0.5), Word("wool", box, 0.5))))
    assert viewers.poppler_text(path).strip() == "all wool"
    assert viewers.found_by_pdfium(path, ["all wool"])


def test_single_letters_keep_their_spaces(write):
    words = (
        Word(letter, Box(100 + 30 * n, 100, 128 + 30 * n, 136), 1) for n, letter in enumerate("abc")
    )
    assert viewers.poppler_text(write(Line(tuple(words)))).strip() == "a b c"


@pytest.mark.parametrize("lines", [(), (Line((Word("\0\u200e ", Box(0, 0, 9, 9), 0),)),)])
def test_a_page_without_text_is_a_sound_empty_page(write, lines):
    with pikepdf.open(write(*lines)) as pdf:
        assert pdf.pages[0].Contents.read_bytes() == b""
        assert pdf.check_pdf_syntax() == []


def test_the_text_is_invisible(write):
    path = write(set_line("Nothing shows"), set_line("שלום עולם", 300, right_to_left=True))
    for viewer in (viewers.pdfium, viewers.splash, viewers.mupdf):
        assert viewer(path, 50)[0].min() == 255


def test_the_font_keeps_the_rules_of_pdfa(write):
    many = "".join(map(chr, range(0x4E00, 0x4E00 + 250)))
    path = write(set_line("a\0b\ufeffc\ufffe\ud800d ที่"), set_line(many, 300, letter=5))
    assert "abcd ที่" in viewers.poppler_text(path)
    with pikepdf.open(path) as pdf:
        font = pdf.pages[0].Resources.Font["/f-0-0"]
        descendant, meanings = font.DescendantFonts[0], font.ToUnicode.read_bytes().decode()
        program = TTFont(io.BytesIO(descendant.FontDescriptor.FontFile2.read_bytes()))
        glyphs, listed = descendant.CIDToGIDMap.read_bytes(), list(descendant.W)
        widths = {code: width[0] for code, width in zip(listed[::2], listed[1::2], strict=True)}
        sections = re.findall(r"(\d+) beginbfchar", meanings)
        entries = re.findall(r"^<(\w+)> <(\w+)>$", meanings, re.MULTILINE)
        assert max(map(int, sections)) <= 100
        assert len(entries) == sum(map(int, sections)) == 258
        for code, meaning in ((int(code, 16), meaning) for code, meaning in entries):
            glyph = int.from_bytes(glyphs[2 * code : 2 * code + 2])
            assert glyph != 0
            assert program["hmtx"][program.getGlyphName(glyph)][0] == widths.get(
                code, descendant.DW
            )
            assert meaning not in ("0000", "feff", "fffe")
