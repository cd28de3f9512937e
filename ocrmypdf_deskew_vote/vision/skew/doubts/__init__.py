"""Reasons to leave a page alone, however well the detectors agree."""
