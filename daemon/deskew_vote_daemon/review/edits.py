"""A person's corrections, as edits of a plan."""

from collections.abc import Iterable, Sequence
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, field_validator

from deskew_vote_daemon.ledger.reviews import applied_skew
from deskew_vote_daemon.system.errors import InvalidError
from ocrmypdf_deskew_vote import PageReport, Report
from ocrmypdf_deskew_vote.stack.belonging import with_attachments_adopted
from ocrmypdf_deskew_vote.stack.plan import Dropped, Plan, PlannedDocument, PlannedPage

MAX_SKEW = 180


class PageChange(BaseModel):
    """What is left out stays as it is wanted now."""

    model_config = ConfigDict(allow_inf_nan=False)

    skew: float | None = Field(default=None, ge=-MAX_SKEW, le=MAX_SKEW, strict=True)
    rotation: Literal[0, 90, 180, 270] | None = None
    dropped: bool | None = Field(default=None, strict=True)

    @field_validator("dropped", mode="before")
    @classmethod
    def _from_reason(cls, value: object) -> object:
        """So that what was read can be sent back. No other text counts: "no" must drop nothing."""
        return bool(value) if value in get_args(Dropped) else value


class PageEdit(PageChange):
    page: int = Field(strict=True)


class DocumentEdit(BaseModel):
    pages: list[PageEdit] = Field(fail_fast=True)
    name: str | None = None
    """None leaves a chosen name with its pages, and an empty text gives the usual name back."""


class Editor:
    """A plan holds only what a person has answered. The report says what the vote did."""

    def __init__(self, wanted: Plan, applied: Plan | None, report: Report | None) -> None:
        self.plan = wanted
        self._wanted = {page.page: page for page in wanted.pages}
        self._applied = {page.page: page for page in (applied or wanted).pages}
        self._reports = {page.page: page for page in report.pages} if report else {}

    def turn_of(self, page: PlannedPage) -> tuple[float, int]:
        """The skew that is corrected, and the rotation, whoever chose them."""
        report = self._reports.get(page.page) or PageReport(page=page.page, action="skipped")
        skew = applied_skew(report) if page.skew is None else page.skew
        return skew, report.rotation if page.rotation is None else page.rotation

    def is_applied(self, page: PlannedPage) -> bool:
        return page == self._applied[page.page]

    def answered_in(self, plan: Plan) -> set[int]:
        """A page that only adopts a dropped page's attachments has not been answered."""
        return {
            page.page
            for page in plan.pages
            if page.model_copy(update={"adopts": self._wanted[page.page].adopts})
            != self._wanted[page.page]
        }

    def page(self, edit: PageEdit) -> PlannedPage:
        """A turn that the results have already keeps its old answers, and so needs no OCR."""
        if edit.page not in self._wanted:
            raise InvalidError(f"The scan has no page {edit.page}.")
        wanted, applied = self._wanted[edit.page], self._applied[edit.page]
        (skew, rotation), (skew_now, rotation_now) = self.turn_of(wanted), self.turn_of(applied)
        skew = skew if edit.skew is None else edit.skew
        rotation = rotation if edit.rotation is None else edit.rotation
        answers: dict[str, object] = {}
        if round(skew, 2) != round(skew_now, 2):
            answers["skew"] = skew
        if rotation != rotation_now or (answers and (rotation or edit.rotation is not None)):
            answers["rotation"] = rotation
        drop = bool(wanted.dropped if edit.dropped is None else edit.dropped)
        reason = (wanted.dropped or applied.dropped or "by hand") if drop else ""
        return applied.model_copy(update=answers | {"dropped": reason})

    def with_pages(self, edits: Iterable[PageEdit]) -> Plan:
        return _sound(self.plan.with_pages(map(self.page, edits)))

    def with_documents(self, edits: Sequence[DocumentEdit]) -> Plan:
        numbers = [page.page for edit in edits for page in edit.pages]
        if sorted(numbers) != sorted(self._wanted):
            raise InvalidError(f"Name each of the pages 1 to {len(self._wanted)} exactly once.")
        documents = (
            PlannedDocument(pages=tuple(map(self.page, e.pages))) for e in edits if e.pages
        )
        return _sound(Plan(documents=tuple(documents)))


def _sound(plan: Plan) -> Plan:
    if not plan.delivered:
        raise InvalidError("Keep at least one page.")
    return with_attachments_adopted(plan)
