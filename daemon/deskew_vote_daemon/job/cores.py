"""A job's share of the machine's cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ocrmypdf_deskew_vote.formats.files import check_scratch_space

held: AbstractContextManager[object] = nullcontext()
"""Its block lasts while one page is worked on. A process runs one job, so it can be a global."""


def for_each_page(cores: int, task: Callable[[Any], Any], pages: Sequence[Any]) -> list[Any]:
    def on_a_core(page: Any) -> Any:
        with held:
            try:
                return task(page)
            finally:
                check_scratch_space()

    with ThreadPoolExecutor(cores) as pool:
        return list(pool.map(on_a_core, pages))
