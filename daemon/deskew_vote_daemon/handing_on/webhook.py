"""Posting one event to the `webhook`.

A socket's timeout starts anew with each byte, and does not cover looking up a name. So the request
runs in a thread of its own, whose socket is shut when the time is up.
"""

import base64
import hmac
import http.client
import socket
import ssl
import string
import threading
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from urllib.parse import quote, unquote_to_bytes, urlsplit

from deskew_vote_daemon.config.receivers import Webhook, shown_url
from deskew_vote_daemon.handing_on.limit import GLANCE_SECONDS, Limit, NotAcceptedError
from deskew_vote_daemon.system.errors import describe

SIGNATURE_HEADER = "X-Deskew-Vote-Signature"


def post(webhook: Webhook, body: bytes, limit: Limit) -> None:
    """Raise `NotAcceptedError` unless the answer has a status from 200 to 299."""
    where, request = shown_url(webhook.url), _Request(webhook, body, limit.seconds)
    threading.Thread(target=request.send, name="posting to a webhook", daemon=True).start()
    try:
        while not wait([request.status], GLANCE_SECONDS).done:
            limit.check(where)
    finally:
        request.abandon()
    try:
        status = request.status.result()
    except OSError as error:
        raise NotAcceptedError(f"the connection to {where} failed: {describe(error)}") from None
    except http.client.HTTPException:  # Its message may quote the answer, and that the URL.
        raise NotAcceptedError(f"{where} did not answer in HTTP") from None
    if not 200 <= status < 300:
        words = f"{status} {http.client.responses.get(status, '')}".strip()
        cure = "; no redirect is followed, so set the final address" if status // 100 == 3 else ""
        raise NotAcceptedError(f"{where} answered {words}{cure}")


class _Request:
    def __init__(self, webhook: Webhook, body: bytes, seconds: float) -> None:
        self.status: Future[int] = Future()
        self._url = urlsplit(webhook.url)
        self._secret = webhook.secret
        self._body = body
        self._seconds = seconds + 1  # The limit of the whole try comes first.
        self._socket: socket.socket | None = None
        self._is_abandoned = False

    def send(self) -> None:
        """The body of the answer is never read, so its length does not matter."""
        target = (self._url.path or "/") + (f"?{self._url.query}" if self._url.query else "")
        try:
            with closing(self._connection()) as connection:
                connection.connect()
                self._socket = connection.sock
                if self._is_abandoned:
                    return
                encoded = quote(target, safe=string.punctuation)
                connection.request("POST", encoded, self._body, self._headers())
                with connection.getresponse() as answer:
                    status = answer.status
            self.status.set_result(status)
        except Exception as error:
            self.status.set_exception(error)

    def abandon(self) -> None:
        self._is_abandoned = True
        if self._socket and not self.status.done():
            with suppress(OSError):  # The method of a TLS socket is not safe from another thread.
                socket.socket.shutdown(self._socket, socket.SHUT_RDWR)

    def _connection(self) -> http.client.HTTPConnection:
        host, port = self._url.hostname or "", self._url.port
        if self._url.scheme == "http":
            return http.client.HTTPConnection(host, port or 80, self._seconds)
        trust = ssl.create_default_context()
        return http.client.HTTPSConnection(host, port or 443, timeout=self._seconds, context=trust)

    def _headers(self) -> dict[str, str]:
        headers = {"Content-Type": "application/json", "User-Agent": "deskew-vote-daemon"}
        if self._secret:
            key = self._secret.encode(errors="surrogateescape")
            digest = hmac.new(key, self._body, "sha256").hexdigest()
            headers[SIGNATURE_HEADER] = f"sha256={digest}"
        if self._url.username is not None:
            login = unquote_to_bytes(f"{self._url.username}:{self._url.password or ''}")
            headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        return headers
