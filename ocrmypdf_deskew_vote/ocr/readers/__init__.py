"""Tesseract, and the second reader that is asked where Tesseract is in doubt."""
