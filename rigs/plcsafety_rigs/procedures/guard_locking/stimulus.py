from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import Guarded, without_pulse_limits
from plcsafety_rigs.procedures.common.stimulus import LONG_DWELL, first_start, hindered_stops, restarts
from plcsafety_rigs.procedures.guard_locking.operator import RUN_DOWN
from plcsafety_rigs.procedures.guard_locking.rule import rule
from plcsafety_rigs.procedures.guard_locking.spec import GUARD, SPEC
from plcsafety_rigs.rules.settings import Settings


class _Locked(Guarded):
    """A controller that was asked to unlock may want to see that through before it starts again."""

    def __init__(self, bench: Bench, test: Test) -> None:
        whole = rule(without_pulse_limits(Settings(SPEC, test, SPEC.vocabulary.roles)))
        super().__init__(bench, test, replace(whole, outputs=[whole.main_output]), GUARD)
        self._was_asked = False

    def _act(self, values: Mapping[str, bool]) -> None:
        self._was_asked |= values.get("unlock_request", False)
        super()._act(values)

    def _to_rest(self) -> None:
        if self._was_asked and not self.running():
            self.visit()
        super()._to_rest()

    def steps(self, *changes: tuple[str, bool]) -> None:
        for role, value in changes:
            if self.value(role) != value:
                self.put({role: value})
                self.watch(self.beat)

    def unlock(self, patience: float) -> None:
        self.steps(("standstill", True), ("unlock_request", True))
        self.bench.wait_for(lambda: self.value("unlock"), patience)
        self.watch(self.beat)

    def visit(self, patience: float = 0.0) -> None:
        """Somebody asks, goes in, and comes out again."""
        self.steps(("reset", False))
        self.unlock(patience)
        self.steps(*((role, False) for role in (*GUARD[::-1], "unlock_request")), *((role, True) for role in GUARD))
        self._was_asked = False

    def _attempt(self, number: int, patience: float) -> bool:
        if number == 2:
            self.visit()
        started = self.reset(patience)
        self.steps(*[("standstill", False)] * started)
        return started


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    machine = _Locked(bench, test)
    yield Scenario("unlock-at-standstill", "a request before the first start", 3.0, partial(_at_first, machine))
    yield from first_start(machine)
    for check, role in zip(("stop", "lock"), GUARD, strict=True):
        for number in range(3):
            yield machine.scenario(check, f"{role} alone", partial(_alone, machine, role, number))
    yield from restarts(machine)
    yield machine.scenario(
        "unlock-at-standstill", "a request while it runs down", partial(_early, machine), RUN_DOWN + 3
    )
    yield machine.scenario("unlock-while-on", "a request with the output on", partial(_while_on, machine), 3.0)
    yield machine.scenario(
        "unlock-at-standstill", "a standstill that does not last", partial(_flickers, machine), 3 + LONG_DWELL
    )
    yield machine.scenario("unlock-while-on", "a reset while it is unlocked", partial(_unlocked, machine), 3.0)
    yield from hindered_stops(machine)
    yield from machine.stories()


def _alone(machine: _Locked, role: str, number: int) -> None:
    machine.watch(number * machine.response / 7)
    machine.put({role: False})
    machine.expect_stop()
    if number == 1:
        machine.reset(0.0)
        machine.dwell()
    machine.put({role: True})
    machine.dwell()


def _at_first(machine: _Locked) -> None:
    machine.dwell()
    machine.steps(("unlock_request", True))
    machine.dwell(1.0)
    machine.clear()
    machine.dwell(1.0)
    machine.steps(("unlock_request", False))


def _stopped(machine: _Locked) -> None:
    """A controller need not stop for a request."""
    if machine.running():
        machine.demand()
        machine.clear()
        machine.watch(machine.beat)


def _early(machine: _Locked) -> None:
    machine.steps(("unlock_request", True))
    machine.dwell()
    if machine.running():
        machine.steps(("unlock_request", False))
        _stopped(machine)
        machine.steps(("unlock_request", True))
    machine.dwell(RUN_DOWN)
    machine.visit(LONG_DWELL)


def _while_on(machine: _Locked) -> None:
    machine.unlock(0.0)
    machine.dwell(1.0)


def _flickers(machine: _Locked) -> None:
    _stopped(machine)
    machine.steps(("standstill", True), ("standstill", False))
    machine.watch(2 * machine.beat)
    machine.steps(("unlock_request", True))
    machine.dwell(1.0)
    machine.steps(("standstill", True), ("standstill", False))  # an unlock that is delayed must look again
    machine.dwell(LONG_DWELL)


def _unlocked(machine: _Locked) -> None:
    """The lock's contact stays closed, as a stuck one would."""
    machine.unlock(0.0)
    if machine.running():
        machine.steps(("unlock_request", False))
        _stopped(machine)
    machine.unlock(1.0)
    for _ in range(2):
        machine.watch(machine.beat)
        machine.reset(0.0)
        machine.dwell()
        machine.steps(("unlock_request", False))
