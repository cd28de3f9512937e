"""Jobs on other machines, by Celery and Redis. Nothing here is imported without `--broker`."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from deskew_vote_daemon.system.errors import StartupError


def load(name: str) -> ModuleType:
    """One of this package's modules, or a message that says what to install."""
    if not (find_spec("celery") and find_spec("redis")):
        raise StartupError(
            "--broker needs Celery and Redis's client: install ocrmypdf-deskew-vote again with its "
            "extra, as in pip install '.[cluster]'"
        )
    return import_module(f"{__name__}.{name}")
