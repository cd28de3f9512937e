"""Pages that are typed as text, in which two or more spaces part the phrases of a line."""

import re
from datetime import date

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack.dates import find_date

ARRIVED = date(2026, 6, 15)


def page(text):
    phrases = (
        Phrase(match[0], match.start() / 100, row / 60, match.end() / 100, (row + 0.8) / 60)
        for row, line in enumerate(text.splitlines())
        for match in re.finditer(r"\S+(?: \S+)*", line)
    )
    return PageText(text, tuple(phrases))


def day_in(*texts, languages="eng", order=None, arrived=ARRIVED):
    found = find_date([page(text) for text in texts], languages.split(), order, arrived)
    return found and found.day.isoformat()
