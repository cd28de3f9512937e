"""Every page of a PDF in colour, as five real renderers draw it."""

import base64
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
from playwright.sync_api import sync_playwright

PDFJS = Path(sys.prefix) / "pdfjs" / "node_modules" / "pdfjs-dist"
_DRAW = """async ([data, scale]) => {
  const pdfjs = await import("/legacy/build/pdf.min.mjs");
  pdfjs.GlobalWorkerOptions.workerSrc = "/legacy/build/pdf.worker.min.mjs";
  const pdf = await pdfjs.getDocument({data: atob(data), wasmUrl: "/wasm/"}).promise;
  const pictures = [];
  for (let number = 1; number <= pdf.numPages; number++) {
    const page = await pdf.getPage(number), viewport = page.getViewport({scale});
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [viewport.width, viewport.height];
    await page.render({canvas, viewport, intent: scale > 2 ? "print" : "display"}).promise;
    pictures.push(canvas.toDataURL().split(",")[1]);
  }
  await pdf.destroy();
  return pictures;
}"""


def _decoded(data):
    return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)


def _written_by(*command):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True)
        return [_decoded(file.read_bytes()) for file in sorted(Path(folder).iterdir())]


def pdfium(path, dpi):
    with pypdfium2.PdfDocument(path) as pdf:
        return [np.array(page.render(scale=dpi / 72).to_numpy()[:, :, :3]) for page in pdf]


def splash(path, dpi):
    return _written_by("pdftoppm", "-r", dpi, path, "page")


def cairo(path, dpi):
    return _written_by("pdftocairo", "-tiff", "-r", dpi, path, "page")


def mupdf(path, dpi):
    return _written_by("mutool", "draw", "-r", dpi, "-o", "%03d.ppm", path)


@contextmanager
def pdfjs():
    """Gives a viewer like the others. Chromium's requests are all answered from disk."""
    assert PDFJS.is_dir(), "pdf.js is missing; scripts/test installs it"

    def serve(route):
        name = route.request.url.removeprefix("http://pdfjs.test/")
        if (PDFJS / name).is_file():
            route.fulfill(path=PDFJS / name)
        else:
            route.fulfill(content_type="text/html", body="")

    def draw(path, dpi):
        pictures = tab.evaluate(_DRAW, [base64.b64encode(path.read_bytes()).decode(), dpi / 72])
        return [_decoded(base64.b64decode(picture)) for picture in pictures]

    offline = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        tab = browser.new_page()
        tab.route("**/*", serve)
        tab.goto("http://pdfjs.test/")
        yield draw
        browser.close()
