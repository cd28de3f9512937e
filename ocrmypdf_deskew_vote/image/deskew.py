"""Straightening images, in memory or from file to file."""

import math
import os
import shutil
from collections.abc import Container
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ocrmypdf_deskew_vote.formats.files import StrPath, check_target, replacing, write_report
from ocrmypdf_deskew_vote.formats.frames import Frame
from ocrmypdf_deskew_vote.formats.images import ImageFile, open_image
from ocrmypdf_deskew_vote.image.rotation import rotated, rotated_jpeg, rotation_matrix
from ocrmypdf_deskew_vote.image.upright import upright_copy
from ocrmypdf_deskew_vote.image.warp import Warp, warp_array, warp_image
from ocrmypdf_deskew_vote.image.writing import format_for, write_frames
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.model.report import PageReport, Report, page_from_error
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.vision.canvas.placement import place_scan
from ocrmypdf_deskew_vote.vision.detection import Detection

Pixels = NDArray[Any] | Image.Image


class _Decision(NamedTuple):
    report: PageReport
    warp: Warp | None = None
    """What comes before the report's rotation."""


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
        pixels = upright_copy(image) if isinstance(image, Image.Image) else image
        return _deskew_pixels(pixels, settings)
    if output is not None:
        return deskew_image_file(Path(image), Path(output), settings)
    if settings.report:
        check_target(settings.report, image)
    with open_image(Path(image)) as file:
        if file.pages > 1:
            raise UsageError(
                f"{os.fspath(image)} has {file.pages} pages; give an `output` file for them"
            )
        frame = file.frame(1)
    return _deskew_pixels(frame.image, settings)


def deskew_image_file(
    source: Path, output: Path, settings: Settings, without: Container[int] = ()
) -> Report:
    """The pages in `without` are left out of `output`, but not out of the report."""
    check_target(output)
    if settings.report:
        check_target(settings.report, source, output, settings.profile)
    with replacing(output) as draft, open_image(source) as file:
        kept = [number for number in range(1, file.pages + 1) if number not in without]
        output_format = format_for(output, file.format, len(kept))
        decisions = _decide_all(file, settings)
        rotations = [decision.report.rotation for decision in decisions]
        same_pixels = len(kept) == file.pages and not any(each.warp for each in decisions)
        if output_format == file.format and same_pixels and not any(rotations):
            shutil.copyfile(source, draft)
        elif output_format == "JPEG" and same_pixels and (jpeg := file.jpeg()) and jpeg.embeddable:
            draft.write_bytes(rotated_jpeg(jpeg.data, rotations[0]))
        else:
            turned = (_turned(file.frame(number), decisions[number - 1]) for number in kept)
            write_frames(turned, draft, output_format)
    report = Report(pages=tuple(decision.report for decision in decisions))
    write_report(report, settings.report)
    return report


def inspect_image(source: Path, settings: Settings) -> Report:
    """What `deskew_image` would do to a file."""
    with open_image(source) as file:
        return Report(pages=tuple(decision.report for decision in _decide_all(file, settings)))


def _deskew_pixels(pixels: Pixels, settings: Settings) -> Pixels:
    decision = _decide(pixels, 1, Answers(settings.angle, 1, settings.rotation), settings)
    write_report(Report(pages=(decision.report,)), settings.report)
    if isinstance(pixels, Image.Image):
        return _turned(Frame(pixels), decision).image
    straight = pixels if decision.warp is None else warp_array(pixels, decision.warp)
    return np.rot90(straight, -decision.report.rotation // 90).copy()


def _turned(frame: Frame, decision: _Decision) -> Frame:
    if decision.warp and frame.deep is not None:
        frame = Frame(frame.image, warp_array(frame.deep, decision.warp))
    elif decision.warp:
        frame = Frame(warp_image(frame.image, decision.warp))
    return rotated(frame, decision.report.rotation)


def _decide_all(file: ImageFile, settings: Settings) -> list[_Decision]:
    answers = Answers(settings.angle, file.pages, settings.rotation)
    decisions = []
    for number, frame in enumerate(file.frames(), 1):
        try:
            decisions.append(_decide(frame.image, number, answers, settings))
        except Exception as error:  # One page's fault must not cost the document.
            decisions.append(_Decision(page_from_error(number, error)))
    return decisions


def _decide(pixels: Pixels, number: int, answers: Answers, settings: Settings) -> _Decision:
    detection = Detection(pixels, settings)
    report = detection.report(number, answers.skew_of(number), answers.rotation_of(number))
    size = pixels.size if isinstance(pixels, Image.Image) else (pixels.shape[1], pixels.shape[0])
    skew = report.angle if report.action == "turned" else 0.0
    warp = _warp_for(size, detection.grey, skew, settings)
    matrix, size = warp or (Affine(), size)
    matrix @= rotation_matrix(size, report.rotation)
    return _Decision(report.model_copy(update={"matrix": matrix.rounded()}), warp)


def _warp_for(
    size: tuple[int, int], grey: NDArray[np.uint8], skew: float, settings: Settings
) -> Warp | None:
    """The turn is planned on `grey`, whose pixels are square even where a fax's are not."""
    page = Box(0, 0, grey.shape[1], grey.shape[0])
    across, down = page.width / size[0], page.height / size[1]
    placement = place_scan(grey, page, skew, settings.canvas)
    if placement is None:
        return None
    matrix, box = placement.at_origin()

    def to_page(height: float) -> Affine:
        return Affine(across, 0, 0, -down, 0, height)

    # Rounded first, so that a side that has not changed does not gain a pixel.
    width, height = (math.ceil(round(side, 3)) for side in (box.width / across, box.height / down))
    matrix = to_page(page.height) @ matrix @ to_page(box.height).inverse()
    if not skew:  # A crop by whole pixels resamples nothing.
        matrix = Affine.shift(round(matrix.e), round(matrix.f))
    return Warp(matrix, (width, height))
