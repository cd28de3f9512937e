"""A web server on loopback, and a program, that keep what they are told."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Post(NamedTuple):
    path: str
    headers: object
    body: bytes


class Server(ThreadingHTTPServer):
    """`answer` gets each post and its handler, and returns a status unless it has answered."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.posts, self.closing = [], threading.Event()
        self.answer = lambda post, handler: 200
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    @property
    def events(self):
        return [json.loads(post.body) for post in self.posts]

    def hang(self, post, handler):
        self.closing.wait()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        post = Post(self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"])))
        self.server.posts.append(post)
        with suppress(ConnectionError):
            if status := self.server.answer(post, self):
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

    def do_GET(self):
        self.server.posts.append(Post(self.path, self.headers, b""))
        self.send_response(200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path
