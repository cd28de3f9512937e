"""What the dispatcher needs from whatever runs its jobs."""

from typing import NamedTuple, Protocol

from deskew_vote_daemon.job.messages import Job

SMALL_PAGES = 8
"""A longer document takes one of the large places, and so never a letter's."""


class Capacity(NamedTuple):
    """How many jobs may be under way at once. Neither kind takes the other's places."""

    small: int
    large: int


class Runner(Protocol):
    """It is made with a function to report `News` to. A job not cancelled ends in one `Outcome`."""

    @property
    def capacity(self) -> Capacity: ...

    @property
    def fault(self) -> str:
        """Why no job can run at present, or else nothing."""

    @property
    def outlives_daemon(self) -> bool:
        """Whether jobs go on when the daemon stops."""

    def start(self, job: Job) -> None: ...

    def resume(self, token: str) -> None:
        """Expect the outcome of a job that an earlier daemon started, which may be `lost`."""

    def cancel(self, token: str) -> None: ...

    def close(self) -> None: ...
