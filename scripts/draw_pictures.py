"""Make the manual's pictures from real runs: `python -m scripts.draw_pictures`."""

import tempfile
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote import deskew_pdf
from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.evaluation import drawn, looks
from ocrmypdf_deskew_vote.vision.pixels.prepare import prepare
from tests.daemon.office import Office
from tests.daemon.scans import encrypted, saved
from tests.daemon.web.site import Site, chromium
from tests.scans import ROOT, SAMPLES

PICTURES = ROOT / "docs" / "img"
_PICTURES_LOADED = "() => [...document.querySelectorAll('main img')].every(i => i.naturalWidth)"
_SHORTEN_PATHS = """folder => document.querySelectorAll(".about > span").forEach(
    span => span.textContent = span.textContent.replace(folder, "/srv/scans"))"""


def before_and_after(folder: Path) -> None:
    (page,) = deskew_pdf(SAMPLES / "invoice.pdf", folder / "after.pdf").pages
    sides = {
        f"As scanned: {page.angle:+.2f}°": SAMPLES / "invoice.pdf",
        "Turned, with the same image bytes": folder / "after.pdf",
    }
    picture = Image.new("RGB", (1250, 470), "#dde1e7")
    for column, (caption, path) in enumerate(sides.items()):
        sheet = pypdfium2.PdfDocument(path)[0].render(scale=3).to_pil().reduce(3)
        left = 20 + 615 * column
        picture.paste(sheet.crop((0, 30, 595, 435)), (left, 45))
        ImageDraw.Draw(picture).text((left, 12), caption, "#1a1f29", ImageFont.load_default(20))
    picture.quantize(64).save(PICTURES / "before-after.png", optimize=True)


def the_vote(folder: Path) -> None:
    main(["compare", str(SAMPLES / "invoice.pdf"), "--output", str(folder / "compare.png")])
    Image.open(folder / "compare.png").quantize(64).save(PICTURES / "compare.png", optimize=True)


def the_ink() -> None:
    """A hard scan, and the weight that each pixel of it has in the vote."""
    rng = np.random.default_rng(3)
    page = prepare(looks.streaks(looks.frame(drawn.form(rng), 7, rng), 0, rng))
    weights = np.full_like(page.grey, 255)
    weights[page.y.astype(int), page.x.astype(int)] = 255 - 255 * page.weight.clip(0, 1)
    picture = Image.fromarray(np.hstack([page.grey, weights])[: len(weights) // 2]).reduce(2)
    picture.quantize(16).save(PICTURES / "ink.png", optimize=True)


def review_page(folder: Path) -> None:
    """A low maximum angle makes the crooked invoice come up for review."""
    office = Office(folder)
    try:
        office.configure("[inbox.deskew]\nmax_angle = 5")
        with (
            pikepdf.open(SAMPLES / "stack.pdf") as stack,
            pikepdf.open(SAMPLES / "invoice.pdf") as more,
        ):
            stack.pages.extend(more.pages)
            office.drop("post.pdf", saved(stack))
        site = Site(office, "--drop-blanks", "--split")
        office.drop("payslip.pdf", encrypted())
        site.until_counts(done=1, failed=1)
        (scan,) = site.get("/api/v1/documents?state=done").json["items"]
        site.post(f"/api/v1/documents/{scan['id']}/results/1/name", {"name": "Archive letter"})
        paths = {"overview": "", "review": "review", "scan": f"scans/{scan['id']}?page=7"}
        with chromium() as browser:
            tab = browser.new_page(viewport={"width": 1400, "height": 830})
            for name, path in paths.items():
                tab.goto(f"{site.url}/{path}", wait_until="networkidle")
                tab.wait_for_function(_PICTURES_LOADED)
                tab.evaluate(_SHORTEN_PATHS, str(folder))
                tab.screenshot(path=PICTURES / f"{name}.png")
    finally:
        office.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        before_and_after(Path(scratch))
        the_vote(Path(scratch))
        the_ink()
        review_page(Path(scratch))
