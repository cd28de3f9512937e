"""Training pages without text: music, drawings, pictures, codes and dirt."""

import random

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from scripts.orientation.texts import Library

WIDTH, HEIGHT = 560, 360


def draw_no_text(library: Library, rng: np.random.Generator) -> Grey:
    page = np.full((HEIGHT, WIDTH), 255, np.uint8)
    kind = random.choice([_music, _music, _drawing, _drawing, _clouds, _leaves, _dirt, _pattern])
    if kind is _music:
        return _music(page, library)
    return kind(page, rng)


def clouds(shape: tuple[int, ...], grain: float, rng: np.random.Generator) -> NDArray[np.float32]:
    """Smooth noise of about unit spread."""
    cells = [max(2, int(side / grain / random.uniform(1, 2))) for side in shape]
    noise = rng.standard_normal(cells, np.float32)
    return np.asarray(cv2.resize(noise, shape[::-1], interpolation=cv2.INTER_CUBIC))


def _music(page: Grey, library: Library) -> Grey:
    image = Image.fromarray(page)
    pen, space = ImageDraw.Draw(image), random.randint(8, 16)
    font = ImageFont.truetype(library.font_named("NotoMusic"), 4 * space)
    signs = "\U0001d15e\U0001d15f\U0001d15f\U0001d160\U0001d161\U0001d13d\U0001d13e\U0001d11e♭♯♮"
    for top in range(2 * space, HEIGHT, 9 * space):
        for line in range(5 * (random.random() < 0.7)):  # Faint staves drop out of a scan.
            pen.line([0, top + line * space, WIDTH, top + line * space], random.choice([0, 150]))
        for x in range(0, WIDTH, int(space * random.uniform(1.8, 4))):
            y = top + random.randint(0, 14) * space // 2
            pen.text((x, y), random.choice(signs), 0, font, anchor="ls")
            if random.random() < 0.2:
                ends = [x, y - 3 * space, x + 4 * space, y - random.randint(2, 4) * space]
                pen.line(ends, 0, space // 2)
    return np.array(image)


def _drawing(page: Grey, rng: np.random.Generator) -> Grey:
    for _ in range(random.randint(20, 120)):
        x, y, size = random.randrange(WIDTH), random.randrange(HEIGHT), random.randint(4, 60)
        pen = (0, random.randint(1, 3), cv2.LINE_AA)
        match random.randrange(4):
            case 0:
                axes = size // 2, random.randint(2, size)
                cv2.ellipse(
                    page, (x, y), axes, random.randrange(180), 0, random.randint(90, 500), *pen
                )
            case 1:
                cv2.rectangle(page, (x, y), (x + size, y + random.randint(0, 30)), *pen)
            case 2:
                points = rng.normal(0, size / 4, (random.randint(2, 6), 2)).cumsum(0)
                cv2.polylines(page, [np.add(points, (x, y)).astype(np.int32)], False, *pen)
            case _:
                slant, step = random.randint(-20, 20), random.randint(5, 12)
                for left in range(x, x + 2 * size, step):
                    cv2.line(page, (left, y), (left + slant, y + size // 2), *pen)
    return page


def _clouds(page: Grey, rng: np.random.Generator) -> Grey:
    roughness = random.uniform(0, 0.8)
    noise = sum(clouds(page.shape, grain, rng) * grain**roughness for grain in (2, 4, 8, 16, 40))
    noise = noise / np.std(noise)
    if random.random() < 0.4:
        noise = np.abs(noise) * 2 - 1.5  # Veins, cracks and twigs.
    return np.asarray((150 + random.uniform(20, 90) * noise).clip(0, 255), np.uint8)


def _leaves(page: Grey, rng: np.random.Generator) -> Grey:
    """Overlapping shapes of all sizes, which have the statistics of a photograph."""
    slim = random.uniform(0.1, 1)
    for size in np.sort(3 / rng.uniform(0.03, 1, 900))[::-1]:
        centre, axes = (
            (random.randrange(WIDTH), random.randrange(HEIGHT)),
            (int(size * 2), int(size * slim) + 1),
        )
        cv2.ellipse(page, centre, axes, random.randrange(180), 0, 360, random.randrange(256), -1)
    return page


def _dirt(page: Grey, rng: np.random.Generator) -> Grey:
    """Specks, in streaks as edges, folds and show-through leave them."""
    streaks = np.repeat(clouds((HEIGHT, 2), random.uniform(3, 12), rng)[:, :1], WIDTH, axis=1)
    noise = clouds(page.shape, random.uniform(1.5, 5), rng) + streaks * random.uniform(0.3, 1.2)
    page[noise > random.uniform(0.6, 2.4)] = 0
    return page


def _pattern(page: Grey, rng: np.random.Generator) -> Grey:
    """Barcodes, matrix codes, and rows of holes, boxes or dashes."""
    if random.random() < 0.5:
        cells = random.choice([(8, 200), (12, 150), (60, 90), (40, 60)])
        bits = np.where(rng.random(cells) < 0.5, 0, 255).astype(np.uint8)
        bits[:: random.choice([2, 3, 9])] = 255
        return np.asarray(cv2.resize(bits, (WIDTH, HEIGHT), interpolation=cv2.INTER_NEAREST))
    for y in range(20, HEIGHT, 50):
        size, pen, round_ = random.randint(3, 12), random.choice([-1, 1, 2]), random.random() < 0.5
        start, end = random.choice([(0, 360), (0, 180), (90, 300), (180, 360)])
        for x in range(0, WIDTH, int(size * random.uniform(2.3, 4))):
            if round_:
                cv2.ellipse(page, (x, y), (size, size), 0, start, end, 0, pen)
            else:
                cv2.rectangle(page, (x - size, y), (x + size, y + size), 0, pen)
    return page
