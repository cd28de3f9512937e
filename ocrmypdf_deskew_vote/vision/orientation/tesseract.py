"""Running Tesseract for the voters that ask it, and for the title of a separator sheet."""

import io
import logging
import os
import subprocess
from collections.abc import Sequence

from PIL import Image

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

TIMEOUT = 120
"""How many seconds Tesseract may take, for work that takes one or two on an idle machine."""

log = logging.getLogger(__name__)


def run_tesseract(pages: Sequence[Grey], *arguments: str) -> str:
    """What Tesseract prints, or "" if it is absent, lacks its data or fails: the vote goes on."""
    first, *others = (Image.fromarray(page) for page in pages)
    tiff = io.BytesIO()
    first.save(tiff, "TIFF", save_all=True, append_images=others, dpi=(300, 300))
    try:
        done = subprocess.run(
            ["tesseract", "stdin", "stdout", *arguments],
            input=tiff.getvalue(),
            capture_output=True,
            check=True,
            timeout=TIMEOUT,
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},
        )
    except (OSError, subprocess.SubprocessError) as error:
        log.debug("Tesseract gave no answer: %s", error)
        return ""
    return done.stdout.decode(errors="replace")


def read_table(picture: Grey, languages: Sequence[str] = ()) -> str:
    """Return Tesseract's table of the words in one upright column of text, of any sizes."""
    names = "+".join(name for name in languages if name != "osd" and not name.endswith("_vert"))
    return run_tesseract(
        [picture], "-l", names or "eng", "--psm", "4", "-c", "tessedit_create_tsv=1"
    )
