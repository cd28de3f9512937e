"""Letting the application read an upload from its connection, as it comes.

Waitress gathers each body in the temporary folder before the application sees the request. An
upload may have gigabytes, so anyone could fill that folder without the token, and a refusal would
come last. Here an upload's request is handed over once its headers are read, and has a thread of
its own, so that neither a slow phone nor a hung share holds up the pages.
"""

import io
import re
import select
import socket
import threading
import time
from contextlib import suppress
from typing import Any

from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.receiver import ChunkedReceiver, FixedStreamReceiver

from deskew_vote_daemon.system.errors import InvalidError

_UPLOAD = re.compile(r"/api/v1/inboxes/[0-9]+/files")
_RECEIVE_BYTES = 1 << 20
_FRAMING_BYTES = 1 << 16
"""The most that a chunked body may send at a stretch beside its content."""
_LINGER_SECONDS = 60
_BROKE_OFF = "The upload broke off. Bring the file in again."


class _Pending(bytearray):
    """Content that has come and has not been read. Waitress's receivers `append` to it."""

    append = bytearray.extend  # type: ignore[assignment]


class _Body(io.RawIOBase):
    """A request's body. Reading it raises `InvalidError` if it breaks off."""

    def __init__(self, channel: "Channel", length: int | None, *, awaits_leave: bool) -> None:
        """A body without a `length` comes in chunks."""
        self._channel, self._socket = channel, channel.socket
        self._awaits_leave = awaits_leave
        self._pending = _Pending()
        self._receiver = (
            ChunkedReceiver(self._pending)
            if length is None
            else FixedStreamReceiver(length, self._pending)
        )

    def readable(self) -> bool:
        return True

    def feed(self, data: bytes) -> None:
        if data:
            self._receiver.received(data)

    def readinto(self, target: Any) -> int:
        framing = 0
        while not (self._pending or self._receiver.completed or self._receiver.error):
            if framing > _FRAMING_BYTES:
                raise InvalidError(_BROKE_OFF)
            self.feed(data := self._receive())
            framing += len(data)
        if self._receiver.error:
            raise InvalidError(_BROKE_OFF)
        count = min(len(target), len(self._pending))
        target[:count] = self._pending[:count]
        del self._pending[:count]
        return count

    def _receive(self) -> bytes:
        with suppress(OSError, ValueError, ClientDisconnected):
            if self._awaits_leave:
                self._awaits_leave = False
                self._channel.write_soon(b"HTTP/1.1 100 Continue\r\n\r\n")
            waiting = select.poll()
            waiting.register(self._socket, select.POLLIN)
            if waiting.poll(1000 * self._channel.adj.channel_timeout):
                data: bytes = self._socket.recv(_RECEIVE_BYTES)
                if data:
                    return data
        raise InvalidError(_BROKE_OFF)


class _Request(HTTPRequestParser):  # type: ignore[misc]
    """To Waitress, an upload is a request without a body, and the last on its connection."""

    body_rcv: Any
    chunked: bool
    content_length: int
    expect_continue: bool

    def __init__(self, channel: "Channel") -> None:
        super().__init__(channel.adj)
        self._channel = channel
        self.upload: _Body | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is None or self.command != "POST" or not _UPLOAD.fullmatch(self.path):
            return
        length = None if self.chunked else self.content_length
        self.upload = _Body(self._channel, length, awaits_leave=self.expect_continue)
        if self.chunked:
            self.headers.pop("CONTENT_LENGTH", None)
            self.headers["TRANSFER_ENCODING"] = "chunked"
        self.headers["CONNECTION"] = "close"
        self.body_rcv, self.content_length, self.expect_continue = None, 0, False

    def received(self, data: bytes) -> int:
        used: int = super().received(data)
        if self.upload is None:
            return used
        self.upload.feed(data[used:])
        return len(data)

    def get_body_stream(self) -> Any:
        return self.upload or super().get_body_stream()


class Channel(HTTPChannel):  # type: ignore[misc]
    """A connection. Waitress reads nothing from it while one of its requests is being served."""

    _had_upload = False
    _lingers_until: float | None = None

    def parser_class(self, _: object) -> _Request:
        return _Request(self)

    def service(self) -> None:
        if self.requests[0].upload is None:
            super().service()
        else:
            self._had_upload = True
            threading.Thread(target=super().service, name="upload", daemon=True).start()

    def received(self, data: bytes) -> None:
        if self._lingers_until is None:
            super().received(data)
        elif time.monotonic() > self._lingers_until:
            self.will_close = True

    def handle_close(self) -> None:
        """After an upload, discard what still comes. A reset would cost the client its answer."""
        if self._had_upload and self._lingers_until is None and self.connected:
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                self._lingers_until = time.monotonic() + _LINGER_SECONDS
                self.will_close = False
                return
        super().handle_close()
