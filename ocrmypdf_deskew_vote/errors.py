"""The one exception of our own."""


class DeskewError(ValueError):
    """An input that cannot be worked on. The message names the cause, and the cure if any."""
