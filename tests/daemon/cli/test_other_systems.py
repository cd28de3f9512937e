"""The command on Windows and macOS, as far as they can be simulated."""

import subprocess
import sys

import pytest

# Python's own modules and the libraries choose their parts by the platform, so they load first.
ELSEWHERE = """
import argparse, ctypes, importlib.metadata, logging, os, shutil, signal, subprocess, sys
if "separator" in sys.argv:
    import numpy, pikepdf, PIL.Image, pydantic, zoneinfo, zxingcpp
sys.platform = sys.argv.pop(1)
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios"]))
del os.fork, os.getuid, os.O_DIRECTORY, os.O_NOFOLLOW, signal.SIGPIPE, signal.SIGKILL
from deskew_vote_daemon.cli import main
sys.exit(main())
"""


def run(platform, *arguments):
    command = [sys.executable, "-c", ELSEWHERE, platform, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("platform", ["win32", "darwin"])
@pytest.mark.parametrize("command", ["watch in out", "status", "retry", "worker --root ."])
def test_the_hot_folder_is_refused_in_one_line(platform, command):
    done = run(platform, *command.split())
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "the hot folder needs Linux, WSL or the container" in line


def test_a_windows_path_is_no_mistake_on_windows():
    assert "needs Linux" in run("win32", "watch", r"C:\in", r"D:\out").stderr


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_the_help_and_the_separator_sheet_need_no_linux(platform, tmp_path):
    for arguments in (["--help"], ["watch", "--help"]):
        done = run(platform, *arguments)
        assert (done.returncode, done.stdout[:6]) == (0, "usage:")
    done = run(platform, "separator", tmp_path / "sheet.pdf")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")
