"""What the recorder knows about one device, and the lock that its threads share the device by."""

import math
import threading
from dataclasses import dataclass, field

from plcsafety.connectors.connection import Connection
from plcsafety.connectors.protocol import Reader
from plcsafety.errors import DeviceError
from plcsafety.project.devices import Signal


@dataclass(slots=True)
class DeviceState:
    """Use it as a context manager to have the connection alone. Times are in seconds.

    Attributes:
        observed: The signals that are read from it, by role or by source of a derived role.
        roles: The roles whose values depend on it.
        read: Reads all of `observed`. It is None if the device is only written to.
        failure: The error of the latest sample, if that failed.
        watchdog: The timeout of its watchdog, once that is armed.
        usual_pause: The running average of the time that a sample or a write takes.
        last_written: The signal that is read to keep an idle connection open.
        is_readable: Whether it answers such reads. None until the first one. Once true, it stays true.
        wake: Ends the sampling thread's pause early.
    """

    connection: Connection
    observed: dict[str, Signal] = field(default_factory=dict)
    roles: list[str] = field(default_factory=list)
    read: Reader | None = None
    failure: DeviceError | None = None
    failing_since: float = math.inf
    watchdog: float | None = None
    last_fed: float = math.inf
    last_request: float = math.inf
    usual_pause: float = 0.0
    last_written: Signal | None = None
    last_used: float = 0.0
    is_readable: bool | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)
    turnstile: threading.Lock = field(default_factory=threading.Lock)
    wake: threading.Event = field(default_factory=threading.Event)

    def note_failure(self, failure: DeviceError, now: float) -> None:
        self.failure = failure
        self.failing_since = min(self.failing_since, now)

    def __enter__(self) -> None:
        # A thread that waits for the lock holds the turnstile. So the sampling thread cannot
        # take the lock again at once, and delay a write without end.
        with self.turnstile:
            self.lock.acquire()

    def __exit__(self, *_: object) -> None:
        self.lock.release()
