"""The directed scenarios for the override. Times are in seconds."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.timing import LONG_PRESS
from plcsafety_rigs.procedures.muting.driver import MutingDriver
from plcsafety_rigs.procedures.muting.override import DOUBLE_RESET_TIME

_START_TIMEOUT = 2.0  # as for a first start by reset


def override_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    limit = machine.max_override_time
    wait_before = DOUBLE_RESET_TIME if machine.options.has_double_reset else 0.0

    def scenario(title: str, steps: Callable[[], None], seconds: float, *, optional: bool = False) -> Scenario:
        return machine.scenario("override", title, steps, wait_before + seconds, optional=optional)

    yield scenario("override released", partial(_released, machine), machine.start_stop_time)
    if math.isfinite(limit):
        yield scenario("override held", partial(_held, machine), limit)
        for number in machine.layout.numbers:
            if number != machine.layout.paths[0][0]:
                yield scenario(f"override held, with sensor {number}", partial(_held, machine, sensor=number), limit)
        other_controls = [role for role in machine.controls if role != machine.override_role]
        if other_controls:
            steps = partial(_held, machine, [*other_controls, "curtain_clear"])
            yield scenario("override held, and more", steps, limit, optional=True)
    yield scenario("override with no load", partial(_without_load, machine), machine.start_stop_time)
    if machine.options.has_double_reset:
        yield scenario("override whose load leaves", partial(_load_leaves, machine), machine.start_stop_time)
        yield scenario("two presses too far apart", partial(_slow_presses, machine), DOUBLE_RESET_TIME + LONG_PRESS)
        yield scenario("a late press after an override", partial(_press_after_override, machine), DOUBLE_RESET_TIME)


def _stick_load(machine: MutingDriver, sensor: int | None = None) -> None:
    """One sensor is covered, so nothing but the override can let the machine run."""
    machine.cover(sensor or machine.layout.paths[0][0])
    machine.watch(machine.sensor_delay)
    machine.demand_stop()


def _begin(machine: MutingDriver, sensor: int | None = None) -> float:
    """A load is stuck in the field, and the override starts the machine. Return when max_override_time ends."""
    _stick_load(machine, sensor)
    machine.hold_override()
    deadline = machine.bench.now() + machine.max_override_time
    machine.watch(min(_START_TIMEOUT, machine.max_override_time / 3), machine.is_running)
    return deadline


def _release(machine: MutingDriver) -> None:
    machine.put({machine.override_role: False})
    machine.expect_stop()


def _released(machine: MutingDriver) -> None:
    """It is released well before max_override_time, so that only the release can cause the stop."""
    _begin(machine)
    machine.watch_until(machine.bench.now() + min(machine.settling_time, machine.max_override_time / 4))
    _release(machine)


def _held(machine: MutingDriver, toggled_meanwhile: Sequence[str] = (), sensor: int | None = None) -> None:
    deadline = _begin(machine, sensor)
    machine.toggle_halfway(toggled_meanwhile, deadline)
    machine.watch_past(deadline)
    _release(machine)


def _without_load(machine: MutingDriver) -> None:
    machine.demand_stop()
    machine.hold_override()
    machine.watch_for_start()
    _release(machine)


def _load_leaves(machine: MutingDriver) -> None:
    _begin(machine)
    machine.wait_one_step()
    machine.cover(machine.layout.paths[0][0], covered=False)
    machine.expect_stop()


def _single_press(machine: MutingDriver, seconds: float = 0.0) -> None:
    machine.wait_for_single_press()
    machine.put({"reset": True})
    machine.watch_for_start(seconds)
    _release(machine)


def _slow_presses(machine: MutingDriver) -> None:
    """The first press is long, so that a time that is counted from its release shows too."""
    _stick_load(machine)
    _single_press(machine, DOUBLE_RESET_TIME / 2)
    _single_press(machine, LONG_PRESS)


def _press_after_override(machine: MutingDriver) -> None:
    _released(machine)
    _single_press(machine)
