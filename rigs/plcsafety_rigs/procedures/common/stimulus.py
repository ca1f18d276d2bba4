"""The directed scenarios that every guard gets: plain stops, and the restart interlock."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.machine import Guarded

LONG_DWELL = 6.0  # seconds; a controller that restarts by itself may take its time
LONG_PRESS = 3.5  # seconds; some take a long press of reset for a command of its own


def first_start(machine: Guarded) -> Iterator[Scenario]:
    """Until its first reset a controller is in states that it never sees again, so they are tried now."""

    def run() -> None:
        machine.demand()
        machine.press_reset()
        machine.watch(machine.beat)
        machine.clear()
        machine.dwell(1.0)
        _held_reset(machine, then_demand=True)
        machine.clear()
        machine.dwell()

    if machine.is_manual:
        yield Scenario("restart-interlock", "before the first start", 1.0 + 3 * machine.cycle, run)


def plain_stops(machine: Guarded, check: str) -> Iterator[Scenario]:
    def stop(number: int) -> None:
        machine.watch(number * machine.response / 7)  # meet the controller's cycle at another phase each time
        machine.demand()

    repeats = 5
    for number in range(1, repeats + 1):
        yield machine.scenario(check, f"plain stop {number} of {repeats}", partial(stop, number), optional=number > 1)


def hindered_stops(machine: Guarded, demands: tuple[str, ...] = ()) -> Iterator[Scenario]:
    """Nothing may bridge a stop: no other input, and no time spent running."""
    demands = demands or machine.guard
    others = [role for role in machine.rest if role not in demands]
    for roles in (*((role,) for role in demands), demands):
        for beside in ((), *((role,) for role in others), *combinations(others, 2)):
            seconds = machine.beat if beside else LONG_DWELL * (len(roles) == 1)
            title = f"{' and '.join(roles)} off, {'with ' + ' and '.join(beside) if beside else 'after a while'}"
            yield machine.scenario("", title, partial(_stop_beside, machine, roles, beside, seconds), seconds)


def _stop_beside(machine: Guarded, roles: Sequence[str], beside: Sequence[str], seconds: float) -> None:
    for role in beside:
        machine.put({role: not machine.rest[role]})
        machine.watch(machine.step)
    machine.watch(seconds)
    machine.put(dict.fromkeys(roles, False))
    machine.expect_stop()


def restarts(machine: Guarded) -> Iterator[Scenario]:
    scenario, limits = machine.scenario, machine.test.limits
    yield scenario("restart-interlock", "no restart without a reset", partial(_no_reset, machine), 1.5 + LONG_DWELL)
    if not machine.is_manual:
        return
    yield scenario("restart-interlock", "a reset during the demand", partial(_early_reset, machine), machine.cycle)
    for role in machine.guard if len(machine.guard) > 1 else ():
        again = partial(_opens_again, machine, role)
        yield scenario("restart-interlock", f"a reset after {role} has opened again", again, machine.cycle)
    held = partial(_held_reset, machine, LONG_PRESS)
    yield scenario("reset-edge", "reset pressed during the demand", held, LONG_PRESS)
    yield scenario("restart-interlock", "the briefest demand", partial(_brief_demand, machine), 2 * machine.beat)
    if shortest := limits.get("reset_min_time"):
        short = max(shortest - max(machine.margin(shortest), shortest / 10), shortest / 2)
        yield scenario(
            "reset-pulse", "a reset pulse that is too short", partial(_bad_pulse, machine, short), machine.cycle
        )
    if longest := limits.get("reset_max_time"):
        long = longest + max(machine.margin(longest), longest / 20)
        yield scenario("reset-pulse", "a reset pulse that is too long", partial(_bad_pulse, machine, long), long)
        held = partial(_held_too_long, machine, long)
        yield scenario("reset-pulse", "a long reset pulse that begins in the demand", held, long, optional=True)


def _no_reset(machine: Guarded) -> None:
    machine.demand()
    machine.dwell(1.5)
    machine.clear()
    machine.dwell(LONG_DWELL)


def _brief_demand(machine: Guarded) -> None:
    """It is over as soon as the machine has stopped, so the controller cannot have missed it."""
    machine.put(dict.fromkeys(machine.guard, False))
    machine.watch(3 * machine.beat, lambda: not machine.running())
    machine.clear()
    machine.dwell()


def _early_reset(machine: Guarded) -> None:
    machine.demand()
    machine.press_reset()
    machine.dwell()
    machine.clear()
    machine.dwell()


def _opens_again(machine: Guarded, role: str) -> None:
    machine.demand()
    machine.clear()
    machine.watch(machine.beat)
    machine.put({role: False})
    machine.watch(machine.beat)
    machine.press_reset()
    machine.watch(machine.beat)


def _held_reset(machine: Guarded, seconds: float = 0.0, *, then_demand: bool = False) -> None:
    machine.demand()
    machine.put({"reset": True})
    machine.watch(machine.beat)
    machine.clear()
    machine.dwell(max(machine.pulse, _clear_of_the_limit(machine, seconds)))
    if then_demand:
        machine.demand()
    machine.put({"reset": False})
    machine.watch(machine.beat)


def _clear_of_the_limit(machine: Guarded, seconds: float) -> float:
    longest: float = machine.test.limits.get("reset_max_time", math.inf)
    return seconds + 4 * machine.beat * (abs(seconds + machine.beat - longest) < 2 * machine.beat)


def _held_too_long(machine: Guarded, seconds: float) -> None:
    machine.demand()
    machine.put({"reset": True})
    machine.watch(seconds / 2)
    machine.clear()
    machine.watch(seconds / 2)
    machine.put({"reset": False})
    machine.dwell()


def _bad_pulse(machine: Guarded, seconds: float) -> None:
    machine.demand()
    machine.clear()
    machine.watch(machine.beat)
    machine.press_reset(seconds)
    machine.dwell()
