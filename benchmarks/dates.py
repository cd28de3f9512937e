"""How often a receipt's own date is found, with each setting of the second reader.

python -m benchmarks.dates WORDSET [off|auto|doubt|always ...]
"""

import csv
import sys
from collections import Counter
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from ocrmypdf_deskew_vote import Settings, split_stack
from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.pdf.survey.phrases import read_page_text
from ocrmypdf_deskew_vote.stack.dates import find_date


def read(scan: Path, reader: str) -> list[PageText]:
    with TemporaryDirectory() as folder:
        split_stack(scan, folder, Settings(orient=True, second_reader=reader), ocr=True)
        return [read_page_text(result, 1) for result in Path(folder).glob("*.pdf")]


def dates(wordset: Path, readers: list[str]) -> None:
    """Print a row for each reader and order, which names the receipts with a wrong date."""
    with (wordset / "dates.tsv").open() as file:
        truth = {row["file"]: row["date"] for row in csv.DictReader(file, delimiter="\t")}
    print("reader  order  right  none  wrong")
    for reader in readers:
        texts = {name: read(wordset / name, reader) for name in truth}
        for order in ("DMY", None):
            count, wrong = Counter(), []
            for name, pages in texts.items():
                if not (found := find_date(pages, ["eng"], order, date.today())):
                    count["none"] += 1
                elif found.day.isoformat() == truth[name]:
                    count["right"] += 1
                else:
                    wrong.append(f"{Path(name).name}: {found.written!r} for {truth[name]}")
            figures = f"{count['right']:5}  {count['none']:4}  {len(wrong):5}"
            print(f"{reader:6}  {order or '-':5}  {figures}", *wrong, sep="  ", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        raise SystemExit(__doc__)
    dates(Path(sys.argv[1]), sys.argv[2:] or ["off", "auto", "always"])
