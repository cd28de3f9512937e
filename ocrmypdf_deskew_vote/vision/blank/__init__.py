"""Whether a page is blank. `blankness.py` decides, and the other files find its marks."""
