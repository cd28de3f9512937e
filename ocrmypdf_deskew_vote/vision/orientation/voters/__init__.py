"""The voters on orientation, one file each. `vote.py` asks them, the cheapest first."""
