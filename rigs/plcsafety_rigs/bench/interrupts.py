"""Defers Ctrl-C and SIGTERM, so that they cannot interrupt a write or the safe shutdown."""

import _thread
import signal
import threading
from contextlib import ExitStack
from types import FrameType, TracebackType
from typing import Any, Self

from plcsafety_rigs.bench.windows_console import on_closing

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupts:
    """A context manager that stores the first signal. The run checks for it where it can end safely.

    Attributes:
        raising: While this is true, the next signal also raises KeyboardInterrupt, once.
        received: The name of the first signal, such as "SIGINT".
    """

    def __init__(self, *, raising: bool = False) -> None:
        self.raising = raising
        self.received: str | None = None
        self._previous: dict[int, Any] = {}
        self._console = ExitStack()
        self._has_exited = threading.Event()

    def end_and_wait(self) -> None:
        """From another thread: end the run as SIGTERM does, and return once it is over."""
        _thread.interrupt_main(signal.SIGTERM)
        self._has_exited.wait()

    def _handle(self, number: int, _: FrameType | None) -> None:
        self.received = self.received or signal.Signals(number).name
        if self.raising:
            self.raising = False
            raise KeyboardInterrupt

    def __enter__(self) -> Self:
        """Only the main thread gets signals. Other threads can share an instance that it has entered."""
        if threading.current_thread() is threading.main_thread():
            # A signal that is ignored, as SIGHUP is under nohup, stays ignored. Ctrl-C always counts.
            wanted = [n for n in _SIGNALS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
            self._previous = {number: signal.signal(number, self._handle) for number in wanted}
            self._has_exited.clear()
            self._console.enter_context(on_closing(self.end_and_wait))
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        if threading.current_thread() is threading.main_thread():
            self._has_exited.set()
            self._console.close()
            for number, handler in self._previous.items():
                signal.signal(number, handler or signal.SIG_DFL)
