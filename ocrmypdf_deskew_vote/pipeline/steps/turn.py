"""The step that turns the crooked pages of each batch, without loss."""

from pikepdf import Page

from ocrmypdf_deskew_vote.model.report import PageReport, page_from_error
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import quarter_turns
from ocrmypdf_deskew_vote.pdf.turn.page import PageTurner
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work


def turn(work: Work) -> None:
    """Replace each batch's PDF if a page of it changes, and make `findings` say what was done."""
    chosen = work.to_turn()
    for batch in work.batches:
        for page in batch.pages:
            if page.page not in chosen and page not in work.finished:
                work.findings[page.page] = Finding(PageReport(page=page.page, action="skipped"))
        changing = {
            index: page.page
            for index, page in enumerate(batch.pages)
            if page.page in chosen and work.findings[page.page].changes_page
        }
        if changing:
            _turn_batch(work, batch, changing)


def _turn_batch(work: Work, batch: Batch, changing: dict[int, int]) -> None:
    """Turn the pages in `changing`, which gives each one's number in the scan by its index."""
    with open_pdf(batch.path) as pdf:
        turner, pages = PageTurner(pdf), list(pdf.pages)
        for index, number in changing.items():
            work.findings[number] = _turn_page(turner, pages[index], work.findings[number])
        if any(work.findings[number].changes_page for number in changing.values()):
            batch.path = work.scratch / f"batch-{min(batch.documents)}-turned.pdf"
            save_pdf(pdf, batch.path)


def _turn_page(turner: PageTurner, page: Page, finding: Finding) -> Finding:
    """Return what was done. A page that cannot be turned is left as it was, with an error."""
    try:
        if finding.placement is not None:
            turner.turn(page, finding.placement)
        if finding.report.rotation:
            page.obj.Rotate = (90 * quarter_turns(page) + finding.report.rotation) % 360
    except Exception as error:  # One page's fault must not cost the document.
        return finding._replace(report=page_from_error(finding.report.page, error), placement=None)
    return finding
