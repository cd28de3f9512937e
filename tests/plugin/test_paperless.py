"""The recipe in the manual, with the arguments that paperless-ngx passes."""

import json
import multiprocessing
import re

import ocrmypdf
import pytest
from PIL import Image

from tests.measure import recognised, tilt_of
from tests.scans import ROOT, TEXT, scan, write_scans


@pytest.mark.parametrize(
    "mode",
    [
        {"deskew": True, "output_type": "pdfa", "color_conversion_strategy": "RGB"},
        {"skip_text": True, "deskew": True, "output_type": "pdf"},
        {"redo_ocr": True, "output_type": "pdf"},
        {
            "force_ocr": True,
            "deskew": True,
            "output_type": "pdfa",
            "color_conversion_strategy": "RGB",
        },
    ],
    ids=["auto", "auto, with text", "redo", "force"],
)
def test_the_recipe(tmp_path, mode):
    recipe = re.search(r"USER_ARGS=(\{.*\})", (ROOT / "docs/paperless-ngx.md").read_text())
    pages = scan(12, "1"), scan(-2, "RGB").transpose(Image.Transpose.ROTATE_180)
    arguments = {
        "input_file_or_options": write_scans(tmp_path / "in.pdf", *pages),
        "output_file": tmp_path / "archive.pdf",
        "sidecar": tmp_path / "sidecar.txt",
        "use_threads": True,
        "jobs": 2,
        "language": "eng",
        "progress_bar": False,
        "clean": True,
        "rotate_pages": True,
        "rotate_pages_threshold": 12.0,
        **mode,
        **json.loads(recipe[1]),
    }
    spawn = multiprocessing.get_context("spawn")
    childless = spawn.Process(target=ocrmypdf.ocr, kwargs=arguments, daemon=True)
    childless.start()
    childless.join()
    assert childless.exitcode == 0
    assert max(abs(tilt_of(tmp_path / "archive.pdf", page)) for page in (1, 2)) < 0.2
    assert recognised((tmp_path / "sidecar.txt").read_text(), f"{TEXT} {TEXT}") > 0.9
