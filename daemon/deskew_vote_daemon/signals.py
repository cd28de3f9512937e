"""The first SIGTERM or Ctrl-C asks for a clean stop. The second ends the process at once."""

import os
import signal
import time

GRACE_SECONDS = 20
"""For running jobs to finish after the first signal. Longer ones are started anew later."""


class StopRequest:
    """Nothing needs tidying on the way out: jobs end when their daemon does, as after `kill -9`."""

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
