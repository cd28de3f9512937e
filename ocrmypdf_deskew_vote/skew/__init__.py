"""A prepared page in, a verdict on its skew out. `detect.py` puts the folders together."""
