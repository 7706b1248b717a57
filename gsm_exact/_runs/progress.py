"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

_LOG_SECONDS = 10


@contextmanager
def meter(label: str, total: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Yields a function to call once for each finished item."""
    console = Console(stderr=True, quiet=not shown)
    if shown and console.is_terminal:
        columns = (
            progress.TextColumn(label, markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(label, total=total)
            yield lambda: bar.advance(task)
        return
    done, due = 0, time.monotonic() + _LOG_SECONDS

    def advance() -> None:
        nonlocal done, due
        done += 1
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            console.out(f"{label}: {done:,} of {total:,}", highlight=False)

    yield advance


def note(message: str) -> None:
    """Say something about the run."""
    Console(stderr=True).out(message, highlight=False)
