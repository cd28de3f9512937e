"""`deskew_image`, which straightens an image in memory or from file to file."""

import os
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ocrmypdf_deskew_vote.formats.files import StrPath, check_target, write_report
from ocrmypdf_deskew_vote.formats.frames import Frame
from ocrmypdf_deskew_vote.formats.images import open_image
from ocrmypdf_deskew_vote.image.turning import turned
from ocrmypdf_deskew_vote.image.upright import upright_copy
from ocrmypdf_deskew_vote.image.warp import warp_array
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.report import Report
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pipeline.fix import fix_file
from ocrmypdf_deskew_vote.pipeline.looking.finding import Task
from ocrmypdf_deskew_vote.pipeline.looking.image_page import Pixels, examine_pixels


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
        return fix_file(Path(image), Path(output), settings, "image")
    if settings.report:
        check_target(settings.report, image)
    with open_image(Path(image)) as file:
        if file.pages > 1:
            raise UsageError(
                f"{os.fspath(image)} has {file.pages} pages; give an `output` file for them"
            )
        frame = file.frame(1)
    return _deskew_pixels(frame.image, settings)


def _deskew_pixels(pixels: Pixels, settings: Settings) -> Pixels:
    answers = Answers(settings.angle, 1, settings.rotation)
    found = examine_pixels(pixels, 1, answers, Task(settings))
    write_report(Report(pages=(found.report,)), settings.report)
    if isinstance(pixels, Image.Image):
        return turned(Frame(pixels), found.warp, found.report.rotation).image
    straight = pixels if found.warp is None else warp_array(pixels, found.warp)
    return np.rot90(straight, -found.report.rotation // 90).copy()
