"""Measurements of a page's ink, which the detectors and the doubts share."""
