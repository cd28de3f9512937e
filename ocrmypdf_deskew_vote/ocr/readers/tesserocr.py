"""Tesseract as a library, through tesserocr. A helper loads this file, so it imports little."""

import os
from collections import defaultdict
from importlib import import_module
from typing import Any, NamedTuple

_LONGEST_WAIT = 2**31 - 1
"""Milliseconds. Tesseract counts them in 32 bits."""


class Model(NamedTuple):
    """What an engine is loaded with."""

    folder: str
    languages: tuple[str, ...]
    engine_mode: int
    changed: tuple[int, ...]
    """When each language's file was changed, so that a new file gets a new engine."""


_idle: dict[Model, list[Any]] = defaultdict(list)
"""The engines that no thread is using."""


def load(model: Model) -> None:
    """Load an engine now, unless one is waiting."""
    _idle[model].append(_take(model))


def recognise(
    model: Model, pixels: bytes, width: int, dpi: int, variables: dict[str, int], seconds: float
) -> tuple[str, str]:
    """Return the hOCR and the plain text of a grey picture."""
    engine = _take(model)
    for name, value in variables.items():
        if not engine.SetVariable(name, str(value)):
            raise ValueError(f"it has no variable {name}")
    engine.SetImageBytes(pixels, width, len(pixels) // width, 1, width)
    engine.SetSourceResolution(dpi)
    if not engine.Recognize(int(min(1000 * seconds + 2, _LONGEST_WAIT))):
        raise RuntimeError("it could not read the page")
    found = engine.GetHOCRText(0), engine.GetUTF8Text()
    engine.Clear()
    engine.ClearAdaptiveClassifier()  # What one page has taught it must not change the next.
    _idle[model].append(engine)
    return found


def _take(model: Model) -> Any:
    try:
        return _idle[model].pop()
    except IndexError:
        os.environ.setdefault("OMP_THREAD_LIMIT", "1")  # Pages, and not threads, share the cores.
        languages = "+".join(model.languages)
        engine = import_module("tesserocr").PyTessBaseAPI(
            path=model.folder, lang=languages, oem=model.engine_mode
        )
    if missing := set(model.languages) - set(engine.GetLoadedLanguages()):
        raise RuntimeError(f"it cannot load {min(missing)}")
    return engine
