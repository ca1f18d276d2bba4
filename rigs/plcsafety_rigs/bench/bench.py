"""The bench: what a stimulus acts through, whether relays, an operator or a simulator does the acting."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from plcsafety.errors import PlcSafetyError
from plcsafety.inventory import Value
from plcsafety.project.devices import Signal
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.recorder import Recorder

_ECHO_PATIENCE = 30.0  # for a commanded input, such as the robot's travel, to show on its observed signal
HAND_PATIENCE = 600.0


class CannotGoOn(PlcSafetyError):
    """The run ends here, and is inconclusive."""


@dataclass(frozen=True, slots=True)
class Scenario:
    """One situation that a stimulus provokes. `seconds` is an estimate, for the time left.

    An `optional` one is left out if time is short. `shorter` gives it again with fewer than its `steps`.
    """

    check: str
    title: str
    seconds: float
    run: Callable[[], None]
    optional: bool = False
    shorter: "Callable[[], Iterable[Scenario]] | None" = None
    steps: int = 0

    def with_shorter(self, shorter: "Callable[[], Iterable[Scenario]]", steps: int) -> "Scenario":
        return replace(self, shorter=shorter, steps=steps)


@dataclass(frozen=True, slots=True)
class Hands:
    """Whoever acts on the `roles` that no signal drives. `act` gets the values wanted and the words for them."""

    roles: Collection[str]
    act: Callable[[Mapping[str, Value], str], None]
    human: bool


class Bench:
    def __init__(
        self,
        recorder: Recorder,
        signals: Mapping[str, Signal],
        driven: Mapping[str, Signal],
        write: Callable[[str, Value], None],
        interrupts: Interrupts,
        hands: Hands | None = None,
        prompts: Mapping[tuple[str, bool], str] | None = None,
        *,
        patient: bool = False,
        exploring: tuple[int, int] = (0, 0),
    ) -> None:
        """A `patient` bench goes on however long a device is away. `exploring` is random steps, and their seed."""
        self._patient, self.exploring = patient, exploring
        self._recorder, self._signals, self._driven, self._write = recorder, signals, driven, write
        self._interrupts, self._hands, self._prompts = interrupts, hands, prompts or {}
        self.on_idle: Callable[[], None] = lambda: None

    @property
    def by_hand(self) -> bool:
        """A person acts, so nothing can be timed closely."""
        return bool(self._hands and self._hands.human)

    def has(self, role: str) -> bool:
        return role in self._signals

    def can(self, role: str) -> bool:
        """Whether the role can be acted on."""
        return role in self._driven or bool(self._hands and role in self._hands.roles)

    def drives(self, role: str) -> bool:
        return role in self._driven

    def signal(self, role: str) -> Signal:
        return self._driven.get(role) or self._signals[role]

    @property
    def lag(self) -> float:
        """The longest update time of any role."""
        return max(signal.update_time or 0.0 for signal in (*self._signals.values(), *self._driven.values()))

    def now(self) -> float:
        return self._recorder.now()

    def value(self, role: str) -> Value:
        """The current value. While its device is reconnecting there is none, and this waits."""
        while (value := self._recorder.latest[role]) is None:
            self._idle(math.inf, attentive=False)
        return value

    def put(self, values: Mapping[str, Value], say: str | None = None, *, confirm: bool = True) -> None:
        """Bring roles to these values. With `confirm`, wait until their observed signals show it."""
        self._raise_if_interrupted()
        for role, value in values.items():
            if role in self._driven:
                self._write(role, value)
        manual = {r: v for r, v in values.items() if r not in self._driven and self.can(r) and self.value(r) != v}
        if manual and self._hands:
            words = say or " ".join(self._prompts.get((r, bool(v)), f"Set {r} to {v}.") for r, v in manual.items())
            self._hands.act(manual, words)
        shown = {role: value for role, value in values.items() if confirm and self._signals[role].is_bool}
        patience = _ECHO_PATIENCE if all(map(self.drives, shown)) else HAND_PATIENCE
        if not self.wait_for(lambda: all(self.value(role) == value for role, value in shown.items()), patience):
            role = next(role for role, value in shown.items() if self.value(role) != value)
            raise CannotGoOn(
                f"{role} did not turn {str(values[role]).lower()} within {patience:g} s. Check its signal."
            )

    def tell(self, text: str) -> None:
        """A word to the operator, if there is one."""
        if self._hands and self._hands.human:
            self._hands.act({}, text)

    def wait(self, seconds: float) -> None:
        self.wait_until(self.now() + seconds)

    def wait_until(self, time: float) -> None:
        while (left := time - self.now()) > 1e-9:
            self._idle(left, attentive=False)

    def wait_for(self, condition: Callable[[], object], timeout: float) -> bool:
        """Watch closely until the condition holds. False if it did not within `timeout` seconds."""
        deadline = self.now() + timeout
        while not condition():
            if (left := deadline - self.now()) <= 1e-9:
                return False
            self._idle(left, attentive=True)
        return True

    def catch_up(self) -> None:
        """Wait for a sample of every role from after now."""
        now = self.now()
        self.wait_for(lambda: self._recorder.all_sampled_since(now), _ECHO_PATIENCE)

    def _raise_if_interrupted(self) -> None:
        if self._interrupts.received:
            raise CannotGoOn(f"it was interrupted by {self._interrupts.received}.")

    def _idle(self, most: float, *, attentive: bool) -> None:
        self._raise_if_interrupted()
        self._recorder.idle(most, attentive=attentive)
        if not self._patient:
            self._recorder.raise_if_lost()
        self.on_idle()
