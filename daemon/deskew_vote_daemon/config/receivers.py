"""An inbox's receivers: the program of `after`, found, and the `webhook`, with its secret.

Only `watch` looks for them, so `status` works for a user who may not read the secret.
"""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal
from urllib.parse import unquote, urlsplit

from deskew_vote_daemon.config.file import read_text
from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.config.paths import expand_path
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.logs import keep_secret

SECRET_VARIABLE = "DESKEW_VOTE_WEBHOOK_SECRET"
ReceiverName = Literal["after", "webhook"]


@dataclass(frozen=True)
class Program:
    name: ClassVar[ReceiverName] = "after"
    command: tuple[str, ...]
    folder: Path
    """The folder in which the program runs."""


@dataclass(frozen=True)
class Webhook:
    name: ClassVar[ReceiverName] = "webhook"
    url: str = field(repr=False)
    secret: str | None = field(repr=False)


Receiver = Program | Webhook


def receivers_of(inbox: Inbox, config_file: Path | None) -> tuple[Receiver, ...]:
    """Raises `StartupError` for a program that cannot be run, or a secret that cannot be used."""
    folder = (config_file.parent if config_file else Path("/")).absolute()
    receivers: list[Receiver] = []
    try:
        if inbox.after:
            program, *arguments = inbox.after
            receivers.append(Program((_found(program, folder), *arguments), folder))
        if inbox.webhook:
            receivers.append(_webhook(inbox.webhook, _secret(inbox)))
        elif inbox.webhook_secret is not None or inbox.webhook_secret_file:
            raise ValueError("a secret for the webhook is set, but there is no webhook")
    except ValueError as error:
        raise StartupError(f"inbox {inbox.path}: {error}") from None
    return tuple(receivers)


def shown_url(url: str) -> str:
    """Return only the scheme and the host, since any other part may be a token."""
    parts = urlsplit(url)
    hidden = "/***" if parts.path.strip("/") or parts.query else ""
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{hidden}"


def _found(program: str, folder: Path) -> str:
    """A bare name is looked for on the PATH, and then beside the configuration file."""
    if "/" not in program and (on_path := shutil.which(program)):
        return os.path.abspath(on_path)
    try:
        path = folder / expand_path(program, folder)
        exists = path.exists()
    except (OSError, ValueError) as error:
        raise ValueError(f"after: {describe(error)}") from None
    if not exists:
        where = f"at {path}" if "/" in program else f"{program} on the PATH or in {folder}"
        cure = "; write each argument as an item of its own" if " " in program else ""
        raise ValueError(f"after: there is no program {where}{cure}")
    if not path.is_file():
        raise ValueError(f"after: {path} is not a file")
    if not os.access(path, os.X_OK):
        raise ValueError(f"after: {path} is not executable; allow that with chmod +x")
    return str(path)


def _secret(inbox: Inbox) -> str | None:
    """The variable serves the inboxes that have no secret of their own."""
    if inbox.webhook_secret_file is None:
        if inbox.webhook_secret is not None and not inbox.webhook_secret.strip():
            raise ValueError("webhook_secret is empty")
        return inbox.webhook_secret or os.environ.get(SECRET_VARIABLE, "").strip() or None
    if inbox.webhook_secret is not None:
        raise ValueError("set either webhook_secret or webhook_secret_file, not both")
    try:
        secret = read_text(inbox.webhook_secret_file).strip()
    except StartupError as error:
        raise ValueError(f"webhook_secret_file: {error}") from None
    if not secret:
        raise ValueError(f"webhook_secret_file: {inbox.webhook_secret_file} is empty")
    return secret


def _webhook(url: str, secret: str | None) -> Webhook:
    password = urlsplit(url).password or ""
    keep_secret(secret or "", password, unquote(password), url if url != shown_url(url) else "")
    return Webhook(url, secret)
