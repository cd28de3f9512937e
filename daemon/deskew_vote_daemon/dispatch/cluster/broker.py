"""The Celery application, set up for jobs that may run for hours."""

import os
import ssl
from urllib.parse import parse_qs, unquote, urlsplit

from celery import Celery

from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.logs import keep_secret

TASK = "deskew_vote.job"
QUEUE = "deskew-vote"
SOCKET_SECONDS = 5
_VISIBILITY_SECONDS = 14 * 24 * 3600
"""After this long without an acknowledgement, Celery hands a message to another worker, whether or
not the first is still at it. So it is longer than the longest job that the default limits allow.
A dead worker is noticed far sooner, by its lease."""
_FORM = (
    "the broker must be redis://[:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS, "
    "with any / ? # or @ in the password percent-encoded"
)


def check_url(url: str) -> str:
    """No message quotes the URL, since a malformed one hides where its password is."""
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0
    except ValueError:
        raise StartupError(_FORM) from None
    database = parts.path.strip("/") or "0"
    if not sound or not database.isdecimal() or parts.fragment or "@" in parts.query:
        raise StartupError(_FORM)
    password = parts.password or ""
    keep_secret(password, unquote(password), *parse_qs(parts.query).get("password", ()))
    return url


def make_app(url: str) -> Celery:
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]  # Those of another application would beat our settings.
    app = Celery("deskew_vote", broker=url, set_as_current=False)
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
    if url.startswith("rediss:") and "ssl_" not in urlsplit(url).query:
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}  # Celery's default is none.
    return app
