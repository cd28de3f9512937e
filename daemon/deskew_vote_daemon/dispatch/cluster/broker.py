"""The Celery application, set up for jobs that may run for hours."""

import os

from celery import Celery

from deskew_vote_daemon.config.broker_url import check_url

__all__ = ["QUEUE", "SOCKET_SECONDS", "TASK", "check_url", "make_app"]

TASK = "deskew_vote.job"
QUEUE = "deskew-vote"
SOCKET_SECONDS = 5
_VISIBILITY_SECONDS = 14 * 24 * 3600
"""After this long without an acknowledgement, Celery hands a message to another worker, whether or
not the first is still at it. So it is longer than the longest job that the default limits allow.
A dead worker is noticed far sooner, by its lease."""


def make_app(url: str) -> Celery:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # Those of another application would beat our settings.
    app = Celery("deskew_vote", broker=check_url(url), set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        # Together, these two make a worker hold only the messages that it is working on.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        # An hour's work is not thrown away because Redis was out of reach for a moment.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "visibility_timeout": _VISIBILITY_SECONDS,
            "socket_connect_timeout": SOCKET_SECONDS,
            "socket_timeout": 6 * SOCKET_SECONDS,
            "socket_keepalive": True,
        },
    )
    return app
