"""Straightening images, in memory or from file to file."""

import math
import os
import shutil
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ocrmypdf_deskew_vote.answers import Answers
from ocrmypdf_deskew_vote.canvas.content import content_outline
from ocrmypdf_deskew_vote.canvas.geometry import Affine, Box
from ocrmypdf_deskew_vote.canvas.placement import place
from ocrmypdf_deskew_vote.errors import UsageError
from ocrmypdf_deskew_vote.files import StrPath, check_target, replacing
from ocrmypdf_deskew_vote.page.pixels import to_grey
from ocrmypdf_deskew_vote.raster.reading import Frame, describe, frames, upright
from ocrmypdf_deskew_vote.raster.warp import Warp, warp_array, warp_image
from ocrmypdf_deskew_vote.raster.writing import format_for, write_frames
from ocrmypdf_deskew_vote.report import (
    PageReport,
    Report,
    page_from_answer,
    page_from_error,
    page_from_verdict,
    write_report,
)
from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew.detect import detect_skew

Pixels = NDArray[Any] | Image.Image


class _Decision(NamedTuple):
    report: PageReport
    warp: Warp | None = None


@overload
def deskew_image(image: NDArray[Any], settings: Settings | None = None) -> NDArray[Any]: ...
@overload
def deskew_image(image: Image.Image | StrPath, settings: Settings | None = None) -> Image.Image: ...
@overload
def deskew_image(image: StrPath, output: StrPath, settings: Settings | None = None) -> Report: ...
def deskew_image(  # type: ignore[misc]
    image: Pixels | StrPath,
    output: StrPath | Settings | None = None,
    settings: Settings | None = None,
) -> Pixels | Report:
    """Straighten an image, keeping its depth, resolution and colour profile.

    `deskew_image(image, settings)` returns a straight copy: an array for an array, and else a
    Pillow image. `deskew_image(path, output, settings)` writes all frames to `output`, whole or
    not at all, and says what was done. Raises `DeskewError` for what cannot be read or written.
    """
    if isinstance(output, Settings):
        output, settings = None, output
    settings = settings or Settings()
    if not isinstance(image, str | os.PathLike):
        if output is not None:
            raise UsageError("`output` goes with a path; save the returned image yourself")
        return _deskew_pixels(image, settings)
    if output is not None:
        return _deskew_file(Path(image), Path(output), settings)
    if (pages := describe(Path(image))[1]) > 1:
        raise UsageError(f"{os.fspath(image)} has {pages} pages; give an `output` file for them")
    if settings.report:
        check_target(settings.report, image)
    (frame,) = frames(Path(image))
    return _deskew_pixels(frame.image, settings)


def inspect_image(source: Path, settings: Settings) -> Report:
    """What `deskew_image` would do to a file."""
    decisions = _decide_all(source, describe(source)[1], settings)
    return Report(pages=tuple(decision.report for decision in decisions))


def _deskew_pixels(image: Pixels, settings: Settings) -> Pixels:
    pixels = upright(image) if isinstance(image, Image.Image) else image
    report, warp = _decide(pixels, 1, Answers(settings.angle, 1), settings)
    write_report(Report(pages=(report,)), settings.report)
    if warp is None:
        return pixels.copy()
    return warp_image(pixels, warp) if isinstance(pixels, Image.Image) else warp_array(pixels, warp)


def _deskew_file(source: Path, output: Path, settings: Settings) -> Report:
    check_target(output)
    if settings.report:
        check_target(settings.report, source, output, settings.profile)
    source_format, pages = describe(source)
    output_format = format_for(output, source_format, pages)
    decisions = _decide_all(source, pages, settings)
    warps = [decision.warp for decision in decisions]
    with replacing(output) as draft:
        if output_format == source_format and not any(warps):
            shutil.copyfile(source, draft)
        else:
            write_frames(map(_warped, frames(source, deep=True), warps), draft, output_format)
    report = Report(pages=tuple(decision.report for decision in decisions))
    write_report(report, settings.report)
    return report


def _warped(frame: Frame, warp: Warp | None) -> Frame:
    if warp is None:
        return frame
    if frame.deep is not None:
        return Frame(frame.image, warp_array(frame.deep, warp))
    return Frame(warp_image(frame.image, warp))


def _decide_all(source: Path, pages: int, settings: Settings) -> list[_Decision]:
    answers = Answers(settings.angle, pages)
    decisions = []
    for number, frame in enumerate(frames(source), 1):
        try:
            decisions.append(_decide(frame.image, number, answers, settings))
        except Exception as error:  # One page's fault must not cost the document.
            decisions.append(_Decision(page_from_error(number, error)))
    return decisions


def _decide(pixels: Pixels, number: int, answers: Answers, settings: Settings) -> _Decision:
    grey = to_grey(pixels)
    answer = answers.skew_of(number)
    if answer is None:
        report = page_from_verdict(number, detect_skew(grey, settings), settings)
    else:
        report = page_from_answer(number, answer)
    if report.action != "turned":
        return _Decision(report)
    size = pixels.size if isinstance(pixels, Image.Image) else (pixels.shape[1], pixels.shape[0])
    warp = _warp_for(size, grey, report.angle, settings)
    return _Decision(report.model_copy(update={"matrix": warp.matrix.rounded()}), warp)


def _warp_for(
    size: tuple[int, int], grey: NDArray[np.uint8], skew: float, settings: Settings
) -> Warp:
    """The turn is planned on `grey`, whose pixels are square even where a fax's are not."""
    page = Box(0, 0, grey.shape[1], grey.shape[0])
    across, down = page.width / size[0], page.height / size[1]
    content = page.from_unit().points(content_outline(grey))
    matrix, box = place(page, skew, settings.canvas, content)

    def to_page(height: float) -> Affine:
        return Affine(across, 0, 0, -down, 0, height)

    # Rounded first, so that a side that has not changed does not gain a pixel.
    width, height = (math.ceil(round(side, 3)) for side in (box.width / across, box.height / down))
    return Warp(to_page(page.height) @ matrix @ to_page(box.height).inverse(), (width, height))
