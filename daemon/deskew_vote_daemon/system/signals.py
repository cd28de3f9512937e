"""Signals from whoever runs the daemon, and to systemd."""

import os
import signal
import socket
import time
from contextlib import suppress

GRACE_SECONDS = 20
"""For running jobs to finish after the first signal. Longer ones are started anew later."""


class StopRequest:
    """The first SIGTERM or Ctrl-C asks for a clean stop. The second is as good as `kill -9`."""

    def __init__(self) -> None:
        self._at: float | None = None
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._handle)

    def __bool__(self) -> bool:
        return self._at is not None

    @property
    def seconds_ago(self) -> float:
        return 0 if self._at is None else time.monotonic() - self._at

    def _handle(self, number: int, _frame: object) -> None:
        if self:
            os._exit(128 + number)
        self._at = time.monotonic()


def notify_systemd(message: str) -> None:
    """Does nothing outside a unit of `Type=notify`."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
