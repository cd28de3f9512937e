"""Where each job stands, and which workers are alive: a few keys in Redis beside Celery's queue.

A job's key goes from `SENT` to `TAKEN`, to its page count, to its outcome. Only one worker can take
it, so a message that is delivered twice is run once. While it runs, the key is a lease that its
worker must keep renewing. Whatever makes the key go (a dead worker, an emptied Redis, the watcher
cancelling) ends the job on both sides. Nothing here has to survive: the ledger is the truth.

A running job's progress has a key of its own, which a watcher of an earlier version never reads.
"""

import re
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from deskew_vote_daemon.config.broker_url import check_url
from deskew_vote_daemon.dispatch.cluster.broker import QUEUE, SOCKET_SECONDS
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.logs import redact

SENT, TAKEN = b"sent", b"taken"
LEASE_SECONDS = 10
_KEPT_SECONDS = 7 * 24 * 3600
"""For a job that waits for a worker, and an outcome that waits for its watcher."""
_WORKERS = "deskew-vote:workers"
_WRONG_URL = re.compile("DB index is out of range|certificate verify failed|PEM lib|no certificate")
_TAKE = """
if redis.call('GET', KEYS[1]) ~= ARGV[1] then return false end
return redis.call('SET', KEYS[1], ARGV[2], 'EX', ARGV[3])"""


def _key(token: str) -> str:
    return f"deskew-vote:job:{token}"


def _progress_key(token: str) -> str:
    return f"deskew-vote:progress:{token}"


def broker_fault(error: Exception) -> str:
    return redact(f"the broker cannot be used: {describe(error)}")


class Leases:
    """Every method raises `redis.RedisError` while Redis is out of reach."""

    def __init__(self, url: str) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                check_url(url),
                socket_timeout=SOCKET_SECONDS,
                socket_connect_timeout=SOCKET_SECONDS,
                retry=Retry(NoBackoff(), 1),
            )
            self._redis.ping()
        except redis.AuthenticationError:
            raise StartupError("the broker refuses the password, or needs one") from None
        except redis.RedisError as error:
            if _WRONG_URL.search(str(error)):  # Or else it may only be starting too.
                raise StartupError(broker_fault(error)) from None
        except (TypeError, ValueError) as error:
            raise StartupError(broker_fault(error)) from None

    def post(self, token: str) -> None:
        self._redis.set(_key(token), SENT, ex=_KEPT_SECONDS)

    def read(self, tokens: list[str]) -> list[bytes | None]:
        return list(self._redis.mget(map(_key, tokens))) if tokens else []

    def read_progress(self, tokens: list[str]) -> list[bytes | None]:
        return list(self._redis.mget(map(_progress_key, tokens))) if tokens else []

    def remove(self, tokens: list[str]) -> None:
        if tokens:
            self._redis.delete(*map(_key, tokens), *map(_progress_key, tokens))

    def queue_is_empty(self) -> bool:
        return not self._redis.llen(QUEUE)

    def take(self, token: str) -> bool:
        return bool(self._redis.eval(_TAKE, 1, _key(token), SENT, TAKEN, LEASE_SECONDS))

    def renew(self, token: str, standing: bytes) -> bool:
        """False if the job is no longer wanted."""
        return bool(self._redis.set(_key(token), standing, xx=True, ex=LEASE_SECONDS))

    def tell_progress(self, token: str, progress: bytes) -> None:
        self._redis.set(_progress_key(token), progress, ex=LEASE_SECONDS)

    def finish(self, token: str, outcome: bytes) -> bool:
        """False if the job is no longer wanted."""
        return bool(self._redis.set(_key(token), outcome, xx=True, ex=_KEPT_SECONDS))

    def announce(self, worker: str, cores: int) -> None:
        now = self._now()
        self._redis.zadd(_WORKERS, {f"{cores} {worker}": now + LEASE_SECONDS})
        self._redis.zremrangebyscore(_WORKERS, 0, now)

    def withdraw(self, worker: str, cores: int) -> None:
        self._redis.zrem(_WORKERS, f"{cores} {worker}")

    def cores(self) -> int:
        """Of all workers that are alive."""
        workers = self._redis.zrangebyscore(_WORKERS, self._now(), "+inf")
        return sum(int(each.split()[0]) for each in workers)

    def _now(self) -> int:
        """By Redis's clock, which is the same for all."""
        return int(self._redis.time()[0])
