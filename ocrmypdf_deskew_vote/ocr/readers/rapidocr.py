"""The second reader: the two networks that RapidOCR's wheel holds, PaddleOCR's PP-OCR.

One finds lines, by Liao and others' differentiable binarization (AAAI 2020). The other reads a
line. They are run here, and not through RapidOCR's own classes, for three reasons. Those may
download models, they cannot be shared by threads, and they cannot be kept to one script.
"""

import math
import os
import re
from functools import cache
from importlib import import_module
from itertools import groupby
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.ocr.readers.installed import rapidocr_models
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

FINDING_LETTER, FINDING_PIXELS = 10.0, 2_500_000
"""Lines are found in a picture with letters of this height, and at most so many pixels."""
STRIDE = 32
"""The sides of that picture must be multiples of this."""
CORE, SURE_CORE, GROWTH = 0.3, 0.5, 1.6
"""The network marks the core of each line. These are the least score of a core's pixel, the least
mean of a core, and how much a core has grown to hold its line, as the network was trained."""
LINE_HEIGHT, LONGEST_LINE = 48, 4800
"""A line is read at this height, and squeezed to at most this width."""
_WIDE = re.compile("[\u2e80-\U0010ffff]")
"""Chinese and Japanese characters, their punctuation and pictographs lie in this range."""


class Strip(NamedTuple):
    """The rectangle in which a line of text stands."""

    centre: tuple[float, float]
    angle: float
    """The direction in which the line runs, in radians clockwise from the x axis."""
    length: float
    height: float


class Letter(NamedTuple):
    """One character as it was read, which may be a space."""

    text: str
    place: float
    """Where its middle lies, as a share of the line's length."""
    confidence: float


def load() -> None:
    """Load the networks now. They start no thread, so the process may fork afterwards."""
    _network(0)
    _alphabet(False)


def find_lines(grey: Grey, letter: float) -> list[Strip]:
    """Return the lines in a picture whose letters are `letter` pixels high."""
    scale = min(FINDING_LETTER / letter, (FINDING_PIXELS / grey.size) ** 0.5)
    size = [STRIDE * max(1, round(scale * side / STRIDE)) for side in grey.shape[::-1]]
    scores = _run(0, cv2.resize(grey, size, interpolation=cv2.INTER_AREA))[0]
    cores = cv2.dilate((scores > CORE).view(np.uint8), np.ones((2, 2), np.uint8))
    to_page, strips = np.divide(grey.shape[::-1], size, dtype=np.float32), []
    for outline in cv2.findContours(cores, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(outline)
        near = np.s_[y : y + height, x : x + width]
        if min(width, height) > 3 and scores[near][cores[near] > 0].mean() >= SURE_CORE:
            strips.append(_grown(outline * to_page))
    return strips


def _grown(core: np.ndarray) -> Strip:
    centre, (length, height), degrees = cv2.minAreaRect(core.astype(np.float32))
    quarters = round(degrees / 90)
    length, height = (height, length) if quarters % 2 else (length, height)
    more = GROWTH * length * height / (length + height)
    # A short core has no direction of its own.
    angle = math.radians(degrees - 90 * quarters) if length > 3 * height else 0.0
    return Strip((centre[0], centre[1]), angle, length + more, height + more)


def read_line(line: Grey, with_han: bool) -> list[Letter]:
    """Read a picture as one level line. Without `with_han`, no Chinese or Japanese is read."""
    width = int(np.clip(LINE_HEIGHT * line.shape[1] / line.shape[0], LINE_HEIGHT, LONGEST_LINE))
    scores = _run(1, cv2.resize(line, (width, LINE_HEIGHT)))
    indices, characters = _alphabet(with_han)
    scores = scores[:, indices]
    best, letters, at = scores.argmax(axis=1).tolist(), [], 0
    for choice, same in groupby(best):
        count = len(list(same))
        if choice:  # The first choice is "no character here".
            confidence = float(scores[at : at + count, choice].max())
            letters.append(Letter(characters[choice], (at + count / 2) / len(best), confidence))
        at += count
    return letters


def _run(index: int, grey: Any) -> NDArray[np.float32]:
    network, plane = _network(index), grey.astype(np.float32) / 127.5 - 1
    feed = {network.get_inputs()[0].name: np.stack([plane] * 3)[None]}
    return np.asarray(network.run(None, feed)[0][0], np.float32)


@cache
def _alphabet(with_han: bool) -> tuple[NDArray[np.intp], list[str]]:
    """Return the indices of the network's outputs that may be chosen, and their characters."""
    listed = _network(1).get_modelmeta().custom_metadata_map["character"].splitlines()
    characters = ["", *listed, " "]
    indices = np.flatnonzero([with_han or not _WIDE.match(each) for each in characters])
    return indices, [characters[index] for index in indices]


@cache
def _network(index: int) -> Any:
    # ONNX Runtime reports its use to its maker, unless this is set before it is loaded.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    runtime, files = import_module("onnxruntime"), rapidocr_models()
    runtime.disable_telemetry_events()
    if files is None:
        raise ImportError("RapidOCR is not installed")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False
    options.log_severity_level = 3
    return runtime.InferenceSession(files[index], options, ["CPUExecutionProvider"])
