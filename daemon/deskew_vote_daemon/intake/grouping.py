"""Which files of one folder are one scan? A pure function of what arrived, and when."""

from collections.abc import Iterator

from deskew_vote_daemon.config.model import Stack
from deskew_vote_daemon.intake.batches import File, Group, in_order, merged, natural, wait
from deskew_vote_daemon.intake.duplex import Before, pair

__all__ = ["Before", "File", "Group", "group", "natural"]


def group(
    files: list[File], stack: Stack, now: float, *, closing: bool, before: Before | None = None
) -> Iterator[Group]:
    """`now` is when the folder was last listed. With `closing`, no further file will come.

    After a pair whose page counts do not fit, the remaining files are left for the next call.
    """
    now = float("inf") if closing else now
    batches = merged(files, stack.merge) if stack.merge else [[f] for f in in_order(files)]
    if stack.duplex:
        yield from pair(batches, stack, now, before or Before())
        return
    for batch in batches:
        yield wait(batch, [], stack.merge if batch is batches[-1] else 0, now) or Group(batch, [])
