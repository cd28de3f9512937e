"""The measures of the patch codes that end a document, for finding them and for printing them."""

NARROW_INCHES = 0.08
WIDE = 2.5
"""The width of a wide bar, in narrow bars."""
PATTERNS = {"T": "nWnW", "II": "WnnW", "III": "WnWn"}
"""The bars from the sheet's edge inwards. Patches 1, 4 and 6 only switch a scanner's modes."""
