"""A prepared page in, a verdict on its skew out. `election.py` puts the folders together."""
