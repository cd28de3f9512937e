"""Running OCRmyPDF with the plugin."""

import subprocess
import sys

import ocrmypdf

from ocrmypdf_deskew_vote import Report

PLUGIN = "ocrmypdf_deskew_vote"


def ocr(source, **options):
    """Through the API. Returns the output's path and the report's pages."""
    output, report = source.with_name(f"{source.stem}-out.pdf"), source.with_suffix(".json")
    defaults = {"plugins": [PLUGIN], "output_type": "pdf", "progress_bar": False, "jobs": 1}
    assert ocrmypdf.ocr(source, output, deskew_vote_report=report, **defaults | options) == 0
    return output, Report.model_validate_json(report.read_text()).pages


def command(*args, **keywords):
    line = [sys.executable, "-m", "ocrmypdf", "--plugin", PLUGIN, *map(str, args)]
    return subprocess.run(line, capture_output=True, **keywords)
