"""Shows progress on standard error: as a bar in a terminal, and as single lines in a pipe."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from plcsafety.cli.output import console, printable, warn

if TYPE_CHECKING:
    from plcsafety_rigs.sequences.player import Progress

_LINE_INTERVAL = 30.0  # seconds
_MAX_LABEL_LENGTH = 46


def _time_left(progress: "Progress") -> str:
    minutes, seconds = divmod(round(max(progress.total - progress.done, 0)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02} left"


@contextmanager
def run_progress_display(*, real_time: bool) -> Iterator[Callable[["Progress"], None]]:
    """Yield a function that shows a test's progress. The time left is shown only in `real_time`."""
    if not console(stderr=True).is_terminal:
        yield _progress_lines(real_time)
        return
    from rich import progress as rich_progress

    columns = (
        rich_progress.TextColumn("{task.description}", markup=False),
        rich_progress.BarColumn(16),
        rich_progress.TextColumn("{task.fields[left]}"),
    )
    display = rich_progress.Progress(*columns, console=console(stderr=True), transient=True, refresh_per_second=2)
    with ExitStack() as stack:
        tasks: dict[str, rich_progress.TaskID] = {}

        def show(progress: "Progress") -> None:
            if not tasks:
                # The bar starts this late so that it does not draw over a password prompt.
                stack.enter_context(display)
            if progress.test not in tasks:
                tasks[progress.test] = display.add_task("", left="")
            text = printable(f"{progress.test}: {progress.step}")[:_MAX_LABEL_LENGTH]
            left = _time_left(progress) if real_time else ""
            display.update(
                tasks[progress.test], description=text, completed=progress.done, total=progress.total, left=left
            )

        yield show


@contextmanager
def file_progress_display() -> Iterator[Callable[[str, float], None] | None]:
    """Yield a function that shows a bar while a file is read, or None without a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich_progress

    columns = (
        rich_progress.TextColumn("{task.description}", markup=False),
        rich_progress.BarColumn(30),
        rich_progress.TaskProgressColumn(),
    )
    display = rich_progress.Progress(*columns, console=console(stderr=True), transient=True)
    task = display.add_task("", total=1.0)

    def show(file: str, done: float) -> None:
        display.update(task, description=printable(f"Reading {file}")[-_MAX_LABEL_LENGTH:], completed=done)
        if done < 1:
            display.start()
        else:
            display.stop()

    try:
        yield show
    finally:
        display.stop()


def _progress_lines(real_time: bool) -> Callable[["Progress"], None]:
    last_line_at: dict[str, float] = {}

    def show(progress: "Progress") -> None:
        now = time.perf_counter()
        if real_time and now - last_line_at.get(progress.test, -_LINE_INTERVAL) >= _LINE_INTERVAL:
            last_line_at[progress.test] = now
            with suppress(OSError):  # A closed pipe must not abort a run.
                warn(f"{progress.test}: {progress.step}; about {_time_left(progress)}")

    return show
