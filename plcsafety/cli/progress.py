"""Progress and time left on standard error: a bar at a terminal, and a line a minute in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from plcsafety.cli.output import console, printable, warn

if TYPE_CHECKING:
    from plcsafety_rigs.sequences.player import Progress

_LINE_EVERY = 30.0


def _left(progress: "Progress") -> str:
    minutes, seconds = divmod(round(max(progress.total - progress.done, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"


@contextmanager
def showing_progress(*, real_time: bool) -> Iterator[Callable[["Progress"], None]]:
    if not console(stderr=True).is_terminal:
        yield _lines(real_time)
        return
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(16),
        bars.TextColumn("{task.fields[left]}"),
    )
    display = bars.Progress(*columns, console=console(stderr=True), transient=True, refresh_per_second=2)
    with ExitStack() as stack:
        tasks: dict[str, bars.TaskID] = {}

        def show(progress: "Progress") -> None:
            if not tasks:  # only now, so that it does not draw over a prompt for a password
                stack.enter_context(display)
            if progress.test not in tasks:
                tasks[progress.test] = display.add_task("", left="")
            text, left = (printable(f"{progress.test}: {progress.step}")[:46], _left(progress) if real_time else "")
            display.update(
                tasks[progress.test], description=text, completed=progress.done, total=progress.total, left=left
            )

        yield show


@contextmanager
def showing_reading() -> Iterator[Callable[[str, float], None] | None]:
    """A bar at a terminal, which is gone once the file is read."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(30), bars.TaskProgressColumn()
    display = bars.Progress(*columns, console=console(stderr=True), transient=True)
    task = display.add_task("", total=1.0)

    def show(file: str, done: float) -> None:
        display.update(task, description=printable(f"Reading {file}")[-46:], completed=done)
        display.start() if done < 1 else display.stop()

    try:
        yield show
    finally:
        display.stop()


def _lines(real_time: bool) -> Callable[["Progress"], None]:
    last: dict[str, float] = {}

    def show(progress: "Progress") -> None:
        now = time.perf_counter()
        if real_time and now - last.get(progress.test, -_LINE_EVERY) >= _LINE_EVERY:
            last[progress.test] = now
            with suppress(OSError):  # a closed pipe is no reason to abort a run
                warn(f"{progress.test}: {progress.step}; about {_left(progress)}")

    return show
