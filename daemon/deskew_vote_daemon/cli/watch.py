"""`watch`."""

import json
import os
import tempfile
from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path

from deskew_vote_daemon.cli.progress import showing_progress
from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.config.receivers import SECRET_VARIABLE, receivers_of, shown_url
from deskew_vote_daemon.config.sources import watch_config
from deskew_vote_daemon.dispatch.local.preflight import check_inboxes
from deskew_vote_daemon.dispatch.local.runner import LocalRunner
from deskew_vote_daemon.service.watcher import Watcher
from deskew_vote_daemon.system import logs
from deskew_vote_daemon.system.errors import StartupError


def run(arguments: Namespace) -> int:
    config, notices = watch_config(arguments)
    logs.set_up(config.log_format, config.log_level)
    receivers = [receivers_of(inbox, arguments.config) for inbox in config.inbox]
    if os.environ.get(SECRET_VARIABLE) and not any(inbox.webhook for inbox in config.inbox):
        notices.append(f"{SECRET_VARIABLE} has no effect without a webhook")
    for notice in notices:
        logs.log.warning("%s", notice)
    if arguments.check:
        return _check(config)
    with ExitStack() as running:
        watcher = Watcher(config, receivers, running, once=arguments.once)
        if arguments.once:
            running.enter_context(showing_progress(config))
        return 0 if watcher.run() else 1


def _check(config: Config) -> int:
    for inbox in config.inbox:
        if not inbox.path.is_dir():
            raise StartupError(f"the inbox {inbox.path} is missing, or is not a folder")
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(LocalRunner(config.cores, Path(scratch), lambda _: None)) as runner,
    ):
        check_inboxes(runner, config.inbox, remote=config.broker is not None)
    settings = config.model_dump(
        exclude={"web": {"token"}, "inbox": {"__all__": {"webhook_secret"}}}
    )
    for shown in settings["inbox"]:
        shown["webhook"] = shown["webhook"] and shown_url(shown["webhook"])
        shown["after"] = list(map(logs.redact, shown["after"]))
    settings["broker"] = config.broker and logs.redact(config.broker)
    print(json.dumps(settings, indent=2, default=str))
    return 0
