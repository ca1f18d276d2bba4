"""Windows ends a process as soon as it has been told that its console is closing, before Python runs any handler."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDINGS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT of wincon.h


@contextmanager
def on_closing(finish: Callable[[], None]) -> Iterator[None]:
    """Call `finish` on a thread of Windows' own. The process lives until it returns, or for about five seconds."""
    if sys.platform == "win32":

        def handle(event: int) -> bool:
            if event in _ENDINGS:
                finish()
            return event in _ENDINGS

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
