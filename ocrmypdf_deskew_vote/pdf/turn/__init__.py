"""Turning a PDF page without loss. `page.py` does it, with the help of the other files."""
