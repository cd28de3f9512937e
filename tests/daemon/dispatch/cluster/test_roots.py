"""What a worker accepts from a message."""

from pathlib import Path

import pytest

from deskew_vote_daemon.dispatch.cluster.roots import Roots
from deskew_vote_daemon.job.messages import Job, new_token
from deskew_vote_daemon.system.errors import StartupError, SurroundingsError


@pytest.fixture
def roots(tmp_path):
    (tmp_path / "mount").mkdir()
    (tmp_path / "mount/link").symlink_to(tmp_path)
    return Roots([f"/srv/scans={tmp_path / 'mount'}"])


def job(**changes):
    usual = {"token": new_token(), "source": "/srv/scans/a.pdf", "folder": "/srv/scans/work"}
    return Job.model_validate(usual | changes)


def test_paths_become_the_workers_and_plugins_are_its_own(roots, tmp_path):
    local = roots.localise(job(ocr={"user_words": "/srv/scans/words.txt"}), ["mine"])
    assert (local.source, local.folder) == (tmp_path / "mount/a.pdf", tmp_path / "mount/work")
    assert local.ocr == {"user_words": str(tmp_path / "mount/words.txt"), "plugins": ["mine"]}


@pytest.mark.parametrize(
    "path", ["/srv/scans2/a", "/srv/scans/../a", "/srv/scans/link/a", "a", "/srv/scans/\0"]
)
def test_no_path_leads_out(roots, path):
    for changes in (
        {"source": Path(path)},
        {"folder": Path(path)},
        {"ocr": {"user_patterns": path}},
        {"deskew": {"profile": path}},
    ):
        with pytest.raises(SurroundingsError, match="outside the folders"):
            roots.localise(job(**changes), [])


@pytest.mark.parametrize(
    "key", ["plugins", "plugin_manager", "sidecar", "tesseract_config", "deskew_vote_report"]
)
def test_options_that_load_code_or_write_files_are_refused(roots, key):
    with pytest.raises(SurroundingsError, match=f"may not set ocr.{key}"):
        roots.localise(job(ocr={key: "/srv/scans/x"}), [])


def test_a_token_cannot_be_a_path():
    with pytest.raises(ValueError, match="token"):
        job(token="../elsewhere")


def test_a_root_must_exist(tmp_path):
    with pytest.raises(StartupError, match="there is no folder"):
        Roots([str(tmp_path / "absent")])
