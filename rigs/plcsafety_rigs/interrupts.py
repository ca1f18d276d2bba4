"""Ctrl-C and SIGTERM, held back so that they cannot cut into a write or into making the rig safe."""

import signal
import threading
from types import FrameType, TracebackType
from typing import Any, Self

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupts:
    """Notes the first signal for the run to find. While `raising` is set, that one also raises KeyboardInterrupt."""

    def __init__(self, *, raising: bool = False) -> None:
        self.raising = raising
        self.received: str | None = None
        self._previous: dict[int, Any] = {}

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
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        if threading.current_thread() is threading.main_thread():
            for number, handler in self._previous.items():
                signal.signal(number, handler or signal.SIG_DFL)
