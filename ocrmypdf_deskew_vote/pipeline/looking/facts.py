"""What kind of sheet a page is: blank, a separator, or one with a barcode."""

from dataclasses import replace
from functools import partial

from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.stack.rules import Rules
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness
from ocrmypdf_deskew_vote.vision.codes.barcodes import find_barcodes
from ocrmypdf_deskew_vote.vision.codes.patch_codes import locate_patch_code
from ocrmypdf_deskew_vote.vision.codes.separators import is_only_separator
from ocrmypdf_deskew_vote.vision.orientation.tesseract import read_table
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey


def find_facts(
    grey: Grey,
    dpi: float,
    skew: float,
    blankness: Blankness,
    rules: Rules,
    languages: tuple[str, ...],
) -> Facts:
    """Return those facts about a page that the rules ask for."""
    facts = Facts(blankness.kind, blankness.reason)
    if facts.is_blank:
        return facts
    patch = locate_patch_code(grey, dpi) if rules.split else None
    codes = find_barcodes(grey, dpi, skew) if rules.need_barcodes else []
    patch_code = patch.name if patch else None
    facts = Facts(facts.blank, facts.reason, patch_code, tuple(code.text for code in codes))
    if not facts.is_separator(rules):
        return facts
    own = [code for code in codes if rules.is_separator([code.text])]
    others = [code for code in codes if not rules.is_separator([code.text])]
    read = partial(read_table, languages=languages)
    only = is_only_separator(grey, dpi, patch, own, others, read)
    return replace(facts, more_than_separator=not only)
