"""What was read as plain text, for the sidecar file."""

from itertools import groupby

from ocrmypdf_deskew_vote.ocr.layer.spelling import as_typed
from ocrmypdf_deskew_vote.ocr.words import PageText


def plain_text(text: PageText) -> str:
    """Return a line of text for each line, with an empty one between paragraphs."""
    paragraphs = groupby(text.lines, lambda line: line.paragraph)
    return "\n".join("".join(as_typed(line.text) + "\n" for line in ls) for _, ls in paragraphs)
