"""One inbox's queue, as the dispatcher sees it."""

import time
from collections.abc import Callable

from deskew_vote_daemon.ledger.hot_folder import Fault, HotFolder
from deskew_vote_daemon.system.errors import backoff


class Queue:
    def __init__(
        self, hot_folder: HotFolder, has_room: Callable[[], bool], deliver: Callable[[], None]
    ) -> None:
        self.hot_folder = hot_folder
        self._has_room = has_room
        self.deliver = deliver
        self.fault = Fault(hot_folder, "jobs")
        self.last_fault = ""
        self.faults_in_a_row = 0
        self._paused_until = 0.0

    @property
    def takes_jobs(self) -> bool:
        return time.monotonic() >= self._paused_until and self._has_room()

    def job_ended(self, fault: str) -> None:
        """Faults in a row pause the whole inbox, or a long queue would spin on them."""
        self.faults_in_a_row = self.faults_in_a_row + 1 if fault else 0
        pause = backoff(self.faults_in_a_row - 2) if self.faults_in_a_row > 2 else 0
        self._paused_until = time.monotonic() + pause
        self.last_fault = fault
