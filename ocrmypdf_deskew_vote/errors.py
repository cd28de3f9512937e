"""Our own exceptions."""


class DeskewError(ValueError):
    """An input that cannot be worked on. The message names the cause, and the cure if any."""


class UsageError(DeskewError):
    """A request that makes no sense, whatever is on the pages."""
