"""`deskew-vote fix`: straighten PDFs and images, without OCR."""

import argparse
import os
from collections import Counter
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
from ocrmypdf_deskew_vote.formats.files import same_file
from ocrmypdf_deskew_vote.formats.kinds import HEIC_ENDINGS, is_pdf
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.report import Report

_EPILOG = """\
examples:
  deskew-vote fix crooked.pdf straight.pdf
  deskew-vote fix --canvas expand --angle 2:-1.5 fax.tif straight.tif
  deskew-vote fix scans/*.jpg straight/
  deskew-vote fix --orient --drop-blanks duplex.pdf tidy.pdf
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "fix",
        run,
        help="write straight copies",
        description="Straighten PDFs without loss, and images in their own depth. No OCR is done.",
        epilog=_EPILOG,
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="IN", help="PDFs or images")
    parser.add_argument("output", metavar="OUT", help="a file, or a folder for several inputs")
    parser.add_argument(
        "--drop-blanks",
        action="store_true",
        help="leave out pages that are surely blank, unless all are",
    )
    add_settings(parser, WITHOUT_OCR)


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.image.writing import names_an_image
    from ocrmypdf_deskew_vote.pipeline.fix import fix_file

    settings = settings_from(args)
    batch = Batch(args.files, settings)
    outputs = _outputs(args.files, args.output)

    def fix(file: Path) -> Report:
        output = outputs[file]
        if is_pdf(file) and names_an_image(output) and output.suffix != file.suffix:
            raise UsageError(f"{file} is a PDF, and stays one; name the output .pdf")
        return fix_file(
            file, output, settings, "pdf" if is_pdf(file) else "image", args.drop_blanks
        )

    table = PageTable(args.files)
    for file, report in batch.run(fix):
        table.print(file, report)
    batch.print_summary("turned")
    return batch.exit_code


def _outputs(files: list[Path], output: str) -> dict[Path, Path]:
    folder = Path(output)
    if not (folder.is_dir() or output.endswith(("/", os.sep))):
        if len(files) > 1:
            # A forgotten OUT after `*.pdf` must not overwrite the last scan.
            raise UsageError(f"several inputs need a folder as OUT, such as {folder.stem}/")
        return {files[0]: folder}
    outputs = {file: folder / _writable_name(file) for file in files}
    name, count = Counter(outputs[file].name.casefold() for file in files).most_common(1)[0]
    if count > 1:
        raise UsageError(f"{count} inputs are called {name}, and would overwrite each other")
    for file in files:
        if same_file(file, outputs[file]):
            raise UsageError(f"{file} would be overwritten; to mean that, name it as OUT")
    folder.mkdir(parents=True, exist_ok=True)
    return outputs


def _writable_name(file: Path) -> str:
    """Return the output's name. A HEIC becomes `a.heic.png`, which replaces no photo beside it."""
    return f"{file.name}.png" if file.suffix.lower() in HEIC_ENDINGS else file.name
