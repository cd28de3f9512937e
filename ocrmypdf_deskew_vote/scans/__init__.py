"""Whatever a scanner wrote in, sound pages out. `reading.py` is the way in."""
