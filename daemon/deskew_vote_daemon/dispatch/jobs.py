"""The job for a queued document."""

from datetime import date
from pathlib import Path
from typing import Any

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.job.messages import Earlier, Job, Source
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.names import parts_after_edit
from deskew_vote_daemon.ledger.originals import Original
from ocrmypdf_deskew_vote.stack.plan import Plan
from ocrmypdf_deskew_vote.stack.rules import Rules


def job_for(hot_folder: HotFolder, record: Record, token: str) -> Job:
    inbox, plan = hot_folder.inbox, hot_folder.ledger.plans.wanted(record.id)
    first, *further = (
        Source(
            path=_source(hot_folder, each),
            size=each.fingerprint.size,
            sha256=each.sha256,
        )
        for each in record.originals
    )
    return Job(
        **settings_of(inbox),
        token=token,
        source=first.path,
        size=first.size,
        sha256=first.sha256,
        further=tuple(further),
        backs=sum(each.is_back for each in record.originals),
        folder=hot_folder.made_folder,
        pages=record.pages,
        plan=plan,
        earlier=tuple(
            Earlier(path=each.path, sha256=each.sha256, pages=each.pages)
            for each in record.delivered
            if each.pages
        ),
        unchanged=_unchanged(record, plan) if plan else (),
        parts=parts_after_edit(plan, record.delivered) if plan else {},
        keep_dropped=inbox.originals == "delete" and not record.is_remake,
        names=tuple(each.path for each in record.originals),
        arrived=date.fromtimestamp(record.found_at),
        with_texts=inbox.index,
    )


def settings_of(inbox: Inbox) -> dict[str, Any]:
    """Return the fields that all jobs of an inbox have in common."""
    deskew = inbox.deskew.model_dump(mode="json", exclude_defaults=True)
    return {
        "ocr": {key: value for key, value in inbox.ocr.items() if key != "rotate_pages"},
        "deskew": deskew | {"orient": inbox.orients},
        "limits": inbox.limits,
        "rules": Rules(**inbox.stack.model_dump(include=set(Rules.model_fields))),
        "naming": inbox.naming,
    }


def _source(hot_folder: HotFolder, original: Original) -> Path:
    """The daemon's own copy, if the job can reach it."""
    if original.copy and not hot_folder.has_workers:
        return original.copy
    return original.location or hot_folder.exported(original)


def _unchanged(record: Record, plan: Plan) -> tuple[int, ...]:
    delivered = {result.pages for result in record.delivered if not result.again}
    return tuple(n for n, each in enumerate(plan.delivered, 1) if each.kept in delivered)
