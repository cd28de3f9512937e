"""`worker`."""

import os
from argparse import Namespace

from deskew_vote_daemon.config.model import MOST_CORES, usable_cores
from deskew_vote_daemon.config.sources import broker_of
from deskew_vote_daemon.dispatch import cluster
from deskew_vote_daemon.system import logs
from deskew_vote_daemon.system.errors import StartupError


def run(arguments: Namespace) -> int:
    url = broker_of(arguments)
    if url is None:
        raise StartupError("name the broker with --broker redis://HOST, or in DESKEW_VOTE_BROKER")
    cores = usable_cores() if arguments.cores is None else arguments.cores
    if not 1 <= cores <= MOST_CORES:
        raise StartupError(f"--cores must be between 1 and {MOST_CORES}")
    logs.set_up(arguments.log_format or "text", arguments.log_level or "info")
    stopped = cluster.load("worker").Worker(url, arguments.root, cores, arguments.plugin).run()
    # Python would wait for the tasks' threads, which may be waiting for a Redis that has gone.
    os._exit(0 if stopped else 1)
