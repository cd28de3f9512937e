"""Progress bars. They are drawn on standard error, and only if that is a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ocrmypdf_deskew_vote.model.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress


@contextmanager
def progress_bar(label: str, steps: int) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each step."""
    with _bar() as bar:
        task = bar.add_task(label, total=steps)
        yield lambda: bar.advance(task)


@contextmanager
def progress_of_steps(name: str) -> Iterator[Callable[[str, int, int], None]]:
    """Yield a function that is told the pipeline's step, its pages that are done, and its total."""
    with _bar() as bar:
        tasks = {"": bar.add_task(f"{printable(name)}: Reading", total=None)}

        def show(step: str, done: int, total: int) -> None:
            if step not in tasks:
                bar.remove_task(tasks.popitem()[1])
                tasks[step] = bar.add_task(f"{printable(name)}: {step}", total=total)
            bar.update(tasks[step], completed=done)

        yield show


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TextColumn

    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)  # A file's name may hold brackets.
    parts = (label, *Progress.get_default_columns()[1:], MofNCompleteColumn())
    return Progress(*parts, console=console, transient=True, disable=not console.is_terminal)
