"""The step that cuts the documents further by what their pages say, once OCR has read them."""

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.pipeline.texts import texts_of
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack import cuts


def cut_by_text(work: Work) -> None:
    """Set the final `plan`, `doubts` and `reasons`, if `cut` has left that to this step."""
    if work.before_text is None:
        return
    texts: dict[int, PageText] = {}
    for batch in work.batches:
        texts |= texts_of(work, batch.path, batch.pages)
    work.take(cuts.cut_by_text(work.before_text, texts, work.request.rules))
