"""The vote on drawn pages in every script: `python -m scripts.orientation.check --root FOLDER`.

With `UNSEEN_PACKAGES` and the translations unpacked in the folder, the fonts are ones that the
classifier has never seen. Pages have 1, 3 or 12 lines. It needs `pip install fonttools`.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ocrmypdf_deskew_vote import Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation.looks import turn
from ocrmypdf_deskew_vote.evaluation.orientation import Answer, tally, tally_table
from ocrmypdf_deskew_vote.evaluation.scoring import timed
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from scripts.orientation.crops import draw_block, worn
from scripts.orientation.texts import SCRIPTS, Library, Script

UNSEEN_PACKAGES = """
fonts-arphic-uming fonts-bpg-georgian fonts-farsiweb fonts-gargi fonts-gfs-didot fonts-go
fonts-hack-ttf fonts-humor-sans fonts-khmeros fonts-klee fonts-lao fonts-lato fonts-ldco
fonts-linuxlibertine fonts-lklug-sinhala fonts-lobster fonts-lohit-beng-bengali fonts-lohit-gujr
fonts-lohit-guru fonts-lohit-knda fonts-lohit-orya fonts-lohit-taml fonts-lohit-telu
fonts-mph-2b-damase fonts-nafees fonts-nakula fonts-nanum fonts-roboto-slab fonts-sil-abyssinica
fonts-sil-ezra fonts-sil-lateef fonts-sil-padauk fonts-smc-rachana fonts-tibetan-machine
fonts-tlwg-kinnari-ttf fonts-tlwg-loma-ttf fonts-vlgothic fonts-vollkorn fonts-wqy-microhei
"""
UNTAUGHT = (
    Script("CHEROKEE", 0, block=(0x13A0, 0x13F4)),
    Script("CANADIAN", 0, block=(0x1401, 0x14D0)),
    Script("TIFINAGH", 0, block=(0x2D30, 0x2D65)),
    Script("NKO", 0, block=(0x07CA, 0x07E7)),
    Script("JAVANESE", 0, block=(0xA98F, 0xA9B2)),
    Script("YI", 0, block=(0xA000, 0xA200)),
    Script("COPTIC", 0, block=(0x2C80, 0x2CB1)),
    Script("OL CHIKI", 0, block=(0x1C5A, 0x1C77)),
    Script("VAI", 0, block=(0xA500, 0xA5FF)),
    Script("ADLAM", 0, block=(0x1E922, 0x1E943)),
)
"""Scripts that the classifier has never seen."""
SIDE = 1300


def pages(library: Library, script: Script, count: int, rng: np.random.Generator) -> Iterator[Grey]:
    for index in range(count):
        size = random.randint(20, 30)
        block = draw_block(library, script, size, (30, (2, 5, 19)[index % 3]))
        block = worn(block, size, rng)[:1100, :1100]
        paper = int(np.percentile(block, 70))
        page = np.pad(
            block, [(100, SIDE - 100 - side) for side in block.shape], constant_values=paper
        )
        yield turn(page, random.uniform(-3, 3), paper)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--root", type=Path, default=Path("/"))
    parser.add_argument("--pages", type=int, default=12, help="of each script")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument(
        "--untaught", action="store_true", help="in place of the training's scripts"
    )
    args = parser.parse_args()
    random.seed(args.seed)
    rng, library, answers = np.random.default_rng(args.seed), Library(args.root), {}
    for script in UNTAUGHT if args.untaught else SCRIPTS:
        if not all(library.fonts(script, each) for each in script.languages.split() or [""]):
            continue
        for page in pages(library, script, args.pages, rng):
            for turns in (0, random.randint(1, 3)):
                image = np.rot90(page, turns - (script.name == "MONGOLIAN"))
                found = timed(lambda image=image: detect_skew(image, Settings(orient=True)))
                verdict = found.value
                answer = Answer(
                    90 * turns, verdict.rotation, bool(verdict.rotation_doubt), found.seconds
                )
                answers.setdefault(script.name.lower(), []).append(answer)
    answers["all"] = [answer for each in answers.values() for answer in each]
    print(tally_table({name: tally(each) for name, each in answers.items()}))


if __name__ == "__main__":
    main()
