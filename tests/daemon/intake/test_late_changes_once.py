"""`--once` does not end before it has had its last look at an original that is to be deleted."""

import time
from types import SimpleNamespace

from deskew_vote_daemon.intake.late_changes import LateChanges


def test_a_row_that_is_committed_during_a_check_is_still_waited_for(tmp_path):
    rows = []
    ledger = SimpleNamespace(documents=SimpleNamespace(watched=lambda _: list(rows)))
    folder = SimpleNamespace(id=1, ledger=ledger, inbox=SimpleNamespace(path=tmp_path))
    changes, put_away_at = LateChanges(folder, patience=0), time.time() - 1
    changes.check()
    assert not changes.deletes_soon
    originals = [SimpleNamespace(hidden=tmp_path / "hidden")]
    rows.append(SimpleNamespace(id=1, state="done", put_away_at=put_away_at, originals=originals))
    assert changes.deletes_soon
