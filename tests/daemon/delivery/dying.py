"""The real daemon, which kills itself at a chosen step of a delivery.

    python dying.py STEPS SHARE ARGUMENTS...

STEPS has one number for each delivery, such as `0,7`: finish one, and die before the seventh
change that the next makes to a folder or to the ledger. After the last it dies in any case. With
`wait`, it delivers nothing. SHARE takes away what NFS or a plain share lacks. Each step is printed.
"""

import errno
import os
import signal
import sqlite3
import sys
import threading
from functools import partial

from deskew_vote_daemon.cli import main
from deskew_vote_daemon.delivery.steps import Delivery
from deskew_vote_daemon.service import watcher
from deskew_vote_daemon.system import durable

CHANGES = ("os.mkdir", "os.rename", "os.link", "os.remove", "os.rmdir", "os.chmod", "os.utime")
here = threading.local()


def die(when):
    os.write(1, f"dies {when}\n".encode())
    os.kill(os.getpid(), signal.SIGKILL)


def step(name, detail="", counts=True):
    if getattr(here, "left", None) is None:
        return
    here.left -= counts
    if counts and here.left == 0:
        die(f"before {name}")
    os.write(1, f"step {name} {detail}\n".encode())


def audit(event, arguments):
    if event in CHANGES:
        step(event.removeprefix("os."), arguments[0])
    elif event == "open" and arguments[2] & os.O_CREAT:
        step("create", arguments[0])


class Connection(sqlite3.Connection):
    def commit(self):
        step("commit")
        super().commit()


def fsync(descriptor, real=os.fsync):
    """A kill cannot tell a synced file from another, except that a new one now has content."""
    path = os.readlink(f"/proc/self/fd/{descriptor}")
    step("sync", path, counts=os.path.isfile(path))
    real(descriptor)


def renameat2(_at, source, _to, target, flags, real=durable._renameat2):
    step("rename", os.fsdecode(source))
    return real(_at, source, _to, target, flags)


def give_name(file, target, real=durable.give_name):
    step("link", target)
    return real(file, target)


def no_link(*_):
    raise OSError(errno.EPERM, "this share has no hard links")


def run(delivery, real=Delivery.run):
    if plan == ["wait"]:
        threading.Event().wait()
    here.left = int(plan.pop(0))
    fault = real(delivery)
    here.left = None
    if not plan:
        die("afterwards")
    return fault


if __name__ == "__main__":
    plan, share = sys.argv[1].split(","), sys.argv[2]
    sys.addaudithook(audit)
    sqlite3.connect = partial(sqlite3.connect, factory=Connection)
    os.fsync, Delivery.run, durable.give_name = fsync, run, give_name
    durable._renameat2 = renameat2 if share == "local" else None
    if share == "plain":
        os.link = no_link
        del os.O_TMPFILE
    watcher.check_inboxes = lambda *_, **__: None  # Loading OCRmyPDF would triple each life.
    sys.exit(main(sys.argv[3:]))
