"""A document's states, and every move between them.

waiting ─ queued ─ working ─ delivering ─ done ─ (a correction) ─ queued ...
                                       ├─ held ─ (reviewed) ─ queued ...
                                       ├─ failed ─ (retry) ─ queued ...
                                       │        └─ dismissed
                                       └─ (an original has changed) ─ waiting ─ delivering or queued

A document is `waiting` for further files of its group, or for a changed original to settle again.
One file that needs neither begins as `queued`.
"""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from deskew_vote_daemon.ledger.documents import Documents, Record

State = Literal["waiting", "queued", "working", "delivering", "held", "done", "failed", "dismissed"]
Step = Literal["result", "original", "failure"]
"""How far a delivery has come."""
AT_REST = ("done", "failed", "held", "dismissed")
_NO_JOB: dict[str, Any] = dict.fromkeys(("token", "outcome", "step", "stage", "target"))
_NO_TROUBLE: dict[str, Any] = {"cause": "", "cure": "", "faults": 0, "crashes": 0, "not_before": 0}


class States:
    """Nothing else writes a document's state. Each move takes further columns to change."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def requeue(self, record: Record, **changes: Any) -> Record:
        return self._move(record, "queued", _NO_JOB | changes)

    def begin_anew(
        self, record: Record, state: Literal["waiting", "queued"], **changes: Any
    ) -> Record:
        """An original has changed, or may have been mended."""
        unknown = dict.fromkeys(("pages", "started_at", "finished_at", "put_away_at"))
        return self._move(record, state, _NO_JOB | _NO_TROUBLE | unknown | changes)

    def dismiss(self, record: Record) -> Record:
        return self._move(record, "dismissed", {})

    def start_job(self, record: Record, **changes: Any) -> Record:
        return self._move(record, "working", changes | {"started_at": time.time()})

    def start_delivery(self, record: Record, step: Step, **changes: Any) -> Record:
        return self._move(record, "delivering", changes | {"step": step})

    def resume_delivery(self, record: Record) -> Record:
        """An original has come back to be put away, or has proved not to have grown."""
        return self._move(record, "delivering", {"finished_at": None, "cause": ""})

    def pause_delivery(self, record: Record) -> Record:
        """An original's file has changed. The job's outcome is kept until intake knows how."""
        return self._move(record, "waiting", _NO_TROUBLE)

    def end_delivery(self, record: Record, state: State, **changes: Any) -> Record:
        """To one of `AT_REST`."""
        return self._move(record, state, _NO_JOB | _NO_TROUBLE | changes)

    def _move(self, record: Record, state: State, changes: dict[str, Any]) -> Record:
        return self._documents.update(record, **changes, state=state, changed_at=time.time())
