"""OpenCV's warp beside Pillow's, at the sizes of Vučković and Arizanović 2017, table 1.

python -m benchmarks.warp
"""

import timeit

import cv2
import numpy as np
from PIL import Image

from ocrmypdf_deskew_vote.evaluation.drawn import letter

SIZES = ((1249, 1249), (4148, 4068))
KERNELS = {
    "nearest": (cv2.INTER_NEAREST, Image.Resampling.NEAREST),
    "bicubic": (cv2.INTER_CUBIC, Image.Resampling.BICUBIC),
}
"""The paper takes the nearest pixel. `deskew_image` is bicubic."""
ANGLE = 7.0


def milliseconds(work, *arguments, **options) -> float:
    return 1000 * min(timeit.repeat(lambda: work(*arguments, **options), number=1, repeat=5))


def main() -> None:
    cv2.setNumThreads(1)
    print("| Pixels | Kernel | OpenCV | Against Pillow |\n|---|---|---|---|")
    for size in SIZES:
        page = cv2.resize(letter(np.random.default_rng(0)), size)
        matrix = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), ANGLE, 1)
        for name, (flag, resampling) in KERNELS.items():
            ours = milliseconds(cv2.warpAffine, page, matrix, size, flags=flag)
            theirs = milliseconds(Image.fromarray(page).rotate, ANGLE, resampling)
            print(f"| {size[0]}×{size[1]} | {name} | {ours:.0f} ms | {ours / theirs:.2f}× |")


if __name__ == "__main__":
    main()
