"""The exceptions that the library raises for bad input."""


class DeskewError(ValueError):
    """An input that cannot be worked on. The message names the cause, and the cure if any."""


class UsageError(DeskewError):
    """A request that makes no sense, whatever is on the pages."""


class ScanError(DeskewError):
    """A file that cannot be read, however often it is tried. Both parts are whole sentences."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.cause} {self.cure}"


class SignedError(ScanError):
    """A signed PDF that was to be joined to other files."""


class CollationError(ScanError):
    """Fronts and backs whose numbers of pages do not fit."""
