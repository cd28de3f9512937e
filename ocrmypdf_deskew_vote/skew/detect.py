"""Pixels in, verdict out."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew.pixels import Source, to_grey
from ocrmypdf_deskew_vote.verdict import Verdict, Vote


def detect_skew(image: Source, settings: Settings | None = None) -> Verdict:
    """Find the skew of one page."""
    settings = settings or Settings()
    grey = to_grey(image)
    if min(grey.shape) < 16:
        return Verdict(0.0, 0.0, False, blank=True, reason="the image is too small")
    scale = min(1.0, 1200 / max(grey.shape))
    size = max(1, round(grey.shape[1] * scale)), max(1, round(grey.shape[0] * scale))
    small = np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), np.uint8)
    ink = cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, np.ones((9, 9), np.uint8))
    ys, xs = np.nonzero(ink > 50)
    if len(xs) < 200:
        return Verdict(0.0, 0.0, False, blank=True, reason="the sheet is blank")
    step = len(xs) // 20000 + 1
    jitter = np.random.default_rng(0).random(len(xs[::step]))
    x, y = xs[::step], ys[::step] + jitter

    def score(angle: float) -> float:
        rows = x * np.sin(np.radians(angle)) + y * np.cos(np.radians(angle))
        return float((np.diff(np.bincount((rows + 2000).astype(int))) ** 2).sum())

    angles = np.arange(-45, 45, 0.4)
    scores = np.array([score(a) for a in angles])
    best = float(max(angles[scores.argmax()] + np.arange(-0.4, 0.4, 0.02), key=score))
    confidence = float(1 - np.median(scores) / scores.max())
    trusted = confidence >= settings.threshold and abs(best) <= settings.max_angle
    votes = (Vote("projection", best, confidence),)
    return Verdict(best, confidence, trusted, votes, reason="" if trusted else "no clear lines")
