"""Telling systemd that the daemon is ready, and then that it is alive."""

import os
import socket
from contextlib import suppress


def notify(message: str) -> None:
    """Does nothing outside a unit of `Type=notify`."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
