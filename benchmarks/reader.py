"""CPU time and memory of turning a scan into PDF pages, beside Pillow and img2pdf.

python -m benchmarks.reader
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import img2pdf
import numpy as np
import pikepdf
from PIL import Image, ImageSequence

from ocrmypdf_deskew_vote.formats import tiff  # noqa: F401  The daemon loads it before any job.
from ocrmypdf_deskew_vote.formats.scan import open_scan
from ocrmypdf_deskew_vote.pdf.survey.render import render_pages

A4 = (2480, 3508)


def ours(source: Path, output: Path) -> None:
    with open_scan(source) as scan:
        if not scan.unchanged:
            scan.save(output)


def peer(source: Path, output: Path) -> None:
    """Decode each picture to find damage, and let img2pdf embed it."""
    if source.suffix == ".pdf":
        with pikepdf.open(source) as pdf:
            for page in pdf.pages:
                for image in page.Resources.XObject.values():
                    Image.open(io.BytesIO(image.read_raw_bytes())).load()
        return
    with Image.open(source) as image:
        for frame in ImageSequence.Iterator(image):
            frame.load()
    output.write_bytes(img2pdf.convert(source))


def write_files(folder: Path) -> None:
    page = Image.fromarray(next(render_pages(Path("samples/letter.pdf")))).resize(A4)
    grain = np.random.default_rng(0).integers(0, 12, (*A4[::-1], 3), np.uint8)
    colour = Image.fromarray(np.asarray(page.convert("RGB")).clip(12) - grain)
    fax = page.convert("1", dither=Image.Dither.NONE)
    colour.save(folder / "colour.jpg", quality=85, dpi=(300, 300))
    colour.convert("L").save(folder / "grey.png", dpi=(300, 300))
    colour.save(folder / "colour.tif", compression="tiff_lzw", dpi=(300, 300))
    pages = {"save_all": True, "append_images": [fax] * 19, "dpi": (300, 300)}
    fax.save(folder / "fax-20.tif", compression="group4", **pages)
    (folder / "colour-20.pdf").write_bytes(img2pdf.convert([folder / "colour.jpg"] * 20))


def measure(way: str, source: Path) -> list[float]:
    """Seconds, and megabytes above the imports, in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.reader", way, str(source)]
    return [float(word) for word in subprocess.check_output(command).split()]


def main() -> None:
    if len(sys.argv) == 3:
        source = Path(sys.argv[2])
        if sys.argv[1] == "write":
            write_files(source)
            return
        memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
        {"ours": ours, "peer": peer}[sys.argv[1]](source, source.with_name(".out"))
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
        print(time.process_time() - start, grown / 1024)
        return
    with tempfile.TemporaryDirectory() as folder:
        measure("write", Path(folder))  # A child would inherit this process's peak of memory.
        print(f"{'file':14} {'seconds':>8} {'peer':>6} {'ratio':>6} {'MB':>5} {'peer':>5}")
        for source in sorted(Path(folder).iterdir()):
            (seconds, memory), (peers, peer_memory) = (measure(w, source) for w in ("ours", "peer"))
            times = f"{seconds:8.2f} {peers:6.2f} {seconds / peers:6.2f}"
            print(f"{source.name:14} {times} {memory:5.0f} {peer_memory:5.0f}")


if __name__ == "__main__":
    main()
