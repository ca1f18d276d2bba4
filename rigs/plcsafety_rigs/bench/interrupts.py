"""Ctrl-C and SIGTERM, held back so that they cannot cut into a write or into making the rig safe."""

import _thread
import signal
import threading
from contextlib import ExitStack
from types import FrameType, TracebackType
from typing import Any, Self

from plcsafety_rigs.bench.windows_console import on_closing

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupts:
    """Notes the first signal for the run to find. While `raising` is set, that one also raises KeyboardInterrupt."""

    def __init__(self, *, raising: bool = False) -> None:
        self.raising = raising
        self.received: str | None = None
        self._previous: dict[int, Any] = {}
        self._console, self._left = ExitStack(), threading.Event()

    def end_and_wait(self) -> None:
        """From another thread: end the run as SIGTERM does, and return once it is over."""
        _thread.interrupt_main(signal.SIGTERM)
        self._left.wait()

    def _handle(self, number: int, _: FrameType | None) -> None:
        self.received = self.received or signal.Signals(number).name
        if self.raising:
            self.raising = False
            raise KeyboardInterrupt

    def __enter__(self) -> Self:
        """Only the main thread gets signals. Other threads can share an instance that it has entered."""
        if threading.current_thread() is threading.main_thread():
            wanted = [n for n in _SIGNALS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
            self._previous = {number: signal.signal(number, self._handle) for number in wanted}
            self._left.clear()
            self._console.enter_context(on_closing(self.end_and_wait))
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        if threading.current_thread() is threading.main_thread():
            self._left.set()
            self._console.close()
            for number, handler in self._previous.items():
                signal.signal(number, handler or signal.SIG_DFL)
