"""Judging results with other people's code: Poppler renders and reads, Leptonica measures."""

import ctypes
import ctypes.util
import io
import re
import subprocess
from collections import Counter
from functools import cache

import cv2
import numpy as np
from PIL import Image

_WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def _poppler(program, page, *args):
    command = [program, "-f", str(page), "-l", str(page), *map(str, args)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def render(path, page=1, dpi=144):
    data = _poppler("pdftoppm", page, "-gray", "-cropbox", "-r", dpi, path)
    return np.asarray(Image.open(io.BytesIO(data)))


@cache
def _leptonica():
    library = ctypes.CDLL(ctypes.util.find_library("lept") or ctypes.util.find_library("leptonica"))
    library.pixReadMem.restype = ctypes.c_void_p
    return library


def tilt(grey):
    """The skew of level text, by Leptonica."""
    data = io.BytesIO()
    Image.fromarray(np.asarray(grey) > 160).save(data, "PPM")
    library = _leptonica()
    pix = ctypes.c_void_p(library.pixReadMem(data.getvalue(), ctypes.c_size_t(data.tell())))
    angle, confidence = ctypes.c_float(), ctypes.c_float()
    sweep = map(ctypes.c_float, (45, 0.5, 0.01))
    library.pixFindSkewSweepAndSearch(
        pix, ctypes.byref(angle), ctypes.byref(confidence), 2, 1, *sweep
    )
    library.pixDestroy(ctypes.byref(pix))
    assert confidence.value > 1.5, "Leptonica found no lines to measure"
    return angle.value


def tilt_of(path, page=1):
    return tilt(render(path, page, 200))


def text_of(path, page=1):
    return _poppler("pdftotext", page, path, "-").decode()


def recognised(found, truth):
    """The share of the words of `truth` that are in `found`."""
    found, truth = (Counter(re.findall(r"\w+", text.lower())) for text in (found, truth))
    return (found & truth).total() / truth.total()


def ink_under_words(path, page=1):
    """The share of the page's ink that lies within the boxes of its searchable words."""
    ink = render(path, page) < 128
    boxes = np.zeros_like(ink)
    for *corners, _ in _WORD.findall(_poppler("pdftotext", page, "-bbox", path, "-").decode()):
        x0, y0, x1, y1 = (round(2 * float(value)) for value in corners)
        # Tesseract's own renderer ends a word up to 3 pt early.
        boxes[max(0, y0 - 2) : y1 + 2, max(0, x0 - 2) : x1 + 6] = True
    assert boxes.mean() < 0.6, "the boxes are too large to say anything"
    return (ink & boxes).sum() / ink.sum()


def mismatch(one, other, slack=2):
    """How many dark pixels of either picture have none near them in the other."""
    near = np.ones((2 * slack + 1,) * 2, np.uint8)
    return sum(
        int(((a < 100) & (cv2.erode(b, near) > 200)).sum()) for a, b in ((one, other), (other, one))
    )
