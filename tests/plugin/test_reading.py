"""How the plugin reads a page: with which engine, under which options, and what it reports."""

import json
import os
import shutil
from importlib.util import find_spec

import numpy as np
import ocrmypdf
import pikepdf
import psutil
import pytest
from PIL import Image

from ocrmypdf_deskew_vote.ocr.readers.installed import rapidocr_models
from tests.measure import ink_under_words, recognised, text_of
from tests.ocr import pages
from tests.pipeline.run import through_pipeline
from tests.plugin.run import command, ocr
from tests.scans import TEXT, draw, image_streams, open_scans, paragraph, save, scan, write_scans

needs_library = pytest.mark.skipif(not find_spec("tesserocr"), reason="tesserocr has no wheel here")
needs_rapidocr = pytest.mark.skipif(not rapidocr_models(), reason="RapidOCR is not installed")


@pytest.fixture
def source(tmp_path):
    return write_scans(tmp_path / "in.pdf", scan(3))


@pytest.fixture
def program_runs(tmp_path, monkeypatch):
    """Returns a function that counts the pages that the program has read."""
    (folder := tmp_path / "bin").mkdir()
    log, real = tmp_path / "runs", shutil.which("tesseract")
    log.touch()
    (folder / "tesseract").write_text(f'#!/bin/sh\necho "$*" >>{log}\nexec {real} "$@"\n')
    (folder / "tesseract").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return lambda: log.read_text().count(" hocr ")


def replace_module(tmp_path, name, code):
    """Returns an environment in which importing `name` runs `code`."""
    (tmp_path / "modules").mkdir(exist_ok=True)
    (tmp_path / "modules" / f"{name}.py").write_text(code)
    paths = [str(tmp_path / "modules"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


@pytest.mark.parametrize("dpi", [75, 400])
@pytest.mark.parametrize("renderer", ["auto", "fpdf2"])
def test_words_lie_on_their_ink_whatever_the_size_of_the_picture(tmp_path, dpi, renderer):
    source = write_scans(tmp_path / "in.pdf", scan(-4, dpi=dpi))
    output, (page,) = ocr(source, pdf_renderer=renderer, optimize=0)
    assert recognised(text_of(output), TEXT) > 0.95
    assert ink_under_words(output) > 0.9
    assert image_streams(output) == image_streams(source)
    assert page.ocr.readers[0] == "tesseract" and page.ocr.confidence > 0.85


@pytest.mark.parametrize(
    ("renderer", "ours"), [("auto", True), ("sandwich", True), ("fpdf2", False)]
)
def test_our_engine_writes_the_layer_unless_a_renderer_is_named(source, renderer, ours):
    for run in (ocr, through_pipeline):
        with pikepdf.open(run(source, pdf_renderer=renderer)[0]) as pdf:
            assert ("fpdf2" not in str(pdf.docinfo.Creator)) is ours


def test_the_flag_hands_over_the_page_as_it_is(tmp_path):
    image = Image.fromarray(pages.in_shadow())
    image.info["dpi"] = (300, 300)
    source, output, found = write_scans(tmp_path / "in.pdf", image), tmp_path / "out.pdf", []
    for flags in ([], ["--deskew-vote-no-enhance"]):
        flags += ["--deskew-vote-second-reader", "OFF", "--output-type", "pdf"]
        command(*flags, source, output, check=True)
        found.append(recognised(text_of(output), pages.TEXT))
    assert found[0] >= 0.95 and found[1] < 0.9


@needs_library
@pytest.mark.parametrize(
    ("options", "runs"),
    [
        ({}, 0),
        ({"tesseract_pagesegmode": 6, "tesseract_oem": 1, "tesseract_thresholding": 2}, 0),
        ({"ocr_engine": "tesseract"}, 1),
        ({"user_words": "words.txt"}, 1),
    ],
)
def test_the_program_runs_only_where_it_must(source, program_runs, monkeypatch, options, runs):
    monkeypatch.chdir(source.parent)
    (source.parent / "words.txt").write_text("quarter\n")
    before = psutil.Process().children()
    output, _ = ocr(source, **options)
    assert recognised(text_of(output), TEXT) > 0.95
    assert program_runs() == runs
    assert psutil.Process().children() == before


def test_a_configuration_file_and_a_segmentation_mode_are_honoured(source):
    (config := source.with_name("no-e")).write_text("tessedit_char_blacklist e\n")
    text = text_of(ocr(source, tesseract_config=[str(config)])[0])
    assert "branch" in text and "e" not in text
    assert recognised(text_of(ocr(source, tesseract_pagesegmode=7)[0]), TEXT) < 0.2


@pytest.mark.parametrize("engine", ["auto", "tesseract"])
@pytest.mark.parametrize("seconds", [0, 0.02])
def test_a_page_that_takes_too_long_has_no_text(source, engine, seconds):
    sidecar = source.with_suffix(".txt")
    output, (page,) = ocr(source, tesseract_timeout=seconds, ocr_engine=engine, sidecar=sidecar)
    assert (text_of(output).strip(), page.ocr, page.action) == ("", None, "turned")
    assert "skipped" in sidecar.read_text()


@pytest.mark.parametrize(
    ("module", "code", "said"),
    [
        ("tesserocr", "import os; os.abort()", b"the loaded one failed"),
        ("tesserocr", "raise ImportError('libstdc++ is too old')", b"libstdc++"),
        pytest.param("onnxruntime", "import os; os.abort()", b"RapidOCR", marks=needs_rapidocr),
    ],
)
def test_an_engine_that_crashes_costs_neither_the_caller_nor_the_text(source, module, code, said):
    env, output = replace_module(source.parent, module, code), source.with_name("out.pdf")
    wanted = "always" if module == "onnxruntime" else "off"
    done = command("--deskew-vote-second-reader", wanted, source, output, env=env)
    assert done.returncode == 0 and said in done.stderr
    assert recognised(text_of(output), TEXT) > 0.95


def test_without_rapidocr_asking_for_it_is_refused_and_the_default_works(source):
    env = replace_module(source.parent, "rapidocr", "raise ImportError")
    output = source.with_name("out.pdf")
    done = command("--deskew-vote-second-reader", "always", source, output, env=env)
    assert done.returncode == ocrmypdf.ExitCode.bad_args and b"[rapidocr]" in done.stderr
    assert command("--output-type", "pdf", source, output, env=env).returncode == 0


@needs_rapidocr
def test_the_report_names_the_readers_also_with_worker_processes(tmp_path):
    pdf = open_scans(scan(2), scan(0), scan(0))
    draw(pdf, paragraph(mode=3), page=1)
    source = save(pdf, tmp_path / "in.pdf")
    flags = ["--no-use-threads", "-j2", "--skip-text", "--deskew-vote-second-reader", "always"]
    flags += ["--deskew-vote-report", tmp_path / "report.json", "--output-type", "pdf"]
    command(*flags, source, tmp_path / "out.pdf", check=True)
    first, second, third = json.loads((tmp_path / "report.json").read_text())["pages"]
    assert first["ocr"]["readers"] == third["ocr"]["readers"] == ["tesseract", "rapidocr"]
    assert "ocr" not in second
    assert sorted(text_of(tmp_path / "out.pdf").split()) == sorted(TEXT.split())


def test_an_empty_page_is_reported_as_read_without_words(tmp_path):
    image = Image.fromarray(np.full((600, 400), 250, np.uint8))
    image.info["dpi"] = (200, 200)
    output, (page,) = ocr(write_scans(tmp_path / "in.pdf", image))
    assert (text_of(output).strip(), page.ocr.confidence) == ("", 0)
