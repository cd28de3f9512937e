"""A thread that no error ends, and that shows when it hangs."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

from deskew_vote_daemon.system.errors import backoff, describe
from deskew_vote_daemon.system.logs import log


class Loop(ABC):
    """Each inbox has its own threads, so a share that hangs holds up no other."""

    def __init__(self, name: str, set_fault: Callable[[str], None]) -> None:
        self._set_fault = set_fault
        self.heartbeat = time.time()
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    @abstractmethod
    def turn(self) -> float:
        """Do what is due. Returns the seconds after which to look again."""

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self, seconds: float) -> None:
        """Let the present turn end, for so long at most."""
        self._stopping = True
        self.wake()
        if self._thread.is_alive():
            self._thread.join(seconds)

    def _run(self) -> None:
        failures = 0
        while not self._stopping:
            self._woken.clear()
            try:
                pause, failures = self.turn(), 0
                self._set_fault("")
            except Exception as error:
                failures += 1
                pause = min(backoff(failures), 5)
                log.debug("%s failed", self._thread.name, exc_info=True)
                self._set_fault(describe(error))
            self.heartbeat = time.time()
            if not self._stopping:
                self._woken.wait(pause)
