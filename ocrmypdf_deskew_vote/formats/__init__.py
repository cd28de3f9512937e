"""Whatever a scanner wrote goes in, and sound pages come out. `scan.py` is the way in."""
