"""What is decided from one page's pixels: its skew, whether it is blank, and which way is up."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ocrmypdf_deskew_vote.model.report import (
    PageReport,
    page_from_answer,
    page_from_verdict,
    with_rotation_of,
)
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.verdict import Verdict
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness, judge_blank
from ocrmypdf_deskew_vote.vision.orientation.vote import Leaning, RotationElection
from ocrmypdf_deskew_vote.vision.pixels.grey import Source, to_grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page, prepare
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import BLANK, TOO_LITTLE
from ocrmypdf_deskew_vote.vision.skew.election import Election
from ocrmypdf_deskew_vote.vision.skew_doubt import with_skew_doubt

PAGE_OF_TEXT = 150
"""A page with this many marks, in lines that give a skew, has more than dirt on it."""


def detect_skew(image: Source, settings: Settings | None = None) -> Verdict:
    """Find the skew of one page, given as a NumPy array, a Pillow image or a path.

    With `Settings(orient=True)`, find its rotation too.
    Raises `DeskewError` for what is no image, is damaged, or has too many pixels.
    """
    detection = Detection(image, settings or Settings())
    return detection.with_rotation(detection.skew())


class Detection:
    """The steps on one page, which share its prepared pixels and can be taken one at a time."""

    def __init__(
        self,
        image: Source,
        settings: Settings,
        languages: Sequence[str] = (),
        dpi: float | None = None,
    ) -> None:
        """`languages` are Tesseract's names of those that the page will be read in."""
        self.grey = to_grey(image)
        self._settings = settings
        self._languages = tuple(languages)
        self._dpi = dpi
        self._election: RotationElection | None = None
        self.leaning: Leaning | None = None
        """Which way up the page seems to be, once that has been voted on."""

    @cached_property
    def _page(self) -> Page:
        return prepare(self.grey)

    @cached_property
    def blankness(self) -> Blankness:
        return judge_blank(self.grey, self._dpi)

    def skew(self, *, blank_first: bool = False) -> Verdict:
        """Return the verdict on the skew, which also says whether the page is blank.

        `blank_first` spares a blank page the vote, for a caller that asks `blankness` anyway.
        """
        if blank_first and self.blankness.kind == "blank":
            return Verdict(0.0, 0.0, False, blank=True, reason=BLANK)
        return self.with_blankness(Election(self._page).verdict(self._settings))

    def with_blankness(self, verdict: Verdict) -> Verdict:
        """Return the verdict with a closer look at blankness, where it found little to measure."""
        if verdict.confidence > 0 and len(self._page.marks.area) >= PAGE_OF_TEXT:
            return verdict
        if self.blankness.kind == "blank":
            return Verdict(0.0, 0.0, False, verdict.votes, blank=True, reason=BLANK)
        return replace(verdict, blank=False, reason=TOO_LITTLE) if verdict.blank else verdict

    def with_rotation(self, verdict: Verdict) -> Verdict:
        """Return the verdict on the skew with the rotation added, if `orient` is set."""
        if not self._settings.orient or verdict.blank:
            return verdict
        self._election = self.rotation_election(verdict)
        found = self._election.decide()
        self.leaning = found.leaning
        return replace(
            verdict, rotation=found.rotation, rotation_doubt=found.doubt, rotation_guess=found.guess
        )

    def rotation_election(self, verdict: Verdict) -> RotationElection:
        return RotationElection(self.grey, self._page, verdict, self._languages)

    def with_skew_doubt(self, report: PageReport, verdict: Verdict) -> PageReport:
        """Return the page's report with the question about its angle, if it is worth one."""
        election = self._election or self.rotation_election(verdict)
        return with_skew_doubt(report, self._settings.threshold, election.text_skew)

    def report(
        self, number: int, skew: float | None = None, rotation: int | None = None
    ) -> PageReport:
        """Take all steps and report on the page. A person's answer stands in for its own vote."""
        verdict = self.skew() if skew is None else Verdict(skew, 1.0, trusted=True)
        if rotation is None:
            verdict = self.with_rotation(verdict)
        else:
            verdict = replace(verdict, rotation=rotation)
        if skew is None:
            return self.with_skew_doubt(page_from_verdict(number, verdict, self._settings), verdict)
        return with_rotation_of(verdict, page_from_answer(number, skew))
