"""Each of the three commands does its main job. `scripts/check-package` begins with these."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.daemon.scans import text
from tests.measure import tilt_of
from tests.scans import ROOT


@pytest.mark.parametrize(
    ("command", "searchable"),
    [
        ("ocrmypdf --plugin ocrmypdf_deskew_vote in/letter.pdf out/letter.pdf", True),
        ("deskew-vote fix in/letter.pdf out/letter.pdf", False),
        ("deskew-vote-daemon watch in out --once --settle 0 --state state --split", True),
    ],
    ids=["plugin", "fix", "hot folder"],
)
def test_the_sample_comes_out_straight(tmp_path, command, searchable):
    for folder in ("in", "out"):
        (tmp_path / folder).mkdir()
    (tmp_path / "in/letter.pdf").write_bytes((ROOT / "samples/letter.pdf").read_bytes())
    program, *arguments = command.split()
    subprocess.run([Path(sys.executable).with_name(program), *arguments], cwd=tmp_path, check=True)
    assert abs(tilt_of(tmp_path / "out/letter.pdf")) < 0.2
    assert ("enquiry" in text(tmp_path / "out/letter.pdf")) is searchable


def test_a_deprecation_in_our_code_is_an_error_here_and_in_a_child():
    warn = "import warnings; warnings.warn('old', DeprecationWarning)"
    ours = "deskew_vote_daemon.ledger.database"
    with pytest.raises(DeprecationWarning):
        exec(warn, {"__name__": ours})
    child = [sys.executable, "-c", f"__name__ = {ours!r}; {warn}"]
    assert subprocess.run(child, capture_output=True).returncode == 1
