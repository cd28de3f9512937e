"""Which passes through a one-sided feeder are the fronts and the backs of the same paper?

Passes are paired in the order of their arrival. One pass too many or too few would put every later
pair out of step. So after such a slip, each pair is put up for review for as long as its fronts
could also be the backs of the pass before them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from deskew_vote_daemon.config.model import Stack
from deskew_vote_daemon.intake import sides
from deskew_vote_daemon.intake.batches import Batch, File, Group, gap, in_order, page_count, wait
from deskew_vote_daemon.ledger.slips import Slip
from deskew_vote_daemon.system.text import clock, printable
from ocrmypdf_deskew_vote.stack.duplex import Duplex

_ALONE = "no backs came, so the fronts are delivered as they are"
_CLOCK_TICK = 2.0
"""Seconds. Some file systems keep a file's time no more exactly."""


@dataclass(frozen=True)
class Before:
    """What has gone wrong in the folder before these passes."""

    slip: Slip | None = None
    failed: tuple[Batch, Batch] | None = None
    """The fronts and the backs that have just failed for their page counts."""


def pair(batches: list[Batch], stack: Stack, now: float, before: Before) -> Iterator[Group]:
    return _Pairing(batches, stack, now, before).groups()


class _Pairing:
    def __init__(self, batches: list[Batch], stack: Stack, now: float, before: Before) -> None:
        self._stack = stack
        self._now = now
        self._slip, self._failed = before.slip, before.failed
        self._damaged = [file for batch in batches for file in batch if file.damaged]
        sound = ([file for file in batch if not file.damaged] for batch in batches)
        self._passes = [batch for batch in sound if batch]
        self._last = batches[-1] if batches else []

    def groups(self) -> Iterator[Group]:
        while self._passes:
            yield from self._set_aside(until=self._passes[0][0].began)
            first = self._passes.pop(0)
            found = self._group_of(first)
            if found.waits_for and self._waits_by_name(first):
                yield found  # Its name will find its backs, so the others need not wait.
                continue
            if found.waits_for:
                yield from (found, *self._behind(first))
                # A damaged file may be why the pair is doubted, so the ledger remembers it.
                yield from self._set_aside(until=float("inf"))
                return
            yield from self._set_aside(until=max(f.began for f in found.fronts + found.backs))
            yield (found := self._with_doubt(found))
            if found.slip and found.slip.mismatch:
                return  # The next pass may belong to one of these, once they have failed.
        yield from self._set_aside(until=float("inf"))

    def _group_of(self, first: Batch) -> Group:
        second = self._partner(first)
        both = first + (second or [])
        is_open = (second or first)[-1] in self._last
        if waiting := wait(first, second or [], self._stack.merge if is_open else 0, self._now):
            return waiting
        if again := self._with_failed(first, second):
            return again
        if second:
            self._passes.remove(second)
            return _ordered(first, second)
        if waiting := self._wait_for_backs(first):
            return waiting
        if len(both) == 2:  # The backs came so soon that they were merged.
            return _ordered(*([file] for file in in_order(both)))
        if _side(first) == "back":
            return Group(first, [], doubt=f"{_name(first)} is named as backs, but no fronts came")
        return Group(first, [], note=_ALONE)

    def _partner(self, first: Batch) -> Batch | None:
        """The next pass, unless the names tell otherwise."""
        near = [each for each in self._passes if self._came_in_time(first, each)]
        if not near:
            return None
        ours, theirs = sides.named_side(first[0].name), _side(near[0])
        if ours.side is None or theirs is None:
            return near[0]
        for each in near if ours.rest else ():
            other = sides.named_side(each[0].name)
            if other.rest == ours.rest and other.side not in (None, ours.side):
                return each
        if ours.side == "front":
            return near[0] if theirs == "back" else None
        # Backs that come first are what is left of a slip, or else they have overtaken.
        same_rest = sides.named_side(near[0][0].name).rest == ours.rest
        overtook = _is_older(near[0], first) or (same_rest and not self._slip)
        return near[0] if theirs == "front" and overtook else None

    def _came_in_time(self, first: Batch, second: Batch) -> bool:
        """The wait for the backs begins anew when they jam."""
        jams = [file.ended for file in self._damaged] + ([self._slip.ended] if self._slip else [])
        began = min(file.began for file in second)
        since = [jam for jam in jams if first[0].began < jam <= began]
        return min([gap(first, second), *(began - jam for jam in since)]) <= self._stack.duplex_wait

    def _waits_by_name(self, first: Batch) -> bool:
        named = sides.named_side(first[0].name)
        settled = all(file.still_since is not None for file in first)
        others = (sides.named_side(each[0].name) for each in self._passes[:1])
        differs = any(other.side and other.rest != named.rest for other in others)
        return bool(settled and named.side and named.rest and differs and not self._partner(first))

    def _wait_for_backs(self, first: Batch) -> Group | None:
        if self._passes and not self._waits_by_name(first):
            return None
        since = max(file.still_since or 0 for file in first + self._damaged)
        if self._slip and self._slip.ended > first[-1].ended:  # The backs have jammed since.
            since = max(since, (first[-1].still_since or 0) + self._slip.ended - first[-1].ended)
        until = since + max(self._stack.duplex_wait, self._stack.merge)
        if self._now >= until:
            return None
        what = "the fronts" if _side(first) == "back" else "the backs"
        if self._failed and page_count(first) in map(page_count, self._failed):
            what = "the next file, or else it is paired with a failed one that has as many pages"
        return Group(first, [], f"{what}, until {clock(until)}", until)

    def _with_failed(self, first: Batch, second: Batch | None) -> Group | None:
        """Join a pass to the half of a failed pair that it fits, unless it fits the next pass."""
        pages = page_count(first)
        if not self._failed or not pages or _side(first) == "front":
            return None
        halves = reversed(self._failed)
        half = next((h for h in halves if page_count(h) == pages and _side(h) != "back"), None)
        if half is None or gap(self._failed[1], first) > self._stack.duplex_wait:
            return None
        if _side(first) != "back":
            if second and page_count(second) == pages:
                return None
            if not second and (waiting := self._wait_for_backs(first)):
                return waiting
        doubt = f"{_name(half)} had failed with another file, and {_name(first)} has as many pages"
        return Group(half, first, doubt=doubt)

    def _with_doubt(self, found: Group) -> Group:
        """Add what an earlier slip says of a complete group, and what the group leaves behind."""
        slip, last = self._slip, found.backs or found.fronts
        fronts, backs = page_count(found.fronts), page_count(found.backs)
        suspect = slip and found.backs and self._may_be_out_of_step(found, slip)
        after = f"{slip.reason}, so fronts and backs may be out of step" if slip and suspect else ""
        mismatch = bool(fronts and backs and not Duplex(fronts, backs).can_be_collated)
        if mismatch:
            reason = f"{_name(found.fronts)} and {_name(found.backs)} did not fit each other"
        elif not found.backs:
            reason = f"no backs came in time for {_name(found.fronts)}"
        elif slip and suspect:
            reason = slip.reason
        elif fronts and backs and fronts != backs:
            reason, last = (
                f"the earlier backs {_name(found.backs)} lacked a page",
                found.fronts + found.backs,
            )
        else:
            reason = found.doubt and f"the pair {_name(found.fronts)} was in doubt"
        pages = None if mismatch or fronts != (backs or fronts) else page_count(last)
        ended = max(file.ended for file in last)
        if mismatch or not slip or slip.ended <= ended:  # Or else the slip is still to come.
            self._slip = Slip(reason, ended, pages, mismatch) if reason else None
        self._failed = None
        return replace(found, doubt="; ".join(filter(None, (after, found.doubt))), slip=self._slip)

    def _may_be_out_of_step(self, found: Group, slip: Slip) -> bool:
        began, pages = min(file.began for file in found.fronts), page_count(found.fronts)
        if began < slip.ended:
            return True  # The slip came between these fronts and these backs.
        if (_side(found.fronts), _side(found.backs)) == ("front", "back"):
            return False
        return not (slip.pages and pages) or Duplex(slip.pages, pages).can_be_collated

    def _set_aside(self, until: float) -> Iterator[Group]:
        """A damaged file fails alone. One that cannot even be taken is passed over."""
        for file in [file for file in self._damaged if file.began <= until]:
            self._damaged.remove(file)
            self._slip = Slip(f"{_name([file])} could not be read", file.ended, None)
            if file.still_since is not None:
                yield Group([file], [], slip=self._slip)

    def _behind(self, first: Batch) -> Iterator[Group]:
        """The later passes wait too, since what comes of the first decides their pairs."""
        partner = self._partner(first)
        for batch in self._passes:
            if batch is not partner:
                yield Group(batch, [], f"{_name(first)}, which came earlier")


def _ordered(first: Batch, second: Batch) -> Group:
    """Two passes in the order of their arrival, unless their names say otherwise."""
    one, other = first[0].name, second[0].name
    by_words = (_side(first), _side(second))
    by_time = _is_older(second, first)
    names = f"{_name(first)} came before {_name(second)}"
    if sides.name_two_documents(one, other):
        fronts, backs = (second, first) if by_words[0] == "back" else (first, second)
        return Group(
            fronts, backs, doubt=f"{_name(fronts)} and {_name(backs)} are named unlike each other"
        )
    if by_words == ("back", "front") or (by_time and sides.counts_down(one, other)):
        doubt = f"{names}, but their names say otherwise, so they were swapped"
        return Group(second, first, doubt="" if by_time else doubt)
    doubt = ""
    if by_time:
        doubt = f"{names}, but their own times say otherwise"
    elif by_words != ("front", "back") and sides.counts_down(one, other):
        doubt = f"{names}, but their names say otherwise"
    elif sides.skips_a_number(first[-1].name, other):
        doubt = f"by their numbers, a file is missing between {_name(first)} and {_name(second)}"
    elif gone := [file for file in first + second if file.gone]:
        doubt = f"{_name(gone)} was taken out of the inbox while it waited"
    return Group(first, second, doubt=doubt)


def _is_older(batch: Batch, than: Batch) -> bool:
    return max(f.modified for f in batch) < min(f.modified for f in than) - _CLOCK_TICK


def _side(batch: Batch) -> sides.Side | None:
    return sides.named_side(batch[0].name).side


def _name(batch: list[File]) -> str:
    return printable(batch[0].name.rpartition("/")[2])
