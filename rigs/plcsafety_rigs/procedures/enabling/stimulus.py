import math
from collections.abc import Iterator
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.hold_to_run import Held
from plcsafety_rigs.procedures.common.stimulus import LONG_DWELL, LONG_PRESS, hindered_stops, plain_stops
from plcsafety_rigs.procedures.enabling.rule import rule
from plcsafety_rigs.procedures.enabling.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

_RELEASED = {"enable_closed": False, "panic_closed": True}


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    roles = [role for role in SPEC.vocabulary.inputs if bench.can(role)]
    machine = Held(bench, test, rule(Settings(SPEC, test, roles)), _RELEASED, math.inf)
    yield Scenario("return", "before the first start", 3 * machine.cycle, partial(_through_first, machine))
    yield from plain_stops(machine, "stop")
    for stay, dwell in ((machine.beat, 0.0), (0.0, 0.0), (LONG_PRESS, LONG_DWELL)):
        steps = partial(_through_and_back, machine, stay, dwell)
        yield machine.scenario("pressed-through", "pressed through, and eased back", steps, stay + dwell)
    yield machine.scenario("return", "both contacts open, and close again", partial(_both_open, machine), 1.0)
    yield from hindered_stops(machine, tuple(_RELEASED))
    yield from machine.stories()


def _through_first(machine: Held) -> None:
    """The run begins pressed through, so the controller has not yet seen the switch released."""
    machine.dwell()
    for role in ("enable_closed", "panic_closed"):
        machine.put({role: True})
        machine.dwell()
    machine.release()


def _through_and_back(machine: Held, stay: float, dwell: float) -> None:
    machine.put({"panic_closed": False})
    machine.watch(3 * machine.beat, lambda: not machine.running())
    machine.watch(stay)
    machine.put({"panic_closed": True})
    machine.dwell(dwell)
    if machine.controls:
        machine.press_reset()
        machine.dwell()


def _both_open(machine: Held) -> None:
    machine.put({"panic_closed": False})
    machine.expect_stop()
    for role, value in (("enable_closed", False), ("enable_closed", True), ("panic_closed", True)):
        machine.put({role: value})
        machine.watch(machine.beat)
    machine.dwell()
