"""A real Redis on a free loopback port. It keeps nothing across a restart."""

import socket
import subprocess

import redis

from tests.daemon.office import until

PASSWORD = "tr0ub4dor-and-3"


class RedisServer:
    def __init__(self, folder):
        self._folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        options = {"bind": "127.0.0.1", "port": self.port, "save": "", "requirepass": PASSWORD}
        flags = [each for name, value in options.items() for each in (f"--{name}", str(value))]
        command = ["redis-server", *flags]
        self._process = subprocess.Popen(command, cwd=self._folder, stdout=subprocess.DEVNULL)
        until(self._answers)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def _answers(self):
        assert self._process.poll() is None, "redis-server has ended"
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False
