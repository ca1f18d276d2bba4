"""A rig in use: recording, writing only what has a safe value, and leaving it safe however the use ends."""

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
    """`resets` names the signals that are let go last. `trace` and `unsafe` are set on leaving."""

    def __init__(
        self,
        recorder: Recorder,
        signals: Mapping[str, Signal],
        resets: Collection[str],
        clock: Clock,
        interrupts: Interrupts,
        settle: float,
    ) -> None:
        self._recorder, self._signals, self._resets = recorder, signals, resets
        self._clock, self._interrupts, self._settle = clock, interrupts, settle
        self._sent: dict[str, Value] = {}
        self._to_release: dict[str, Signal] = {}
        self.trace = Trace({}, 0.0, 0.0)
        self.unsafe: list[str] = []
        self._froze = False

    def take(self, names: Collection[str]) -> None:
        """From now on these go back to their safe values at the end, in this order."""
        self._to_release |= {name: self._signals[name] for name in names}

    def last_sent(self, name: str) -> Value | None:
        return self._sent.get(name)

    def write(self, name: str, value: Value, role: str | None = None) -> Bracket:
        signal = self._signals[name]
        self.take([name])
        self._recorder.arm_watchdog(signal.device)
        # Until a write is confirmed, a reset has to be taken for held.
        self._sent[name] = float("nan")
        acted = self._recorder.write(signal, value, role)
        self._sent[name] = value
        return acted

    def __enter__(self) -> Self:
        self._recorder.try_reading()
        # A full collection of all that is loaded stops every thread for a tenth of a second or more.
        self._froze = not self._clock.stepped and not gc.get_freeze_count()
        if self._froze:
            gc.freeze()
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._interrupts.raising = False
        self._recorder.stop()
        settle = self._settle + max((s.update_time or 0.0 for s in self._to_release.values()), default=0.0)
        held = [name for name in self._resets if name in self._sent and self._sent[name] != self._signals[name].safe]
        self.unsafe = make_safe(
            self._recorder.connection, self._to_release, self._resets, held, lambda: self._clock.sleep(settle)
        )
        self.trace = self._recorder.trace()
        if self._froze:
            gc.unfreeze()
