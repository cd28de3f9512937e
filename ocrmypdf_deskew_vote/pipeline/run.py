"""The pipeline. The plugin, `deskew-vote` and the hot folder all send their scans through it."""

from collections.abc import Callable

from ocrmypdf_deskew_vote.pipeline.steps.assemble import assemble
from ocrmypdf_deskew_vote.pipeline.steps.collate import collate
from ocrmypdf_deskew_vote.pipeline.steps.cut import cut
from ocrmypdf_deskew_vote.pipeline.steps.cut_by_text import cut_by_text
from ocrmypdf_deskew_vote.pipeline.steps.drop_nonsense import drop_nonsense
from ocrmypdf_deskew_vote.pipeline.steps.look import look
from ocrmypdf_deskew_vote.pipeline.steps.name import name
from ocrmypdf_deskew_vote.pipeline.steps.ocr import ocr
from ocrmypdf_deskew_vote.pipeline.steps.read import read
from ocrmypdf_deskew_vote.pipeline.steps.reuse import reuse
from ocrmypdf_deskew_vote.pipeline.steps.select import select
from ocrmypdf_deskew_vote.pipeline.steps.turn import turn
from ocrmypdf_deskew_vote.pipeline.steps.weigh import weigh
from ocrmypdf_deskew_vote.pipeline.work import Work

Step = Callable[[Work], None]

DECIDING: tuple[Step, ...] = (
    read,  # Whatever a scanner wrote becomes sound pages.
    collate,  # Fronts and backs are put in order.
    reuse,  # Pages that an earlier result holds need no further work.
    look,  # Each page is looked at once, for its skew, its rotation, blankness and codes.
    weigh,  # The pages settle one another's doubts.
    cut,  # The findings become a plan: which pages are dropped, and where documents begin.
)
TURNING: tuple[Step, ...] = (
    select,  # The kept pages are gathered in batches of whole documents.
    turn,  # They are turned without loss.
)
FINISHING: tuple[Step, ...] = (
    drop_nonsense,  # A text layer that is no text is taken off, if OCR will make a new one.
    ocr,  # They get their text, if OCR is asked for.
    cut_by_text,  # Page numbers and first-page text begin further documents.
    assemble,  # Each document becomes a PDF.
    name,  # It gets its name and title from its text.
)


def run(work: Work, steps: tuple[Step, ...] = DECIDING + TURNING + FINISHING) -> None:
    """Take the steps in order. `detect` stops after `DECIDING`, and the plugin after `TURNING`."""
    for step in steps:
        if not work.untouchable or step is name:
            step(work)
