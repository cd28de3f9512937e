"""A job's share of the machine's cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ocrmypdf_deskew_vote.formats.files import with_scratch_checked

held: AbstractContextManager[object] = nullcontext()
"""Its block lasts while one page is worked on. A process runs one job, so it can be a global."""


def for_each_page(cores: int, task: Callable[[Any], Any], pages: Sequence[Any]) -> Iterator[Any]:
    """Yield each result as soon as it is there, so that the pipeline can tell its progress."""

    def on_a_core(page: Any) -> Any:
        with held:
            return with_scratch_checked(task, page)

    with ThreadPoolExecutor(cores) as pool:
        yield from pool.map(on_a_core, pages)
