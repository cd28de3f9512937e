"""`/healthz` and Prometheus's `/metrics`."""

import time
from collections.abc import Iterable, Iterator

from flask import Blueprint, Response
from flask.typing import ResponseReturnValue
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from deskew_vote_daemon.review.views import InboxStatus
from deskew_vote_daemon.web.context import review

blueprint = Blueprint("monitoring", __name__)
_GAUGES = {
    "inbox_reachable": ("reachable", "1 if the inbox can be read"),
    "inbox_stalled": ("stalled", "1 if work has stalled"),
    "arriving_files": ("arriving", "Files that are not yet still or complete"),
    "review_pages": ("to_review", "Pages in the review queue"),
}
_COUNTERS = {
    "documents_done": ("done", "Documents delivered"),
    "documents_failed": ("failed", "Documents that failed"),
    "documents_remade": ("remade", "Documents made again after a decision"),
    "decisions": ("decisions", "Decisions on reviewed pages"),
    "job_seconds": ("seconds", "Seconds from the start of a job to its delivery"),
}


@blueprint.get("/healthz")
def health() -> ResponseReturnValue:
    """It needs no token, so it names no folder and no file."""
    inboxes = review().inboxes()
    healthy = all(inbox.healthy for inbox in inboxes)
    return {
        "healthy": healthy,
        "unreachable": sum(not inbox.reachable or inbox.lacks_outbox for inbox in inboxes),
        "stalled": sum(inbox.stalled for inbox in inboxes),
    }, 200 if healthy else 503


@blueprint.get("/metrics")
def metrics() -> Response:
    registry = CollectorRegistry()
    registry.register(_FromTheLedger())
    return Response(
        generate_latest(registry), content_type="text/plain; version=0.0.4; charset=utf-8"
    )


class _FromTheLedger(Collector):
    def collect(self) -> Iterator[Metric]:
        inboxes, totals = review().inboxes(), review().totals()
        for name, (field, meaning) in _GAUGES.items():
            gauge = GaugeMetricFamily(f"deskew_vote_{name}", meaning, labels=["inbox"])
            for inbox in inboxes:
                gauge.add_metric([inbox.path], getattr(inbox, field))
            yield gauge
        for name, (field, meaning) in _COUNTERS.items():
            counter = CounterMetricFamily(f"deskew_vote_{name}", meaning, labels=["inbox"])
            for total in totals:
                counter.add_metric([total.inbox], getattr(total, field))
            yield counter

        states = GaugeMetricFamily(
            "deskew_vote_documents", "Documents in each state", labels=["inbox", "state"]
        )
        pages = CounterMetricFamily(
            "deskew_vote_pages", "Pages delivered, by action", labels=["inbox", "action"]
        )
        for inbox, total in zip(inboxes, totals, strict=True):
            for state, count in inbox.counts.items():
                states.add_metric([inbox.path, state], count)
            for action, count in total.pages.items():
                pages.add_metric([inbox.path, action], count)
        yield from (states, pages)
        yield from _of_receivers(inboxes)


def _of_receivers(inboxes: Iterable[InboxStatus]) -> Iterator[Metric]:
    def gauge(name: str, meaning: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"deskew_vote_{name}", meaning, labels=["inbox", "receiver"])

    def counter(name: str, meaning: str) -> CounterMetricFamily:
        return CounterMetricFamily(f"deskew_vote_{name}", meaning, labels=["inbox", "receiver"])

    waiting = gauge("hand_on_waiting", "Events that the receiver has yet to accept")
    age = gauge("hand_on_waiting_seconds", "The age of the oldest of those events")
    failing = gauge("hand_on_failing", "1 if the last try of a waiting event failed")
    told = counter("handed_on", "Events that the receiver has accepted")
    failures = counter("hand_on_failures", "Tries that failed")
    now = time.time()
    for inbox in inboxes:
        for receiver in inbox.receivers:
            labels = [inbox.path, receiver.name]
            waiting.add_metric(labels, receiver.waiting)
            age.add_metric(labels, max(0, now - (receiver.waiting_since or now)))
            failing.add_metric(labels, bool(receiver.cause))
            told.add_metric(labels, receiver.told)
            failures.add_metric(labels, receiver.failed_tries)
    yield from (waiting, age, failing, told, failures)
