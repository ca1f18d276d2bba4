"""One use of a rig: it records, it writes, and it makes the rig safe however the use ends."""

import gc
from collections.abc import Collection, Mapping
from types import TracebackType
from typing import Self

from plcsafety.inventory import Value
from plcsafety.project.devices import Signal
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.bench.arming import make_safe
from plcsafety_rigs.bench.clock import Clock
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.recorder import Recorder


class RigSession:
    """A context manager that returns each written signal to its safe value when it exits.

    The signals in `resets` are released last. `settle` is the time, in seconds, that the
    controller needs to see the demands before that.

    Attributes:
        trace: The whole recording. It is set on exit.
        unsafe: A message for each signal that could not be made safe. It is set on exit.
    """

    def __init__(
        self,
        recorder: Recorder,
        signals: Mapping[str, Signal],
        resets: Collection[str],
        clock: Clock,
        interrupts: Interrupts,
        settle: float,
    ) -> None:
        self._recorder = recorder
        self._signals = signals
        self._resets = resets
        self._clock = clock
        self._interrupts = interrupts
        self._settle = settle
        self._sent: dict[str, Value] = {}
        self._to_make_safe: dict[str, Signal] = {}
        self.trace = Trace({}, 0.0, 0.0)
        self.unsafe: list[str] = []
        self._has_frozen_gc = False

    def take(self, names: Collection[str]) -> None:
        """Register signals to be returned to their safe values on exit, in this order."""
        self._to_make_safe |= {name: self._signals[name] for name in names}

    def last_sent(self, name: str) -> Value | None:
        return self._sent.get(name)

    def write(self, name: str, value: Value, role: str | None = None) -> Bracket:
        signal = self._signals[name]
        self.take([name])
        self._recorder.arm_watchdog(signal.device)
        # Until the write is confirmed, a reset must count as held. NaN differs from every safe value.
        self._sent[name] = float("nan")
        acted = self._recorder.write(signal, value, role)
        self._sent[name] = value
        return acted

    def __enter__(self) -> Self:
        self._recorder.try_reading()
        # A full garbage collection stops every thread for 0.1 s or more, which would leave a gap.
        self._has_frozen_gc = not self._clock.stepped and not gc.get_freeze_count()
        if self._has_frozen_gc:
            gc.freeze()
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._interrupts.raising = False  # Ctrl-C must not interrupt the safe shutdown
        self._recorder.stop()
        settle = self._settle + max((s.update_time or 0.0 for s in self._to_make_safe.values()), default=0.0)
        held = [name for name in self._resets if name in self._sent and self._sent[name] != self._signals[name].safe]
        self.unsafe = make_safe(
            self._recorder.connection, self._to_make_safe, self._resets, held, lambda: self._clock.sleep(settle)
        )
        self.trace = self._recorder.trace()
        if self._has_frozen_gc:
            gc.unfreeze()
