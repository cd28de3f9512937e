"""Looking at an image that is to stay an image."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray
from PIL import Image

from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.formats.resolution import resolution, stated_dpi
from ocrmypdf_deskew_vote.image.rotation import rotation_matrix
from ocrmypdf_deskew_vote.image.turning import warp_for
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.model.geometry import Affine
from ocrmypdf_deskew_vote.model.report import page_from_error
from ocrmypdf_deskew_vote.pipeline.looking.clues import clues_of
from ocrmypdf_deskew_vote.pipeline.looking.facts import find_facts
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding, Task
from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.vision.detection import Detection

Pixels = NDArray[Any] | Image.Image


def examine_frames(file: ImageFile, answers: Answers, task: Task) -> Iterator[Finding]:
    for number, frame in enumerate(file.frames(), 1):
        try:
            yield examine_pixels(frame.image, number, answers, task)
        except Exception as error:  # One page's fault must not cost the document.
            yield Finding(page_from_error(number, error))


def examine_pixels(pixels: Pixels, number: int, answers: Answers, task: Task) -> Finding:
    size = pixels.size if isinstance(pixels, Image.Image) else (pixels.shape[1], pixels.shape[0])
    dpi, facts = None, Facts()
    if task.rules and isinstance(pixels, Image.Image):
        dpi = max(resolution(size, stated_dpi(pixels.info)))
    detection = Detection(pixels, task.settings, task.languages, dpi)
    report = detection.report(number, answers.skew_of(number), answers.rotation_of(number))
    if task.rules and dpi:
        blankness = detection.blankness
        facts = find_facts(detection.grey, dpi, report.angle, blankness, task.rules, task.languages)
    skew = report.angle if report.action == "turned" else 0.0
    warp = warp_for(size, detection.grey, skew, task.settings)
    matrix, size = warp or (Affine(), size)
    matrix @= rotation_matrix(size, report.rotation)
    report = report.model_copy(update={"matrix": matrix.rounded()})
    return Finding(report, facts, warp=warp, size=size, clues=clues_of(detection, dpi, task.rules))
