"""A document's states, and every move between them.

queued ─ working ─ delivering ─ done ─ (a decision) ─ queued ...
                             ├─ held ─ (reviewed) ─ queued ...
                             └─ failed ─ (retry) ─ queued ...
"""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from deskew_vote_daemon.ledger.documents import Documents, Record

State = Literal["queued", "working", "delivering", "held", "done", "failed"]
Step = Literal["result", "original", "failure"]
"""How far a delivery has come."""
AT_REST = ("done", "failed", "held")
_NO_JOB: dict[str, Any] = dict.fromkeys(
    ("token", "decisions", "outcome", "step", "stage", "target")
)
_NO_TROUBLE: dict[str, Any] = {"cause": "", "cure": "", "faults": 0, "crashes": 0, "not_before": 0}


class States:
    """Nothing else writes a document's state. Each move takes further columns to change."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def requeue(self, record: Record, **changes: Any) -> Record:
        return self._move(record, "queued", _NO_JOB | changes)

    def retry(self, record: Record, **changes: Any) -> Record:
        """The file may have been mended, so nothing that was known of it holds."""
        unknown = dict.fromkeys(("sha256", "pages", "started_at", "finished_at"))
        return self.requeue(record, **unknown | _NO_TROUBLE | changes)

    def start_job(self, record: Record, **changes: Any) -> Record:
        return self._move(record, "working", changes | {"started_at": time.time()})

    def start_delivery(self, record: Record, step: Step, **changes: Any) -> Record:
        return self._move(record, "delivering", changes | {"step": step})

    def resume_delivery(self, record: Record) -> Record:
        """An original that was not there to be put away has come back."""
        return self._move(record, "delivering", {"finished_at": None})

    def end_delivery(self, record: Record, state: State, **changes: Any) -> Record:
        """To one of `AT_REST`."""
        return self._move(record, state, _NO_JOB | _NO_TROUBLE | changes)

    def _move(self, record: Record, state: State, changes: dict[str, Any]) -> Record:
        return self._documents.update(record, **changes, state=state, changed_at=time.time())
