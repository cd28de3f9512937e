"""Listening, on threads of its own, so that no request holds up the daemon."""

import ipaddress
import logging
import socket
import threading
from typing import Any
from urllib.parse import urlsplit

from waitress import create_server, wasyncore

from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.logs import fields, keep_secret, log
from deskew_vote_daemon.web.app import create_app
from deskew_vote_daemon.web.bodies import MAX_BODY_BYTES, SMALL_BODY_BYTES
from deskew_vote_daemon.web.guard import Guard
from deskew_vote_daemon.web.streaming import Channel

THREADS = 16
IDLE_SECONDS = 30
"""After which a connection that sends nothing is closed."""


class Server:
    """Waitress reads a whole request before it takes a thread, so a slow client holds none.

    Only an upload is read as it comes, by a thread of its own.
    """

    def __init__(self, app: Any, listener: socket.socket) -> None:
        self._previews = app.extensions["previews"]
        self._sockets: dict[int, Any] = {}
        self._server = create_server(
            app,
            map=self._sockets,
            sockets=[listener],
            threads=THREADS,
            max_request_body_size=MAX_BODY_BYTES,
            inbuf_overflow=SMALL_BODY_BYTES,  # The rest waits in a temporary file.
            channel_timeout=IDLE_SECONDS,
            cleanup_interval=IDLE_SECONDS // 3,
            asyncore_use_poll=True,
            ident="",
        )
        self._server.channel_class = Channel
        self._thread = threading.Thread(target=self._server.run, name="web", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._previews.close()
        self._server.task_dispatcher.shutdown(timeout=1)
        self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._sockets))
        self._thread.join(1)


def start(review: Review, listen: str, token: str | None, hosts: tuple[str, ...]) -> Server:
    host, port = _host_and_port(listen)
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        loopback = ipaddress.ip_address(address[0]).is_loopback
        if not loopback and not token:
            raise StartupError(
                f"--web {listen} would show people's documents to the network: give an access "
                "token in DESKEW_VOTE_WEB_TOKEN or --web-token-file, or listen on 127.0.0.1"
            )
        listener = socket.create_server(address[:2], family=family)
    except (OSError, UnicodeError) as error:
        raise StartupError(f"--web cannot listen on {listen}: {describe(error)}") from None
    keep_secret(token or "")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A busy moment is no event.
    server = Server(create_app(review, Guard(token, host, hosts, loopback=loopback)), listener)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    log.info("the review page is at %s", url, extra=fields(event="web", url=url))
    return server


def _host_and_port(listen: str) -> tuple[str, int]:
    """A port alone means this machine only."""
    text = listen.strip().removeprefix("http://").rstrip("/")
    try:
        parts = urlsplit(f"//:{text}" if text.isdigit() else f"//{text}")
        if parts.port is not None and not parts.path:
            return parts.hostname or "127.0.0.1", parts.port
    except ValueError:
        pass
    raise StartupError(f"--web takes HOST:PORT, such as 127.0.0.1:8080, not {listen!r}")
