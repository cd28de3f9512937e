"""Progress through a real Redis, to the API, `status` and `--once` on a terminal."""

import json
import os
import pty
import re
import subprocess
from contextlib import closing, suppress
from urllib.request import urlopen

from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import COMMAND, PATIENCE, files, until


def test_a_workers_pages_are_counted(office, broker):
    gate, (terminal, theirs), screen = Gate(office), pty.openpty(), bytearray()
    os.set_blocking(terminal, False)
    office.drop("[bold]a.pdf", scans.pdf("apple", "bread", lines=2))
    office.spawn("worker", "--broker", broker.url, "--cores", 1, "--root", office.inbox)
    flags = ["--once", "--settle", "0", "--web", "0", "--broker", broker.url]
    command = [*COMMAND, "watch", office.inbox, office.outbox, "--state", office.state, *flags]
    watcher = subprocess.Popen(command, stderr=theirs, env=office.env | {"TERM": "xterm"})

    def shown(pattern):
        with suppress(BlockingIOError):
            screen.extend(os.read(terminal, 1 << 16))
        return re.search(pattern, screen.decode(errors="replace"))

    url = until(lambda: shown(r"http://127.0.0.1:\d+/"), explain=screen.decode)[0]
    until(lambda: shown(r"\[bold\]a\.pdf .* Page 1 of 2"), explain=screen.decode)
    gate.let_pass(*until(gate.waiting))
    until(lambda: shown("Page 2 of 2"), explain=screen.decode)
    with closing(urlopen(f"{url}api/v1/documents/1/progress")) as response:
        answer = json.load(response)
    expected = {"step": "reading", "page": 2, "pages": 2, "text": "Page 2 of 2"}
    assert answer.items() >= (expected | {"state": "working", "revision": 0}).items()
    assert office.status()["in_progress"][0]["progress"].items() >= expected.items()

    gate.open()
    until(lambda: shown(r"\x1b\[2K[^\n]*a\.pdf: done"), explain=screen.decode)  # Over the bar.
    assert watcher.wait(PATIENCE) == 0
    assert files(office.outbox) == ["[bold]a.pdf"]
    assert office.strays() == []
    os.close(terminal)
    os.close(theirs)
