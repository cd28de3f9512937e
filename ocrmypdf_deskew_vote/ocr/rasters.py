"""The pictures of scans that OCRmyPDF reads, and with `--force-ocr` makes into pages.

Left to itself it would dither a turned 1-bit page, keep up to 0.1° of the tilt, and compress
each picture only to read it once. `validate` leaves a note on each scan in the work folder, where
a worker of any kind finds it.
"""

import math
import threading
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from ocrmypdf import OcrOptions
from ocrmypdf.api import get_plugin_manager
from PIL import Image
from pluggy import PluginManager
from pydantic import TypeAdapter

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.png import write_plain_png
from ocrmypdf_deskew_vote.pdf.survey.page import Layout
from ocrmypdf_deskew_vote.pdf.survey.render import render_page
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

ONE_BIT_DEVICES = ("pngmono", "pngmonod")
COLOUR_DEVICES = ("png256", "png16m")
INK_BELOW = 136
"""Grey levels below this are ink. A hairline between two pixels leaves 128 in each."""
FINE_DPI = 290
"""At 300 dpi OCR reads as many words from black and white as from grey. At 150 it does not."""

_MANAGER = "_plugin_cache_deskew_vote_manager"
"""OCRmyPDF leaves options with this prefix behind when it sends them to another process."""
_PACKAGE = "ocrmypdf_deskew_vote."
_worker = threading.local()


@dataclass(frozen=True)
class Note:
    """How to rasterize one page."""

    layout: Layout
    media: Box
    tilted: bool
    """Whether the page was turned, so that its pixels no longer lie along its sides."""
    stand_in: str | None
    """A file in the work folder to draw in place of OCRmyPDF's."""
    by_others: bool
    """Whether the user has chosen another rasterizer."""


_NOTES = TypeAdapter(Note)


def leave_note(folder: Path, number: int, note: Note) -> None:
    _note_path(folder, number).write_bytes(_NOTES.dump_json(note))


def has_note(folder: Path, number: int) -> bool:
    return _note_path(folder, number).exists()


def rasterizer_is_chosen(manager: PluginManager, options: OcrOptions) -> bool:
    """Whether a flag or another plugin has chosen one. The last registered is asked first."""
    others = [each for each in _others(manager).get_hookimpls() if not each.wrapper]
    built_in = others[-1].plugin_name == "ocrmypdf.builtin_plugins.pypdfium"
    return options.rasterizer == "ghostscript" or not built_in


def pluggy_of(manager: Any) -> PluginManager:
    """Return pluggy's manager within OCRmyPDF's. OCRmyPDF 17.7 has another name for it."""
    inner: PluginManager = getattr(manager, "pluggy_manager", None) or manager.pluggy
    return inner


def keep_manager(manager: PluginManager, options: OcrOptions) -> None:
    """Keep the manager for the hook, which needs it to ask the other rasterizers."""
    options.extra_attrs[_MANAGER] = manager


def rasterize(**request: Any) -> Path | None:
    """Draw a page, given the hook's arguments. None leaves the page to the next rasterizer."""
    source, output, number = (request[key] for key in ("input_file", "output_file", "pageno"))
    options, device = request["options"], str(request["raster_device"])
    folder = Path(source).parent
    if options is None or not has_note(folder, number):
        return None
    note = _NOTES.validate_json(_note_path(folder, number).read_bytes())
    if note.stand_in:
        request["input_file"] = folder / note.stand_in
    to_be_seen = not options.lossless_reconstruction
    usual = device in (*ONE_BIT_DEVICES, "pnggray", *COLOUR_DEVICES) and not request["rotation"]

    if note.by_others or not usual or (to_be_seen and not note.tilted):
        smooth = note.tilted and device in ONE_BIT_DEVICES
        if not (smooth or note.stand_in):
            return None
        if smooth:
            request["raster_device"] = type(request["raster_device"])("pnggray")
        made: Path = _others(_manager(options))(**request)
        if smooth and to_be_seen:
            with Image.open(made) as grey:
                bits, dpi = _thresholded(grey.convert("L")), grey.info["dpi"]
            bits.save(made, "PNG", dpi=dpi)
        return made

    layout = note.layout if request["use_cropbox"] else replace(note.layout, box=note.media)
    sides = (layout.box.width, layout.box.height)[:: -1 if layout.quarter_turns % 2 else 1]
    scale = request["raster_dpi"]
    size = max(1, round(sides[0] * scale.x / 72)), max(1, round(sides[1] * scale.y / 72))
    colour = to_be_seen and device in COLOUR_DEVICES
    one_bit = device in ONE_BIT_DEVICES
    # Small letters cannot spare the blur of a quick turn, but it smooths the steps of 1-bit ones.
    sharp = not (one_bit or _is_fine(layout))
    source = request["input_file"]
    pixels = render_page(
        source, number, layout, size, colour=colour, to_be_seen=to_be_seen, sharp=sharp
    )
    stated = request["page_dpi"] or scale
    dpi = float(stated.x), float(stated.y)
    if to_be_seen:
        image = Image.fromarray(pixels)
        image = _thresholded(image) if one_bit else image
        (image.quantize(256) if device == "png256" else image).save(output, "PNG", dpi=dpi)
    else:
        one_bit &= _is_fine(layout) if note.tilted else _is_black_and_white(pixels)
        write_plain_png(output, pixels, dpi, one_bit=one_bit)
        _worker.drawn = Path(output).resolve(), pixels
        if not options.keep_temporary_files:
            _remove_last_page(folder, number)
    return Path(output)


def open_picture(path: Path) -> tuple[Grey, tuple[float, float]]:
    """Return the pixels and the resolution of the picture that OCRmyPDF wants read.

    Mostly that is a link to the file that this thread has just drawn, whose pixels are at hand.
    """
    drawn, pixels = vars(_worker).pop("drawn", (None, None))
    with Image.open(path) as image:
        if drawn != path.resolve():
            pixels = np.asarray(image.convert("L"))
        return pixels, image.info["dpi"]


def _remove_last_page(folder: Path, number: int) -> None:
    """Delete the pictures of the page that this worker had before, and so is done with.

    OCRmyPDF would keep all pictures until the end, and ours are large.
    """
    last = getattr(_worker, "page", None)
    _worker.page = folder, number
    if last is not None and last[0] == folder and last[1] != number:
        for name in ("rasterize.png", "rasterize_ocr.png", "ocr.png"):
            (folder / f"{last[1]:06d}_{name}").unlink(missing_ok=True)


def _is_fine(layout: Layout) -> bool:
    """Whether a scan has so many pixels that the quicker ways to draw it read as well."""
    if layout.grid is None:
        return False
    a, b, c, d, _, _ = layout.grid
    return 72 / max(math.hypot(a, b), math.hypot(c, d)) >= FINE_DPI


def _is_black_and_white(grey: Grey) -> bool:
    return not cv2.countNonZero(cv2.inRange(grey, np.array(1), np.array(254)))


def _thresholded(grey: Image.Image) -> Image.Image:
    return grey.point([255 * (level >= INK_BELOW) for level in range(256)], "1")


def _note_path(folder: Path, number: int) -> Path:
    return folder / f"{number:06d}_deskew_vote.json"


def _others(manager: PluginManager) -> Any:
    """Return a caller of every rasterizer but ours."""
    hooks = manager.hook.rasterize_pdf_page.get_hookimpls()
    ours = [each.plugin for each in hooks if each.function.__module__.startswith(_PACKAGE)]
    return manager.subset_hook_caller("rasterize_pdf_page", ours)


def _manager(options: OcrOptions) -> PluginManager:
    return options.extra_attrs.get(_MANAGER) or _new_manager(tuple(options.plugins or ()))


@cache
def _new_manager(plugins: tuple[str | Path, ...]) -> PluginManager:
    """Return a manager for a worker process, which loads the plugins anew in any case."""
    return pluggy_of(get_plugin_manager(list(plugins)))
