"""Pixels in, verdict out."""
