"""Turns images and image files."""
