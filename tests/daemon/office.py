"""Folders, and real daemon processes that work on them."""

import json
import os
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil

from deskew_vote_daemon.config.file import read_table, validate
from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.actions import Review

COMMAND = [str(Path(sys.executable).with_name("deskew-vote-daemon"))]
UNPRIVILEGED = [*(["setpriv", "--bounding-set=-all"] if os.geteuid() == 0 else []), *COMMAND]
"""The daemon, bound by the modes of files even if root runs the tests."""
PATIENCE = 40
"""Seconds. Only a broken test waits so long; a loaded machine may need a good part of it."""
_MARK = "TEST_OFFICE"


def until(condition, seconds=PATIENCE, explain=str):
    """Wait for `condition` to return something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain\n{explain()}"
        time.sleep(0.03)
    return value


def files(folder):
    """Every file below `folder`, hidden ones too."""
    return sorted(
        os.path.relpath(os.path.join(parent, name), folder)
        for parent, _, names in os.walk(folder)
        for name in names
    )


def hidden(folder):
    return list(folder.rglob(".*"))


class Process(subprocess.Popen):
    def __init__(self, command, log, env):
        self._log = log
        with log.open("wb") as file:
            super().__init__(command, stdout=file, stderr=file, env=env, start_new_session=True)

    @property
    def log(self):
        return self._log.read_text()

    def until(self, condition):
        def met():
            ended = self.poll() is not None
            value = condition()
            assert value or not ended, f"it ended with {self.returncode}\n{self.log}"
            return value

        return until(met, explain=lambda: self.log)

    def says(self, words):
        self.until(lambda: words in self.log)
        return self

    def finish(self):
        code = self.wait(PATIENCE)
        assert "Traceback" not in self.log, self.log
        return code

    def stop(self):
        self.terminate()
        assert self.finish() == 0, self.log

    def crash(self):
        self.kill()
        self.wait()


class Office:
    """An inbox, an outbox and a state folder. Every process that it starts carries its mark."""

    def __init__(self, root):
        self.root = root
        self.inbox, self.outbox, self.state = root / "in", root / "out", root / "state"
        self.temp = root / "temp"
        self.config = None
        for folder in (self.inbox, self.temp):
            folder.mkdir(parents=True)
        ours = ("OCR_", "DESKEW_VOTE_", "NOTIFY_SOCKET")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env |= {
            _MARK: uuid.uuid4().hex,
            "TMPDIR": str(self.temp),
            "XDG_STATE_HOME": str(root / "home"),
        }
        self._started = []

    def configure(self, inbox="", top=""):
        """From now on, `watch` is given this file."""
        self.config = self.root / "config.toml"
        folders = f'path = "{self.inbox}"\noutbox = "{self.outbox}"'
        self.config.write_text(f"version = 1\n{top}\n[[inbox]]\n{folders}\n{inbox}\n")

    def drop(self, name, content):
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.root / "draft"
        draft.write_bytes(content)
        return draft.replace(path)

    def spawn(self, *arguments, env=(), command=COMMAND):
        log = self.root / f"log-{len(self._started)}.txt"
        self._started.append(Process([*command, *map(str, arguments)], log, self.env | dict(env)))
        return self._started[-1]

    def run(self, *arguments, **options):
        process = self.spawn(*arguments, **options)
        process.finish()
        return process

    def launch(self, *flags, **options):
        where = ("--config", self.config) if self.config else (self.inbox, self.outbox)
        usual = ("--state", self.state, "--settle", 0, "--cores", 2)
        return self.spawn("watch", *where, *usual, *flags, **options)

    def watch(self, *flags, **options):
        return self.launch(*flags, **options).says("watching")

    def once(self, *flags, expect=0, **options):
        process = self.launch("--once", *flags, **options)
        assert process.finish() == expect, process.log
        return process

    def status(self):
        return json.loads(self.run("status", "--json", "--state", self.state).log)

    def review(self):
        if self.config:
            return Review(Ledger(self.state), validate(read_table(self.config), self.config).inbox)
        return Review(Ledger(self.state), [Inbox(path=self.inbox, outbox=self.outbox)])

    def processes(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(_MARK) == self.env[_MARK]:
                    found.append(process)
        return found

    def copies(self):
        """The names of the originals of which the daemon has a copy."""
        return sorted(path.name.partition("-")[2] for path in self.state.glob("work/*/originals/*"))

    def strays(self, waiting=()):
        """Whatever is neither a document, nor the ledger, nor the copy of a `waiting` original."""
        in_state = [name for name in files(self.state) if not name.startswith("ledger.sqlite3")]
        in_state = [name for name in in_state if name.partition("-")[2] not in waiting]
        return [*hidden(self.inbox), *hidden(self.outbox), *in_state, *files(self.temp)]

    def kill_all(self):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()

    def close(self):
        for process in self._started:
            process.crash()
        self.kill_all()
        until(lambda: not self.processes())
