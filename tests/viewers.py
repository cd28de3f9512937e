"""A PDF in real viewers: every page in colour as five draw it, and what four find in it."""

import base64
import json
import re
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
_FIND = """async ([data, queries]) => {
  const pdfjs = await import("/legacy/build/pdf.min.mjs");
  pdfjs.GlobalWorkerOptions.workerSrc = "/legacy/build/pdf.worker.min.mjs";
  const {EventBus, FindState, PDFFindController} = await import("/legacy/web/pdf_viewer.mjs");
  const pdf = await pdfjs.getDocument({data: atob(data)}).promise;
  const eventBus = new EventBus(), linkService = {page: 1, pagesCount: pdf.numPages}, found = [];
  new PDFFindController({eventBus, linkService, delay: 0}).setDocument(pdf);
  for (const query of queries) {
    const state = await new Promise(resolve => {
      eventBus.on("updatefindcontrolstate", e => e.state == FindState.PENDING || resolve(e.state));
      eventBus.dispatch("find", {type: "again", query});
    });
    if (state != FindState.NOT_FOUND) found.push(query);
  }
  await pdf.destroy();
  return found;
}"""
_MUPDF_FIND = """var path = scriptArgs[0];
var pdf = Document.openDocument ? Document.openDocument(path) : new Document(path);
print(JSON.stringify(%s.map(function (query) {
  for (var number = 0; number < pdf.countPages(); number++)
    if (pdf.loadPage(number).search(query).length) return true;
  return false;
})));"""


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


def _printed_by(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout.decode()


def poppler_text(path, *flags):
    """What pdftotext gives, less the marks that it puts around right-to-left text."""
    return re.sub("[\u202a-\u202c]", "", _printed_by("pdftotext", *flags, path, "-"))


def found_by_poppler(path, queries):
    text = poppler_text(path)
    return [query for query in queries if query in text]


def found_by_pdfium(path, queries):
    with pypdfium2.PdfDocument(path) as pdf:
        pages = [page.get_textpage() for page in pdf]
        return [query for query in queries if any(p.search(query).get_next() for p in pages)]


def found_by_mupdf(path, queries):
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "find.js")
        script.write_text(_MUPDF_FIND % json.dumps(queries, ensure_ascii=False), encoding="utf-8")
        found = json.loads(_printed_by("mutool", "run", script, path))
    return [query for query, is_found in zip(queries, found, strict=True) if is_found]


@contextmanager
def pdfjs():
    """Gives a viewer like the others."""

    def draw(path, dpi):
        pictures = tab.evaluate(_DRAW, [base64.b64encode(path.read_bytes()).decode(), dpi / 72])
        return [_decoded(base64.b64decode(picture)) for picture in pictures]

    with _pdfjs_tab() as tab:
        yield draw


@contextmanager
def pdfjs_finder():
    """Gives a search like the others, by the code behind the find bar of pdf.js."""

    def found_by_pdfjs(path, queries):
        return tab.evaluate(_FIND, [base64.b64encode(path.read_bytes()).decode(), queries])

    with _pdfjs_tab() as tab:
        yield found_by_pdfjs


@contextmanager
def _pdfjs_tab():
    """Chromium's requests are all answered from disk."""
    assert PDFJS.is_dir(), "pdf.js is missing; scripts/test installs it"

    def serve(route):
        name = route.request.url.removeprefix("http://pdfjs.test/")
        if (PDFJS / name).is_file():
            route.fulfill(path=PDFJS / name)
        else:
            route.fulfill(content_type="text/html", body="")

    offline = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
        tab = browser.new_page()
        tab.route("**/*", serve)
        tab.goto("http://pdfjs.test/")
        yield tab
        browser.close()
