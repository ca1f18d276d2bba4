"""The directed scenarios that go just beyond what a test's declarations allow. Times are in seconds."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.muting.driver import MutingDriver
from plcsafety_rigs.procedures.muting.layout import Path, other_of_pair

_STEPS_IN_A_PASSAGE = 10


def relaxation_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    options = machine.options
    if options.is_exit_only:
        yield from _hold_scenarios(machine)
    if options.allows_dropouts:
        yield from _dropout_scenarios(machine)
    if machine.can("conveyor_running"):
        yield from _conveyor_scenarios(machine)


def _scenario(machine: MutingDriver, check: str, title: str, steps: Callable[[], None], wait: float = 0.0) -> Scenario:
    return machine.scenario(check, title, steps, wait + _STEPS_IN_A_PASSAGE * machine.step_time)


def _enter(machine: MutingDriver, path: Path, up_to: int) -> None:
    """The load is in the field, and the pair of the sensor `up_to` holds the muting."""
    machine.cover_pair(path)
    machine.interrupt_field()
    if up_to in path[2:]:
        machine.move_to_exit_pair(path)


def _toggled(machine: MutingDriver, *roles: str) -> list[str]:
    """The operator's controls and these roles. None of them may restart a timer."""
    return [*machine.controls, *roles]


# Exit-only muting


def _hold_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    hold_time = machine.options.hold_time
    scenario = partial(_scenario, machine, "muting-end", wait=hold_time)
    for number in (1, 2):
        other = f"sensor_{other_of_pair(number)}"
        yield scenario(f"sensor {number} free past hold_time", partial(_stays_in_field, machine, number, {}))
        steps = partial(_stays_in_field, machine, number, {other: False})
        yield scenario(f"sensor {number} and then the other free past hold_time", steps)
        steps = partial(_stays_in_field, machine, number, {f"sensor_{number}": True})
        yield scenario(f"sensor {number} returns within hold_time", steps)
        yield scenario(f"sensor {number} free, and a late entry", partial(_enters_late, machine, number))
        yield scenario(f"sensor {number} free, and a second entry", partial(_enters_again, machine, (number,)))
        for load_passes in (True, False):
            end = "the load has passed" if load_passes else "hold_time"
            steps = partial(_returns_after_hold, machine, number, load_passes=load_passes)
            yield _scenario(machine, "rearm", f"sensor {number} returns after {end}", steps, hold_time)
    yield scenario("both sensors free, and a second entry", partial(_enters_again, machine, (1, 2)))
    conveyor = ["conveyor_running"] if machine.can("conveyor_running") else []
    for role in _toggled(machine, "sensor_1", "sensor_2", *conveyor):
        yield scenario(f"{role} within hold_time", partial(_toggle_during_hold, machine, role))


def _begin_hold(machine: MutingDriver, *numbers: int) -> float:
    """Uncover these sensors, and both if the muting ends at the last one. Return when hold_time ends."""
    freed = (1, 2) if machine.options.ends_at_last_sensor else numbers
    machine.put({f"sensor_{number}": False for number in freed})
    return machine.bench.now() + machine.options.hold_time


def _stays_in_field(machine: MutingDriver, number: int, halfway: dict[str, bool]) -> None:
    _enter(machine, (1, 2), number)
    deadline = _begin_hold(machine, number)
    if halfway:
        # A return within sensor_gap would only be a dropout.
        gap = machine.options.sensor_gap if machine.options.has_sensor_gap else 0.0
        machine.watch((gap + machine.options.hold_time) / 2)
        machine.put(halfway)
    machine.watch_past(deadline)


def _enters_late(machine: MutingDriver, number: int) -> None:
    machine.cover_pair((1, 2))
    deadline = _begin_hold(machine, number)
    machine.watch(machine.options.hold_time / 2)
    machine.interrupt_field()
    machine.watch_past(deadline)


def _enters_again(machine: MutingDriver, numbers: Path) -> None:
    """Somebody follows the load."""
    _enter(machine, (1, 2), 1)
    _begin_hold(machine, *numbers)
    machine.wait_one_step()
    machine.clear_field()
    machine.demand_stop()


def _returns_after_hold(machine: MutingDriver, number: int, *, load_passes: bool) -> None:
    """The other sensor stays covered throughout, so this is no new load."""
    machine.cover_pair((1, 2))
    if load_passes:
        machine.interrupt_field()
    machine.uncover(number)
    if machine.options.has_sensor_gap:
        machine.wait_beyond(machine.options.sensor_gap)
    if load_passes:
        machine.clear_field()
    else:
        machine.wait_beyond(machine.options.hold_time)
    machine.cover(number)
    machine.wait_one_step()
    machine.demand_stop()


def _toggle_during_hold(machine: MutingDriver, role: str) -> None:
    if role == "reset":
        machine.wait_for_single_press()
    _enter(machine, (1, 2), 1)
    deadline = _begin_hold(machine, 1, 2)
    machine.toggle_halfway([role], deadline)
    machine.watch_past(deadline)


# sensor_gap and the last sensor


def _dropout_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    layout = machine.layout
    options = machine.options
    for path in dict.fromkeys([layout.paths[0], layout.paths[-1]]):
        name = "-".join(map(str, path))
        for number in layout.holding_sensors(path):
            if not options.is_exit_only:
                steps = partial(_both_go_free, machine, path, number)
                yield _scenario(machine, "muting-end", f"sensor {number} and the other go free, sensors {name}", steps)
            if options.has_sensor_gap:
                steps = partial(_returns_late, machine, path, number, [])
                title = f"sensor {number} returns after sensor_gap, sensors {name}"
                yield _scenario(machine, "rearm", title, steps, options.sensor_gap)
    if options.has_sensor_gap:
        path = layout.paths[0]
        for role in _toggled(machine, "curtain_clear"):
            steps = partial(_returns_late, machine, path, path[-1], [role])
            yield _scenario(machine, "rearm", f"{role} within sensor_gap", steps, options.sensor_gap)


def _both_go_free(machine: MutingDriver, path: Path, first: int) -> None:
    _enter(machine, path, first)
    machine.cover(first, covered=False)
    machine.watch(min(machine.step_time, machine.options.sensor_gap / 3))
    machine.cover(other_of_pair(first), covered=False)
    machine.expect_stop()


def _returns_late(machine: MutingDriver, path: Path, number: int, toggled_meanwhile: list[str]) -> None:
    gap = machine.options.sensor_gap
    if "reset" in toggled_meanwhile:
        machine.wait_for_single_press()
    _enter(machine, path, number)
    machine.cover(number, covered=False)
    deadline = machine.bench.now() + gap
    machine.toggle_halfway(toggled_meanwhile, deadline)
    machine.watch_until(deadline + machine.margin(gap))
    machine.cover(number)
    machine.expect_stop()


# The conveyor. Its stop suspends the timers and does nothing else, and they must run again after it.


def _conveyor_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    path = machine.layout.paths[0]
    for sensors in [(), *((number,) for number in machine.layout.numbers)]:
        steps = partial(_interrupt_while_stopped, machine, sensors)
        yield _scenario(machine, "", f"the conveyor stands, with {len(sensors)} sensor covered", steps)
    if machine.options.is_exit_only:
        steps = partial(_interrupt_while_stopped, machine, (2, 1))
        yield _scenario(machine, "sequence", "the conveyor stands, and the sensors come in the wrong order", steps)
    for number in path[-2:]:
        steps = partial(_load_removed_while_stopped, machine, path, number)
        yield _scenario(machine, "muting-end", f"the conveyor stands, and sensor {number} goes free", steps)
    if math.isfinite(machine.discrepancy_time):
        steps = partial(_late_sensor_after_stop, machine, path)
        yield _scenario(machine, "discrepancy", "a late sensor after a conveyor stop", steps, machine.discrepancy_time)
    if machine.options.has_sensor_gap:
        steps = partial(_late_return_after_stop, machine, path)
        yield _scenario(machine, "rearm", "a late return after a conveyor stop", steps, machine.options.sensor_gap)


def _stop_conveyor(machine: MutingDriver) -> None:
    machine.put({"conveyor_running": False})
    machine.wait_one_step()


def _interrupt_while_stopped(machine: MutingDriver, sensors: Path) -> None:
    _stop_conveyor(machine)
    for number in sensors:
        machine.cover(number)
        machine.wait_one_step()
    machine.demand_stop()


def _load_removed_while_stopped(machine: MutingDriver, path: Path, first: int) -> None:
    _enter(machine, path, first)
    _stop_conveyor(machine)
    for number in (first, other_of_pair(first)):
        machine.cover(number, covered=False)
        machine.expect_stop()
    machine.watch(machine.options.hold_time)


def _late_sensor_after_stop(machine: MutingDriver, path: Path) -> None:
    machine.cover(path[0])
    machine.wait_one_step()
    machine.toggle("conveyor_running")
    machine.wait_beyond(machine.discrepancy_time)
    machine.cover(path[1])
    machine.wait_one_step()
    machine.demand_stop()


def _late_return_after_stop(machine: MutingDriver, path: Path) -> None:
    _enter(machine, path, path[-1])
    _stop_conveyor(machine)
    machine.uncover(path[-1])
    machine.put({"conveyor_running": True})
    machine.wait_beyond(machine.options.sensor_gap)
    machine.cover(path[-1])
    machine.expect_stop()
