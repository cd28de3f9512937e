"""Somebody else's plugin: an OCR engine that reads the raster's mode, and a progress bar."""

import sys

from ocrmypdf import hookimpl
from ocrmypdf.builtin_plugins.null_ocr import NullOcrEngine
from PIL import Image


class Engine(NullOcrEngine):
    @staticmethod
    def get_deskew(input_file, options):
        raise AssertionError("the engine's own deskew must never run")

    @staticmethod
    def generate_ocr(input_file, options, page_number=0):
        tree, _ = NullOcrEngine.generate_ocr(input_file, options, page_number)
        with Image.open(input_file) as image:
            return tree, f"mode {image.mode}"


class Bar:
    def __init__(self, *, desc=None, total=None, **_):
        self.name, self.total, self.done = desc, total, 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        print(f"{self.name}: {self.done} of {self.total}", file=sys.stderr)

    def update(self, n=1, **_):
        self.done += n or 0


@hookimpl
def get_ocr_engine():
    return Engine()


@hookimpl
def get_progressbar_class():
    return Bar
