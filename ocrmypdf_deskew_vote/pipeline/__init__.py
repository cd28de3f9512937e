"""The way of a scan through the library. `run.py` lists the steps, and each has a file."""
