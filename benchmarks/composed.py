"""Whole files of known answers, put together from real pages and a drawn feeder.

A file has 1 to 24 pages of A4 at 200 dpi. Its pages are scans and born-digital pages of the
skew set, sparse pages of the stack set, and drawn tables with column heads. Some files are fed
sideways or upside down, some are faxes, and some are duplex. Their backs are real blank pages, or
drawn ones with show-through. Some files have drawn dirt or a page number on every page.

A third of the real pages, chosen by a checksum of their names, is only in the held-out files.
"""

import csv
import io
import sys
import zlib
from collections import defaultdict
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import cv2
import img2pdf
import numpy as np
from PIL import Image

from benchmarks.orientation import NOT_PRINT, NOT_UPRIGHT
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey, to_grey
from tests.vision.blank import drawn, feeder
from tests.vision.orientation import two_directions

DPI = 200
SIZE = drawn.white(DPI).shape[::-1]
THRESHOLDS = {"sparse": 0.85, "blank": 0.5}
"""Shares of the paper's grey, by the kind of page. Faint print must not vanish, nor specks grow."""
NOT_BLANK = "naps2-wavy-paper"
"""This page of the stack set is labelled blank, but has pieces of printed words in its corners."""


class Truth(NamedTuple):
    kind: str
    name: str
    rotation: int = 0
    skew: float = 0.0


class Source(NamedTuple):
    path: Path
    number: int = 1
    rotation: int = 0
    skew: float = 0.0


class Library:
    """The real pages of one share, by their kind: `text`, `sparse` or `blank`."""

    def __init__(self, skewset: Path, stackset: Path, held_out: bool) -> None:
        sys.path.insert(0, str(skewset.resolve()))
        self.held_out, self.sources = held_out, defaultdict(list)
        for row in _rows(skewset):
            path = skewset / row["file"]
            if row["group"] in ("digital", "scan") and not any(n in row["file"] for n in NOT_PRINT):
                rotation = NOT_UPRIGHT.get(path.name, 0)
                self._add("text", Source(path, int(row["page"]), rotation, float(row["skew"])))
        for row in _rows(stackset):
            if row["kind"] == "keep":
                self._add("sparse", Source(stackset / row["file"], 1, int(row["upright"])))
            elif row["kind"] == "blank" and NOT_BLANK not in row["file"]:
                self._add("blank", Source(stackset / row["file"]))

    def _add(self, kind: str, source: Source) -> None:
        if (zlib.crc32(source.path.name.encode()) % 3 == 0) == self.held_out:
            self.sources[kind].append(source)

    def pick(self, kind: str, rng: np.random.Generator, landscape: bool) -> tuple[Grey, Truth]:
        """An upright page. Blank ones are portrait, however the file lies."""
        while True:
            source = self.sources[kind][rng.integers(len(self.sources[kind]))]
            page = _upright(source, kind == "blank")
            if kind == "blank" or (page.shape[1] > len(page)) == landscape:
                return page, Truth(kind, source.path.name, skew=source.skew)


def _rows(folder: Path) -> csv.DictReader:
    return csv.DictReader((folder / "pages.tsv").read_text().splitlines(), delimiter="\t")


@cache
def _upright(source: Source, is_blank: bool) -> Grey:
    page = to_grey(import_module("cases").load(source.path, source.number))
    if is_blank:  # It is stretched, so that its dark edges stay at the picture's edges.
        page = np.rot90(page) if page.shape[1] > len(page) else page
        return cv2.resize(page, SIZE, interpolation=cv2.INTER_AREA)
    return _on_a4(np.rot90(page, -source.rotation // 90))


def _on_a4(page: Grey) -> Grey:
    width, height = SIZE[::-1] if page.shape[1] > len(page) else SIZE
    scale = min(width / page.shape[1], height / len(page))
    page = cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)[:height, :width]
    rest = (0, height - len(page)), (0, width - page.shape[1])
    return np.pad(page, rest, constant_values=int(np.percentile(page, 75)))


def _front(library: Library, rng: np.random.Generator, landscape: bool) -> tuple[Grey, Truth]:
    kind = rng.choice(
        ["text", "sparse", "heads"], p=[0.5, 0.2, 0.3] if landscape else [0.85, 0.12, 0.03]
    )
    if kind != "heads":
        return library.pick(str(kind), rng, landscape)
    while ((page := two_directions.column_heads(rng)).shape[1] > len(page)) != landscape:
        pass
    return _on_a4(page), Truth("heads", "drawn")


def _back(
    library: Library, rng: np.random.Generator, front: Grey, is_grey: bool
) -> tuple[Grey, Truth]:
    paper = np.full_like(front, 255)
    if is_grey and rng.random() < 0.5:
        back = feeder.with_other_side(paper, front, rng.uniform(0.08, 0.3), rng.uniform(0.1, 0.4))
        return back, Truth("blank", "show-through")
    page, truth = library.pick("blank", rng, False)
    return (page if page.shape == front.shape else np.rot90(page)), truth


def _with_dirt(rng: np.random.Generator, page: Grey, dirt) -> Grey:
    marks = cv2.resize(dirt(rng, feeder.paper()), SIZE, interpolation=cv2.INTER_CUBIC)
    marks = np.pad(marks, ((0, 0), (0, SIZE[1] - SIZE[0])), constant_values=255)
    return np.minimum(page, marks[: len(page), : page.shape[1]])


def _encoded(rng: np.random.Generator, page: Grey, is_grey: bool, truth: Truth) -> bytes:
    data = io.BytesIO()
    if is_grey:
        Image.fromarray(feeder.scanned(rng, page)).save(data, "JPEG", dpi=(DPI, DPI))
    else:
        share = THRESHOLDS.get(truth.kind, 0.72)
        bits = Image.fromarray(page > share * np.percentile(page, 75))
        bits.save(data, "TIFF", compression="group4", dpi=(DPI, DPI), strip_size=2**30)
    return data.getvalue()


def composed_file(library: Library, number: int, seed: int = 0) -> tuple[bytes, list[Truth]]:
    """A PDF, and the right answer for each of its pages."""
    rng = np.random.default_rng([number, library.held_out, seed])
    landscape, is_grey, is_fax, duplex, numbered = rng.random(5) < (0.25, 0.4, 0.12, 0.3, 0.15)
    usual = int(
        rng.choice([90, 270]) if landscape and rng.random() < 0.6 else 180 * (rng.random() < 0.08)
    )
    dirt = rng.choice(feeder.REPEATED_DIRT) if rng.random() < 0.3 else None
    pages, truths = [], []
    for _ in range(rng.choice([1, 2, 3, 5, 8, 12])):
        front, truth = _front(library, rng, landscape)
        rotation = (usual + 180 * (rng.random() < 0.03)) % 360
        skew = rng.normal(0, 2.5 if rng.random() < 0.1 else 0.4)
        front = feeder.moved(np.ascontiguousarray(np.rot90(front, rotation // 90)), skew)
        sides = [(front, truth._replace(rotation=rotation, skew=round(skew + truth.skew, 1)))]
        sides += [_back(library, rng, front, is_grey)] if duplex and not is_fax else []
        for page, truth in sides:
            if numbered and not landscape and not usual:
                page = drawn.put(page, DPI, drawn.printed(str(len(pages) + 1), 10), 103, 284)
                truth = truth._replace(kind="number") if truth.kind == "blank" else truth
            page = _with_dirt(rng, page, dirt) if dirt else page
            page = two_directions.faxed(rng, page) if is_fax and len(page) > page.shape[1] else page
            pages.append(_encoded(rng, np.ascontiguousarray(page), is_grey and not is_fax, truth))
            truths.append(truth)
    return img2pdf.convert(pages, nodate=True), truths
