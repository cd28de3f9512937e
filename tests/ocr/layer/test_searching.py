"""What four real viewers find in the layer."""

from dataclasses import replace

import ocrmypdf
import pytest
from PIL import Image

from ocrmypdf_deskew_vote.ocr.layer.text_pdf import write_text_pdf
from ocrmypdf_deskew_vote.ocr.words import PageText
from tests import viewers
from tests.ocr.layer.lines import DEJAVU, DPI, SIZE, drawn, read, set_line

# Each script has a line, and what a person may search for in it.
FORWARD = {
    "Latin": ("The \ufb01nal cafe\u0301 bill (a\\b)", ["final", "final café bill", "(a\\b)"]),
    "Chinese": ("感谢|您|的|支持|。|2024|年", ["支持", "感谢您的支持", "2024年"]),
    "Japanese": ("請求|書|を|PDF|で|送り|ます", ["請求書", "請求書をPDFで送ります"]),
    "Korean": ("대|한|민|국|의 수|도|는 서|울", ["대한민국", "수도는 서울"]),
    "Thai": ("ภาษา|ที่|สวย|งาม วั|น|นี้|น้ำ|ดี", ["ที่สวย", "สวยงาม วันนี้น้ำดี"]),
    "Hindi": ("आपके समर्थन के लिए धन्यवाद", ["समर्थन", "के लिए धन्यवाद"]),
}
BACKWARD = {
    "Hebrew": ("תודה רבה על התמיכה, חברים.", ["התמיכה", "חברים", "תודה רבה על התמיכה"]),
    "Arabic": ("شكرا جزيلا على دعمكم", ["جزيلا", "شكرا جزيلا على دعمكم"]),
    "Persian": ("\u200c".join(["می", "خواهم بروم خانه"]), ["خواهم", "بروم خانه"]),
    "mixed Hebrew": (
        "חשבונית מספר 12345 של Acme ב-2031",
        ["חשבונית מספר", "12345", "Acme", "2031"],
    ),
    "mixed Arabic": ("فاتورة رقم 67.89 من_شركة Bolt اليوم", ["فاتورة رقم", "67.89", "من شركة"]),
}
SCRIPTS = FORWARD | BACKWARD
ACROSS_DIRECTIONS = ["מספר 12345", "12345 של", "של Acme", "Bolt اليوم"]

ENGINE = """
import shutil
from ocrmypdf import hookimpl
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine

class Engine(TesseractOcrEngine):
    @staticmethod
    def generate_pdf(input_file, output_pdf, output_text, options):
        shutil.copy({layer!r}, output_pdf)
        output_text.write_text("")

@hookimpl(tryfirst=True)
def get_ocr_engine():
    return Engine()
"""


@pytest.fixture(scope="module")
def finders():
    with viewers.pdfjs_finder() as found_by_pdfjs:
        yield {
            "Poppler": viewers.found_by_poppler,
            "pdfium": viewers.found_by_pdfium,
            "MuPDF": viewers.found_by_mupdf,
            "pdf.js": found_by_pdfjs,
        }


@pytest.fixture(scope="module")
def layer(tmp_path_factory):
    lines = (
        set_line(text, 100 + 150 * number, right_to_left=script in BACKWARD)
        for number, (script, (text, _)) in enumerate(SCRIPTS.items())
    )
    path = tmp_path_factory.mktemp("layer") / "layer.pdf"
    write_text_pdf(PageText(tuple(lines), SIZE), DPI, path)
    return path


def missed(finders, path, queries):
    found = {viewer: find(path, queries) for viewer, find in finders.items()}
    return [(viewer, query) for viewer in found for query in queries if query not in found[viewer]]


def written(text, folder):
    write_text_pdf(text, DPI, folder / "layer.pdf")
    return folder / "layer.pdf"


def test_every_viewer_finds_words_and_phrases_in_every_script(finders, layer):
    assert missed(finders, layer, [q for _, queries in SCRIPTS.values() for q in queries]) == []


def test_a_character_beyond_the_basic_plane_is_found(finders, tmp_path):
    path = written(PageText((set_line("𠮷|野家"),), SIZE), tmp_path)
    # pdfium gives the character back, but its search cannot look for it.
    assert set(missed(finders, path, ["𠮷野家", "野家"])) <= {("pdfium", "𠮷野家")}


def test_no_viewer_finds_what_is_not_there(finders, layer):
    for find in finders.values():
        assert find(layer, ["הכימתה", "54321", "final", "支持您"]) == ["final"]


def test_pdfium_and_mupdf_find_phrases_that_change_direction(finders, layer):
    able = {viewer: finders[viewer] for viewer in ("pdfium", "MuPDF")}
    assert missed(able, layer, ACROSS_DIRECTIONS) == []


@pytest.mark.parametrize("output_type", ["pdf", "pdfa-1", "pdfa-2"])
def test_the_layer_stays_searchable_in_ocrmypdfs_output(finders, layer, tmp_path, output_type):
    # Newer versions do without Ghostscript where they can.
    can_choose = "pdfa_backend" in ocrmypdf.OcrOptions.model_fields and output_type != "pdf"
    (tmp_path / "ready_layer.py").write_text(ENGINE.format(layer=str(layer)))
    Image.new("1", SIZE, 1).save(tmp_path / "scan.png", dpi=DPI)
    ocrmypdf.ocr(
        tmp_path / "scan.png",
        tmp_path / "out.pdf",
        plugins=[tmp_path / "ready_layer.py"],
        pdf_renderer="sandwich",
        output_type=output_type,
        optimize=0,
        use_threads=True,
        progress_bar=False,
        **({"pdfa_backend": "ghostscript"} if can_choose else {}),
    )
    queries = [query for _, queries in SCRIPTS.values() for query in queries]
    assert missed(finders, tmp_path / "out.pdf", queries) == []


def test_sloping_lines_keep_their_phrases(finders, tmp_path):
    lines, queries = [], []
    for number, script in enumerate(("Latin", "Chinese", "Thai", "Hebrew")):
        text, wanted = SCRIPTS[script]
        line = set_line(text, 100 + 150 * number, right_to_left=script in BACKWARD)
        drops = [(word, word.box.x0 * 0.03) for word in line.words]
        words = (replace(w, box=w.box._replace(y0=w.box.y0 + d, y1=w.box.y1 + d)) for w, d in drops)
        lines.append(replace(line, words=tuple(words), baseline=(0.03, line.baseline[1])))
        queries += wanted
    assert missed(finders, written(PageText(tuple(lines), SIZE), tmp_path), queries) == []


HAN, THAI = "wqy-microhei.ttc", "Loma.ttf"
SCANS = {
    "chi_sim": (HAN, ["感谢您的支持", "我们使用 Linux 系统"], ["感谢您的支持", "Linux 系统"]),
    "jpn": (HAN, ["東京の天気は晴れです。", "明日は雨が降ります。"], ["天気は晴れです"]),
    "jpn_vert": (HAN, ["東京の天気は晴れです", "明日は雨が降ります"], ["天気は晴れ"]),
    "tha": (THAI, ["ขอบคุณสำหรับการสนับสนุน", "ภาษาไทยเป็นภาษาที่สวยงาม"], ["สำหรับ", "ที่สวยงาม"]),
    "heb": (DEJAVU, ["תודה רבה על התמיכה", "חשבונית מספר 12345"], ["רבה על התמיכה", "12345"]),
    "ara": (DEJAVU, ["شكرا جزيلا على دعمكم", "فاتورة رقم 12345"], ["جزيلا على دعمكم"]),
}


@pytest.mark.parametrize("language", SCANS)
def test_every_viewer_finds_what_tesseract_read(finders, tmp_path, language):
    font, rows, queries = SCANS[language]
    text = read(drawn(rows, font, downwards=language.endswith("_vert")), tmp_path, language)
    assert missed(finders, written(text, tmp_path), queries) == []
