"""Gives the run time to end safely when its Windows console is closed.

Without this, Windows ends the process before Python runs any signal handler.
"""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CLOSING_EVENTS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT of wincon.h


@contextmanager
def on_closing(finish: Callable[[], None]) -> Iterator[None]:
    """Call `finish` on a new thread if the console closes.

    The process lives until `finish` returns, but for no more than about five seconds.
    """
    if sys.platform == "win32":

        def handle(event: int) -> bool:
            if event in _CLOSING_EVENTS:
                finish()
            return event in _CLOSING_EVENTS

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
