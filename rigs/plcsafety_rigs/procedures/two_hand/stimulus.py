from collections.abc import Iterator, Sequence
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.hold_to_run import Held
from plcsafety_rigs.procedures.common.stimulus import LONG_DWELL, hindered_stops
from plcsafety_rigs.procedures.two_hand.rule import rule
from plcsafety_rigs.procedures.two_hand.spec import BUTTONS, SPEC
from plcsafety_rigs.rules.settings import Settings

_TWO_SCANS = 0.105  # seconds, of a slow controller
_SLOW = 0.65  # of synchronous_time


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    window = Settings(SPEC, test, test.signals).limit("synchronous_time")
    roles = [role for role in SPEC.vocabulary.inputs if bench.can(role)]
    machine = Held(bench, test, rule(Settings(SPEC, test, roles)), dict.fromkeys(BUTTONS, False), window / 4)
    late, scenario = window + min(machine.margin(window), _TWO_SCANS + 2 * bench.lag), machine.scenario
    yield from machine.first_touch()
    for button, other in (BUTTONS, BUTTONS[::-1]):
        for number in range(3):
            phase = number * machine.response / 7  # meet the controller's cycle at another phase each time
            yield scenario("stop", f"{button} is released", partial(_let_go, machine, button, phase))
        for away in (0.0, machine.beat, window + machine.beat, LONG_DWELL):
            yield scenario(
                "reinitiation", f"{button} is pressed again", partial(_again, machine, button, away), away + 1
            )
        yield scenario("synchronous", f"{other} comes late", partial(_apart, machine, button, other, late), late + 1)
        tied = partial(_apart, machine, button, other, LONG_DWELL)
        yield scenario("single-button", f"{button} is tied down", tied, LONG_DWELL + 1)
        held = partial(_apart, machine, button, other, late, LONG_DWELL)
        yield scenario("synchronous", f"{other} comes late, and both are held", held, late + LONG_DWELL)
        for role in machine.controls:
            again = partial(_again, machine, button, machine.beat, [role])
            yield scenario("reinitiation", f"{button} is pressed again after {role}", again, 2.0)
        slow = partial(_apart, machine, button, other, _SLOW * window)
        yield scenario("works", f"{other} comes just in time", slow, window + 1)
    yield from hindered_stops(machine)
    yield from machine.stories()


def _let_go(machine: Held, button: str, phase: float) -> None:
    machine.watch(phase)
    machine.put({button: False})
    machine.expect_stop()


def _again(machine: Held, button: str, away: float, meanwhile: Sequence[str] = ()) -> None:
    machine.put({button: False})
    machine.watch(3 * machine.beat, lambda: not machine.running())
    for role in meanwhile:
        machine.toggle(role)
    machine.watch(away)
    machine.put({button: True})
    machine.dwell(1.0)


def _apart(machine: Held, first: str, second: str, seconds: float, held: float = 1.2) -> None:
    machine.ready()
    machine.put({first: True})
    machine.watch(seconds)
    machine.put({second: True})
    machine.dwell(held)
