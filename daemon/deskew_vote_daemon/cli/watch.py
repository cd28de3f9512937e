"""`watch`."""

import json
import tempfile
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from deskew_vote_daemon import logs
from deskew_vote_daemon.cli.settings import watch_config
from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.errors import StartupError
from deskew_vote_daemon.job.local import LocalRunner
from deskew_vote_daemon.job.preflight import check_inboxes
from deskew_vote_daemon.service import Service


def run(arguments: Namespace) -> int:
    config, notices = watch_config(arguments)
    logs.set_up(config.log_format, config.log_level)
    for notice in notices:
        logs.log.warning("%s", notice)
    if arguments.check:
        return _check(config)
    return 0 if Service(config, once=arguments.once).run() else 1


def _check(config: Config) -> int:
    for inbox in config.inbox:
        if not inbox.path.is_dir():
            raise StartupError(f"the inbox {inbox.path} is missing, or is not a folder")
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(LocalRunner(config.cores, Path(scratch), lambda: None)) as runner,
    ):
        check_inboxes(runner, config.inbox, remote=config.broker is not None)
    settings = config.model_dump(exclude={"web": {"token"}})
    print(logs.redact(json.dumps(settings, indent=2, default=str)))
    return 0
