"""How long one try may take, and the ways in which it ends without success."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

GLANCE_SECONDS = 0.05
"""A try that waits looks at its limit this often."""


class NotAcceptedError(Exception):
    """The receiver has not accepted the event. The message says why, and holds no secret."""


class TooSlowError(NotAcceptedError):
    """The receiver has used up its time."""


class StoppedError(Exception):
    """The daemon is stopping, which is not the receiver's fault."""


@dataclass(frozen=True)
class Limit:
    """The time for a whole try, which begins when this is made."""

    seconds: float
    must_stop: Callable[[], bool] = bool
    _began: float = field(init=False, default_factory=time.monotonic)

    def check(self, who: str) -> None:
        """Raise if the try has to end now."""
        if time.monotonic() - self._began > self.seconds:
            raise TooSlowError(f"{who} took longer than hand_on_timeout, {self.seconds:g} s")
        if self.must_stop():
            raise StoppedError
