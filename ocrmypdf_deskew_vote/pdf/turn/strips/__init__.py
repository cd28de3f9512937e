"""Joining the strips or tiles of a scan into one image, without changing a pixel.

Viewers place each image on whole screen pixels and smooth its edges. On a level page that does
not show, but turned strips get false italics, ragged letters and pale seams.
"""
