"""What happened and what to do, in a clerk's words.

The library and the log speak to whoever set the daemon up, and name flags and figures. The pages
say the same without them, and keep the exact words in a fold.
"""

import re
from dataclasses import dataclass

from deskew_vote_daemon.review.views import Reason
from deskew_vote_daemon.web.wording import QUESTIONS, sentence

_ADMIN = "whoever set up the scan folder"
_Rewordings = tuple[tuple[str, str], ...]
"""Patterns and what takes their place. Each is tried in turn, on what the one before has left."""

_SKEW: _Rewordings = (
    (r"^it was turned.*", "It was straightened, but the angle may be wrong"),
    (r"^parts of the page lie.*", "Parts of the page lie at different angles"),
    (r"^the skew is beyond.*", "It is too crooked to be straightened without asking"),
    (r"^(there is )?too little on.*", "It has too little text to be sure, so it was left as it is"),
    (r"^it looks like a photo.*", "It looks like a photograph, so it was left as it is"),
    (r"^[a-z].*", "It may be crooked, but the angle is not clear, so it was left as it is"),
)
_REASONS: dict[str, _Rewordings] = {
    "skew": _SKEW,
    "rotation": ((r"^its lines do not agree.*", "some of its text seems to be upside down"),),
    "blank": ((r"^it has too few pixels.*", "the scan is too coarse to tell"),),
    "start": (
        (r".*pattern.*", "the text of this page could not be checked, so no cut was made"),
        (r"; it may begin a new document$", ""),
    ),
}
_TO_DO = {
    "missing": "Count the sheets on paper. If one was skipped, scan the document again.",
}
_CAUSES: _Rewordings = (
    (r"The PDF is encrypted with a password", "The PDF is locked with a password"),
    (r"so they cannot be collated", "so they do not pair up"),
    (r"^(A page has too many pixels\.).*", "A page is too large to be read."),
    (r"On page (\d+), \S+ pixels is past the limit.*", r"Page \1 is too large to be read."),
    (r"Page (\d+) has \S+ megapixels.*", r"Page \1 is too large to be read."),
    (r"Page (\d+) is in a coding of TIFF.*", r"Page \1 is in a format that cannot be read."),
    (r"^The inbox's options do not suit.*", "The scan folder's settings do not suit this file."),
    (r"^(OCRmyPDF cannot work|Something in this document stops).*", "This file cannot be read."),
    (r"^The job failed \d+ times.*", "Reading this file failed several times."),
    (r"^The job was ended at its time limit.*", "Reading this file took too long."),
)
_CURES: _Rewordings = (
    (
        r"Save a copy without the password.*?on the scanner\.",
        "Open it with its password, print it to a new PDF, and bring that in. "
        "If the scanner locked it, scan it again without a password.",
    ),
    (r"raise limits\.\w+", f"ask {_ADMIN} to raise the limit"),
    (r"raise --patience", f"ask {_ADMIN} to have it wait longer"),
    (r", or set ocr\.invalidate_digital_signatures;", ";"),
    (r"^Change them, then retry", f"Ask {_ADMIN} to change them, then retry"),
    (r"pair the pages up on the review page", "pair the pages up by hand"),
    (r"an inbox without duplex", "a scan folder for one-sided scans"),
    (r"Set the scanner to write PDF, or TIFF[^.]*", "Set the scanner to PDF, and scan it again"),
)
_REMARKS: _Rewordings = (
    (r"or else it fails after --patience", "or else it will fail after a while"),
    (r"as the scan is older than keep_days", "as the scan is too old"),
    (r"\bsupersedes\b", "takes the place of"),
    (r"text layers? of (.+?) w(?:as|ere) nonsense, and w\w+ replaced", r"text of \1 was read anew"),
    (r"repaired: [^;]*", "the file was damaged, and has been repaired"),
)
_FAULTS = {
    "inbox": "The scan folder cannot be reached, so new scans are not seen.",
    "outbox": "The outbox cannot be used, so documents are waiting.",
    "jobs": "Scans cannot be read just now, so they are waiting.",
    "delivery": "Documents cannot be delivered just now, so they are waiting.",
    "state": "The scan service cannot save its work, so scans are waiting.",
}


@dataclass(frozen=True)
class Advice:
    """What a clerk is told about a scan."""

    cause: str
    cure: str
    note: str
    details: str
    """The exact words, if the others leave something out."""


def advice(state: str, cause: str, cure: str, note: str) -> Advice:
    """Reword a scan's cause, cure and note. A scan in the queue waits for its surroundings."""
    if state in ("queued", "working", "delivering") and cause:
        plain = f"It is held up, and will be tried again. If this lasts, tell {_ADMIN}."
    else:
        plain = _reworded(_reworded(cause, _CAUSES), _REMARKS)
    exact = (cause, "" if "qpdf" in cure else cure, note)  # That command is of no use on a page.
    told = (plain, _reworded(cure, _CURES), remark(note))
    left_out = [sentence(a) for a, b in zip(exact, told, strict=True) if a and a != b]
    cause, cure, note = (each and sentence(each) for each in told)
    return Advice(cause, cure, note, details=" ".join(left_out))


def remark(text: str) -> str:
    return _reworded(text, _REMARKS)


def fault(part: str) -> str:
    """Say what a lasting problem of an inbox means. A part without a name is a receiver."""
    what = _FAULTS.get(part, "Another program is not being told of new documents.")
    return f"{what} If this lasts, tell {_ADMIN}."


def asked(doubt: Reason) -> dict[str, str]:
    """Return a doubt with its question, and its reason in a clerk's words."""
    words = sentence(_reworded(doubt.reason, _REASONS.get(doubt.kind, ())))
    return {
        "kind": doubt.kind,
        "reason": sentence(doubt.reason),
        "question": QUESTIONS[doubt.kind],
        "words": f"{words} {_TO_DO.get(doubt.kind, '')}".strip(),
    }


def _reworded(text: str, rewordings: _Rewordings) -> str:
    for pattern, words in rewordings:
        text = re.sub(pattern, words, text)
    return text
