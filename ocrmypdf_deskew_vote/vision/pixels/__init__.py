"""Pixels, prepared once for all that looks at a page."""
