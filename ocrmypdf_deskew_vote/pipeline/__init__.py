"""The way of a scan through the library. `steps.py` lists the steps, and each has a file."""
