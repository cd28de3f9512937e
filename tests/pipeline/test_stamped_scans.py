"""A scan whose only text is a footer or a stamp: the hot folder has it read, and nothing twice."""

import pytest
from pikepdf import Name

from tests.measure import recognised, text_of, tilt_of
from tests.pipeline.run import through_pipeline
from tests.plugin import run
from tests.scans import TEXT, draw, image_streams, open_scans, paragraph, save, scan

FOOTER = b"BT /F1 10 Tf 20 20 Td (Scanned with Pocketcam) Tj ET"
AS_THE_HOT_FOLDER = {"mode": "skip", "optimize": 0, "in_pipeline": True}


def ocr(source, in_pipeline=False, **options):
    return (through_pipeline if in_pipeline else run.ocr)(source, **options)


def stamped(tmp_path, content, skew=3, *, in_form=False):
    pdf = open_scans(scan(skew))
    draw(pdf, content)
    if in_form:
        page = pdf.pages[0]
        form = pdf.make_stream(b"", Subtype=Name.Form, BBox=page.MediaBox)
        page.contents_coalesce()
        form.write(page.Contents.read_bytes())
        form.Resources, page.Resources = page.Resources, {"/XObject": {"/Page": form}}
        page.Contents = pdf.make_stream(b"/Page Do")
    return save(pdf, tmp_path / "in.pdf")


@pytest.mark.parametrize(
    ("content", "shape", "options"),
    [
        (FOOTER, {}, {}),
        (FOOTER, {"skew": 0, "in_form": True}, {}),
        (FOOTER, {}, {"rasterizer": "ghostscript"}),
        (b"1 g " + FOOTER.replace(b"20 20", b"55 318"), {}, {}),
    ],
    ids=["footer", "straight, in a form", "ghostscript", "white"],
)
def test_it_is_read_without_loss(tmp_path, content, shape, options):
    source, sidecar = stamped(tmp_path, content, **shape), tmp_path / "text"
    output, _ = ocr(source, sidecar=sidecar, **AS_THE_HOT_FOLDER, **options)
    text = text_of(output)
    assert recognised(text, TEXT) > 0.9
    assert abs(tilt_of(output)) < 0.2
    assert image_streams(output) == image_streams(source)
    assert "".join(text.split()).count("Pocketcam") == 1
    assert "Pocket" not in sidecar.read_text()


def test_a_second_pass_reads_nothing_again(tmp_path):
    once, _ = ocr(stamped(tmp_path, FOOTER), **AS_THE_HOT_FOLDER)
    _, (page,) = ocr(once, sidecar=tmp_path / "text", **AS_THE_HOT_FOLDER)
    assert page.action == "straight"
    assert (tmp_path / "text").read_text().startswith("[OCR skipped")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (FOOTER, {"mode": "skip"}),
        (FOOTER + b" " + paragraph(mode=3), AS_THE_HOT_FOLDER),
        (b"1 g " + paragraph(), AS_THE_HOT_FOLDER),
    ],
    ids=["--skip-text keeps its promise", "an OCR layer", "an OCR layer in white"],
)
def test_it_is_turned_and_not_read(tmp_path, content, options):
    source, sidecar = stamped(tmp_path, content), tmp_path / "text"
    _, (page,) = ocr(source, sidecar=sidecar, **options)
    assert page.action == "turned"
    assert sidecar.read_text().startswith("[OCR skipped")
