"""What a worker does with one message."""

import queue
import threading
import time
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError
from redis import RedisError

from deskew_vote_daemon.dispatch.cluster.leases import TAKEN, Leases
from deskew_vote_daemon.dispatch.cluster.roots import Roots
from deskew_vote_daemon.dispatch.local.preflight import check_worker
from deskew_vote_daemon.dispatch.local.runner import LocalRunner
from deskew_vote_daemon.dispatch.runner import SMALL_PAGES
from deskew_vote_daemon.job.messages import Counted, Job, News, Outcome, as_json, remove_made_files
from deskew_vote_daemon.job.progress import Progress
from deskew_vote_daemon.system.errors import SurroundingsError, backoff
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable

_RENEWAL_SECONDS = 1


class Tasks:
    """Each message has a thread, which tends the job's lease while a child process works."""

    def __init__(
        self, name: str, leases: Leases, roots: Roots, cores: int, scratch: Path, plugins: list[str]
    ) -> None:
        self._name = name
        self._leases = leases
        self._roots = roots
        self._cores = cores
        self._plugins = plugins
        self._runner = LocalRunner(cores, scratch, self._report)
        self._mailboxes: dict[str, queue.SimpleQueue[News]] = {}
        self._large: set[str] = set()
        self._counting = threading.Lock()
        self._faults_in_a_row = 0
        self.accepting = True
        check_worker(self._runner, plugins)

    @property
    def busy(self) -> bool:
        return bool(self._mailboxes)

    @property
    def wanted(self) -> int:
        """How many messages to hold. Beside each long document there is room for a letter."""
        return self._cores + len(self._large)

    def handle(self, message: object) -> None:
        token = str(message.get("token")) if isinstance(message, dict) else ""
        try:
            if not self._leases.take(token):
                return  # It is done, cancelled, or in another worker's hands.
        except RedisError:
            return  # The watcher will miss it, and send it again.
        self._mailboxes[token] = queue.SimpleQueue()
        try:
            job = self._roots.localise(Job.model_validate(message), self._plugins)
            self._see_through(job)
        except (SurroundingsError, ValidationError) as error:
            self._refuse(token, error)
        finally:
            self._large.discard(token)
            del self._mailboxes[token]
        if self._faults_in_a_row:
            # A worker that fails fast would otherwise take most jobs from those that are sound.
            time.sleep(backoff(min(self._faults_in_a_row, 4)))

    def abandon(self) -> None:
        """End the jobs, and tell the watcher, so that it need not wait for their leases."""
        for token in list(self._mailboxes):
            self._report(Outcome(token=token, kind="lost"))
        self._runner.close()

    def _report(self, news: News) -> None:
        if mailbox := self._mailboxes.get(news.token):
            mailbox.put(news)

    def _refuse(self, token: str, error: Exception) -> None:
        other_version = "it cannot read the job; install the same version on every machine"
        why = str(error) if isinstance(error, SurroundingsError) else other_version
        log.warning("refused a job: %s", why, extra=fields(event="refused"))
        with suppress(ValidationError):
            self._answer(Outcome(token=token, kind="fault", cause=why))

    def _see_through(self, job: Job) -> None:
        began, name = time.monotonic(), printable(job.names[0] if job.names else job.source or "")
        outcome = self._work(job)
        if not self._answer(outcome, job.version):
            remove_made_files(job.folder, job.token)
        seconds = round(time.monotonic() - began, 1)
        extra = fields(event=outcome.kind, document=name, pages=outcome.pages, seconds=seconds)
        say = log.debug if outcome.kind == "lost" else log.info
        say("%s: %s", name, f"{outcome.kind}, {seconds} s {outcome.cause}".strip(), extra=extra)

    def _work(self, job: Job) -> Outcome:
        handed_back, standing = Outcome(token=job.token, kind="lost"), TAKEN
        if not self.accepting or not self._has_room(job.token, job.pages or 0):
            time.sleep(_RENEWAL_SECONDS / 2)  # Or it would bounce as fast as Redis can go.
            return handed_back
        self._runner.start(job)
        mailbox, progress = self._mailboxes[job.token], b""
        while True:
            with suppress(queue.Empty):
                news = mailbox.get(timeout=_RENEWAL_SECONDS)
                if not isinstance(news, Counted):
                    return news
                if isinstance(news, Progress):
                    progress = as_json(news)
                    if not mailbox.empty():
                        continue  # A slow Redis is told only the latest.
                else:
                    standing = as_json(news)
                if not self._has_room(job.token, news.pages):
                    handed_back = handed_back.model_copy(update={"pages": news.pages})
                    break
            with suppress(RedisError):
                if not self._leases.renew(job.token, standing):
                    break
                if progress:
                    self._leases.tell_progress(job.token, progress)
        self._runner.cancel(job.token)
        return handed_back

    def _has_room(self, token: str, pages: int) -> bool:
        """One long document for each core; a further one is better off with another worker."""
        with self._counting:
            if pages > SMALL_PAGES and len(self._large) < self._cores:
                self._large.add(token)
            return pages <= SMALL_PAGES or token in self._large

    def _answer(self, outcome: Outcome, version: int = 1) -> bool:
        """False if the watcher no longer wants it."""
        self._faults_in_a_row = self._faults_in_a_row + 1 if outcome.kind == "fault" else 0
        if outcome.kind == "fault":
            outcome = outcome.model_copy(update={"cause": f"{self._name}: {outcome.cause}"})
        answer = outcome.in_version(version)
        while True:
            try:
                return self._leases.finish(outcome.token, answer)
            except RedisError:
                time.sleep(_RENEWAL_SECONDS)
