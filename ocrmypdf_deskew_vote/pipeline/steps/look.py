"""The step that looks at each page once, for everything that later steps need to know of it."""

from collections.abc import Container, Iterator
from functools import partial

from ocrmypdf_deskew_vote.formats.limits import check_megapixels
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding, Task
from ocrmypdf_deskew_vote.pipeline.looking.image_page import examine_frames
from ocrmypdf_deskew_vote.pipeline.looking.pdf_page import Question, examine, triage
from ocrmypdf_deskew_vote.pipeline.work import Work


def look(work: Work) -> None:
    """Fill `findings`. Where the rules need no pixels, only the pages to be turned are seen."""
    request = work.request
    rules = request.rules if request.rules.need_pixels and not request.plan else None
    wanted = range(1, work.pages + 1) if rules else work.to_turn()
    task = Task(request.settings, request.languages, rules)
    for done, finding in enumerate(_findings(work, wanted, task), 1):
        work.findings[finding.report.page] = finding
        request.progress("Looking", done, len(wanted))


def _findings(work: Work, wanted: Container[int], task: Task) -> Iterator[Finding]:
    answers, questions = _answers(work), []
    for original in work.originals:
        if original.image:
            yield from examine_frames(original.image, answers, task)
            continue
        with open_pdf(original.path) as pdf:
            for number, page in zip(original.numbers, pdf.pages, strict=True):
                if number in wanted:
                    place = original.path, number - original.numbers.start + 1
                    found = triage(page, number, place, answers, every_page=bool(task.rules))
                    if isinstance(found, Question):
                        questions.append(found)
                    else:
                        yield found
    for question in questions:
        check_megapixels(question.number, question.found.pixels, work.request.megapixels)
    yield from work.request.for_each(partial(examine, task=task), questions)


def _answers(work: Work) -> Answers:
    """Return the answers in the settings, and over them those that a person gave in the plan."""
    settings, pages = work.request.settings, list(work.plan.pages)
    skews = (f"{each.page}:{each.skew}" for each in pages if each.skew is not None)
    rotations = (f"{each.page}:{each.rotation}" for each in pages if each.rotation is not None)
    return Answers((*settings.angle, *skews), work.pages, (*settings.rotation, *rotations))
