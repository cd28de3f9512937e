"""`deskew-vote split`: cut stacks into their documents, as the hot folder does."""

import argparse
import os
import re
from functools import partial
from pathlib import Path

from ocrmypdf_deskew_vote.cli.batch import Batch
from ocrmypdf_deskew_vote.cli.options import Commands, add_command, add_settings, settings_from
from ocrmypdf_deskew_vote.cli.output import PageTable, print_documents
from ocrmypdf_deskew_vote.cli.progress import progress_of_steps
from ocrmypdf_deskew_vote.cli.trial import at_least
from ocrmypdf_deskew_vote.formats.files import check_folder
from ocrmypdf_deskew_vote.formats.kinds import ENDINGS
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.report import Report
from ocrmypdf_deskew_vote.model.settings import Settings

_CUTTING = ("split_every", "split_at_blanks", "page_numbers", "first_page_text")
_EPILOG = """\
examples:
  deskew-vote split stack.pdf documents/
  deskew-vote split --orient --drop-blanks --ocr -l deu scans/*.pdf documents/
  deskew-vote split --duplex fronts.pdf backs.pdf documents/
  deskew-vote split --first-page-barcode 'ASN*' stack.tif documents/
  deskew-vote split --ocr --page-numbers --name '{date} {scan}' post.pdf documents/

stack.pdf gives stack-001.pdf, stack-002.pdf and so on, or stack.pdf if it is one document.
No file is replaced: a name that is taken gets a number, as in "stack (2).pdf".
"""


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "split",
        run,
        help="cut stacks into their documents",
        description="Cut stacks into their documents, and write each document as a PDF.",
        epilog=_EPILOG,
    )
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="IN", help="PDFs or images; each is one stack")
    add("folder", metavar="OUTDIR", help="the folder for the documents; it is made if need be")
    add("--drop-blanks", action="store_true", help="leave out pages that are surely blank")
    add(
        "--first-page-barcode",
        metavar="PATTERN",
        help="a page with a barcode such as 'ASN*' starts a document, and names it",
    )
    add(
        "--separator-text",
        action="append",
        default=[],
        metavar="TEXT",
        help="a further barcode that makes a separator; repeatable",
    )
    add("--no-separators", action="store_true", help="take separator sheets for ordinary pages")
    pages = partial(add, type=at_least(0), default=0, metavar="N")
    pages("--split-every", help="start a new document after every N pages")
    pages("--split-at-blanks", help="end a document at N blank pages in a row, and leave them out")
    add(
        "--page-numbers",
        action="store_true",
        help="start a document where the printed numbering starts again",
    )
    add(
        "--first-page-text",
        metavar="REGEX",
        help="a page whose text matches, as in 'Invoice No', starts a document",
    )
    add("--name", metavar="TEMPLATE", help="of each document, such as '{date} {scan}'")
    add(
        "--rule",
        action="append",
        nargs=2,
        default=[],
        metavar=("REGEX", "[FOLDER/]NAME"),
        help="name the documents whose text matches; repeatable, and the first match wins",
    )
    add("--date-order", metavar="ORDER", help="how 03/04/26 is read: DMY, MDY or YMD")
    together = parser.add_mutually_exclusive_group().add_argument
    together(
        "--duplex",
        action="store_true",
        help="each two inputs are one stack: its fronts, and then its backs in reverse",
    )
    together("--merge", action="store_true", help="all inputs are one stack, in the order given")
    add("--ocr", action="store_true", help="make the documents searchable")
    add(
        "-l",
        "--language",
        action="append",
        metavar="LANG",
        help="the languages for --ocr, such as deu or eng+fra (default: eng)",
    )
    add("--jobs", type=at_least(1), metavar="N", help="pages at a time (default: all cores)")
    add_settings(parser, Settings.model_fields)


def run(args: argparse.Namespace) -> int:
    from ocrmypdf_deskew_vote.pipeline.split import naming_for, ocr_for, rules_for, split_stack

    settings, folder, stacks = settings_from(args), _folder(args.folder), _stacks(args)
    batch, ocr = Batch([stack[0] for stack in stacks], settings, folder), _ocr(args)
    # A mistake in the options is said once, and not for each stack.
    separators = not args.no_separators
    cutting = {key: getattr(args, key) for key in _CUTTING}
    rules_for(separators, args.separator_text, args.drop_blanks, args.first_page_barcode, **cutting)
    name_rules = [_name_rule(*each) for each in args.rule]
    naming_for(args.name, name_rules, args.date_order)
    ocr_for(ocr, 1, settings)
    waiting = iter(stacks)

    def split(first: Path) -> Report:
        with progress_of_steps(first.name) as progress:
            return split_stack(
                next(waiting),
                folder,
                settings,
                separators=separators,
                separator_text=args.separator_text,
                drop_blanks=args.drop_blanks,
                first_page_barcode=args.first_page_barcode,
                duplex=args.duplex,
                ocr=ocr,
                jobs=args.jobs,
                progress=progress,
                name=args.name,
                name_rules=name_rules,
                date_order=args.date_order,
                **cutting,
            )

    table = PageTable(args.files)
    for file, report in batch.run(split, [each for stack in stacks for each in stack[1:]]):
        table.print(file, report)
        print_documents(report)
    batch.print_summary("turned", "stacks")
    return batch.exit_code


def _name_rule(text: str, path: str) -> dict[str, str]:
    """`Invoices/{date}` gives a folder and a name, and `Invoices/` a folder alone."""
    folder, slash, name = path.replace("\\", "/").rpartition("/")
    rule = {"text": text, "folder": folder + slash, "name": name}
    return {key: value for key, value in rule.items() if value or key == "text"}


def _folder(text: str) -> Path:
    folder = Path(text)
    if folder.suffix.lower() in ENDINGS and not (folder.is_dir() or text.endswith(("/", os.sep))):
        raise UsageError(f"the last argument is the folder for the documents, and not {text}")
    check_folder(folder)
    return folder


def _stacks(args: argparse.Namespace) -> list[list[Path]]:
    files: list[Path] = args.files
    if args.duplex and len(files) % 2:
        raise UsageError(f"--duplex takes pairs of fronts and backs, but {files[-1]} has no backs")
    size = len(files) if args.merge else 2 if args.duplex else 1
    return [files[start : start + size] for start in range(0, len(files), size)]


def _ocr(args: argparse.Namespace) -> bool | dict[str, list[str]]:
    if not args.language:
        return bool(args.ocr)
    if not args.ocr:
        raise UsageError("--language is for OCR; add --ocr")
    return {"language": re.findall(r"[^+,;\s]+", "+".join(args.language))}
