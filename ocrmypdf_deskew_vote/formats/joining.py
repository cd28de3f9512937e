"""What all code that joins strips into one image has in common, in a TIFF or in a PDF."""

Size = tuple[int, int]
"""A size is a width and a height."""


class NotJoinable(Exception):
    """These strips cannot be made one image exactly."""
