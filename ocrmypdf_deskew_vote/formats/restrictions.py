"""The restrictions of a PDF that opens without a password."""

import pikepdf

_WORDS = {
    "print_lowres": "printing",
    "print_highres": "printing in full quality",
    "extract": "copying",
    "modify_other": "changing",
    "modify_annotation": "commenting",
    "modify_form": "filling in forms",
    "modify_assembly": "rearranging pages",
}


def restrictions_of(pdf: pikepdf.Pdf) -> str:
    """The restrictions in words, such as "no printing or copying"; empty if there are none."""
    allowed = pdf.allow._asdict()
    allowed["print_highres"] |= not allowed["print_lowres"]  # "No printing" says it all.
    words = [word for name, word in _WORDS.items() if not allowed[name]]
    if not words:
        return ""
    return "no " + " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
