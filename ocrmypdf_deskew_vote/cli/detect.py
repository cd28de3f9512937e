"""`deskew-vote detect`: say how crooked each page is, and change nothing."""

import argparse
import json
from pathlib import Path

from ocrmypdf_deskew_vote.cli.batch import Batch
from ocrmypdf_deskew_vote.cli.options import (
    WITHOUT_OCR,
    Commands,
    add_command,
    add_settings,
    settings_from,
)
from ocrmypdf_deskew_vote.cli.output import PageTable
from ocrmypdf_deskew_vote.formats.kinds import is_pdf
from ocrmypdf_deskew_vote.model.report import Report

_EPILOG = """\
examples:
  deskew-vote detect scan.pdf photo.jpg
  deskew-vote detect --orient upside-down.pdf
  deskew-vote detect --json scans/*.tif

The action is what `fix` or the plugin would do with the page.
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "detect",
        run,
        help="print each page's skew",
        description="Print each page's skew, in degrees counter-clockwise. No input is changed.",
        epilog=_EPILOG,
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="PDFs or images")
    parser.add_argument("--json", action="store_true", help="print JSON, with every vote")
    add_settings(parser, WITHOUT_OCR)


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.pipeline.fix import inspect_file

    settings = settings_from(args)
    batch = Batch(args.files, settings)

    def inspect(file: Path) -> Report:
        return inspect_file(file, settings, "pdf" if is_pdf(file) else "image")

    if args.json:
        reports = dict(batch.run(inspect))
        files = [
            {"file": str(file), **reports[file].model_dump(mode="json", include={"pages"})}
            if file in reports
            else {"file": str(file), "pages": [], "error": batch.failures[file]}
            for file in args.files
        ]
        print(json.dumps({"version": 1, "files": files, "summary": batch.totals()}, indent=2))
    else:
        table = PageTable(args.files)
        for file, report in batch.run(inspect):
            table.print(file, report)
        batch.print_summary("to be turned")
    return batch.exit_code
