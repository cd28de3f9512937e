"""The keys for handing on."""

import shutil

import pytest

from deskew_vote_daemon.config.receivers import SECRET_VARIABLE, receivers_of
from deskew_vote_daemon.system import logs
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon.handing_on.receivers import script

HOOK = 'webhook = "https://example.org/"\n'


@pytest.fixture
def receivers(load, tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "_secrets", set())
    monkeypatch.chdir("/")
    (tmp_path / "in").mkdir()
    (tmp_path / "empty").write_text("\n")

    def receivers(keys):
        (inbox,) = load(f'version = 1\n[[inbox]]\npath = "in"\noutbox = "out"\n{keys}').inbox
        return receivers_of(inbox, tmp_path / "config.toml")

    return receivers


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('after = "echo hello"', "line 5: inbox 1: after: no shell"),
        ("after = []", "names no program"),
        ('after = ["echo", 1]', "text in quotes"),
        (r'after = ["echo", "\u0000"]', "NUL"),
        ('after = ["echo hello"]', "item of its own"),
        ('after = ["./absent"]', "no program at /"),
        ('after = ["./in"]', "not a file"),
        ('after = ["empty"]', "not executable"),
        ('webhook = "ftp://example.org/hidden"', "webhook: it must be http"),
        ('webhook = "example.org/hidden"', "it must be http"),
        ('webhook = "https://anna:hidden/x@example.org"', "it must be http"),
        ('webhook = "https://example..org/hidden"', "it must be http"),
        (r'webhook = "https://example.org/hidden\nX: 1"', "it must be http"),
        ('webhook_secret = "hidden"', "there is no webhook"),
        (HOOK + 'webhook_secret = ""', "is empty"),
        (HOOK + 'webhook_secret_file = "empty"', "is empty"),
        (HOOK + 'webhook_secret_file = "absent"', "webhook_secret_file: No such file"),
        (HOOK + 'webhook_secret = "hidden"\nwebhook_secret_file = "empty"', "not both"),
        ("hand_on_timeout = 0", "greater than 0"),
    ],
)
def test_a_mistake_is_named_without_its_secret(receivers, keys, words):
    with pytest.raises(StartupError, match=words) as error:
        receivers(keys)
    assert "hidden" not in str(error.value)


def test_a_program_is_found_from_the_file_the_home_or_the_path(receivers, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    mine = str(script(tmp_path / "mine", ""))
    for typed in ("mine", "./mine", "~/mine", mine):
        assert receivers(f'after = ["{typed}", "~ $x"]')[0].command == (mine, "~ $x")
    assert receivers('after = ["cat"]')[0].command == (shutil.which("cat"),)


def test_an_inbox_s_own_secret_beats_the_variable(receivers, tmp_path, monkeypatch):
    assert receivers(HOOK)[0].secret is None
    monkeypatch.setenv(SECRET_VARIABLE, "shared")
    (tmp_path / "secret").write_text("filed\n")
    keys = ("", 'webhook_secret = "own"', 'webhook_secret_file = "secret"')
    assert [receivers(HOOK + each)[0].secret for each in keys] == ["shared", "own", "filed"]
    assert receivers("") == ()
