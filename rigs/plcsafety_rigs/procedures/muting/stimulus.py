"""What a rig plays to a light curtain with muting. Times are in seconds.

The rig cannot see whether the curtain is muted. So most scenarios end by interrupting the field: the machine must stop.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.generated_scenarios import generated_scenarios
from plcsafety_rigs.procedures.common.restart_scenarios import before_first_start, restart_scenarios
from plcsafety_rigs.procedures.common.stop_scenarios import plain_stops
from plcsafety_rigs.procedures.muting.driver import MutingDriver
from plcsafety_rigs.procedures.muting.layout import Path, first_sensor_is, sensor
from plcsafety_rigs.procedures.muting.rule import FIELD_CLEAR, IS_MUTED, MUTING, muting_enabled, override_held
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.sequences.deviations import Bypass, deviations

_BUDGET_BESIDES_TIMEOUTS = 300.0  # for all but the two required waits for max_muting_time

# A slow passage is still valid, so it keeps well within both limits.
_SLOW_PAIR = 0.65  # of discrepancy_time
_SLOW_PASSAGE = 0.7  # of max_muting_time
_OTHER_STEPS_OF_PASSAGE = 8  # besides the waits within its pairs
_STEPS_FOR_LOAD_WITH_GAP = 24  # such a load is played only if more steps than this fit into max_muting_time

# Fractions of max_muting_time that are left when the rig does something that must not restart the timer.
# Each is early enough to be over in time, and late enough that a restarted timer would end clearly too late.
_LEFT_AT_LATE_ENTRY = 0.7
_LEFT_AT_GAP = 0.6
_LEFT_AFTER_CONTROLS = 0.2

_OVERRIDE_START_TIMEOUT = 2.0  # as for a first start by reset


def budget(test: Test) -> float:
    """The most seconds for which the test may occupy the machine."""
    return 2 * Settings(SPEC, test, test.signals).limit("max_muting_time") + _BUDGET_BESIDES_TIMEOUTS


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    machine = MutingDriver(bench, test)
    yield from before_first_start(machine)
    yield from plain_stops(machine, "unmuted-stop")
    yield from restart_scenarios(machine)
    for number in machine.layout.numbers:
        steps = partial(_cover_and_interrupt, machine, (number,))
        yield _scenario(machine, "single-sensor", "one sensor", (number,), steps)
    yield from _path_scenarios(machine)
    yield from _wrong_order_scenarios(machine)
    if bench.can("muting_enable"):
        path = machine.layout.paths[0]
        yield _scenario(machine, "muting-enable", "not enabled", path[:2], partial(_without_enable, machine, path))
    if bench.can("override"):
        yield from _override_scenarios(machine)
    yield from generated_scenarios(machine, first=deviations(machine.graph, _muting_as_bypass(machine)))
    yield from _timeout_scenarios(machine)  # last, because each takes max_muting_time


def _scenario(
    machine: MutingDriver,
    check: str,
    title: str,
    sensors: Path,
    steps: Callable[[], None],
    seconds: float = 0.0,
    *,
    optional: bool = False,
) -> Scenario:
    """Its title names the sensors, and its estimate has two steps for each of them."""
    title = f"{title}, sensors {'-'.join(map(str, sensors))}"
    return machine.scenario(check, title, steps, seconds + 2 * len(sensors) * machine.step_time, optional=optional)


def _muting_as_bypass(machine: MutingDriver) -> Bypass:
    layout = machine.layout
    in_valid_passage = MUTING.is_in("free", "entering", "muted", "handing over", "leaving")
    other_inputs_normal = FIELD_CLEAR & muting_enabled(machine.settings) & ~override_held(machine.settings)
    is_backward = first_sensor_is(3, 4)
    continue_until = [IS_MUTED]
    if layout.has_exit_pair:
        continue_until.append(MUTING.is_in("leaving") & ~layout.entry_sensor_covered)
    return Bypass(
        active=IS_MUTED,
        demand="curtain_clear",
        on_valid_path=in_valid_passage & other_inputs_normal,
        positions=[is_backward, *map(sensor, layout.numbers)],
        continue_until=continue_until,
        time_limit="max_muting_time",
        positions_for_time_limit=[is_backward, MUTING.is_in("muted"), layout.entry_sensor_covered],
    )


# Valid orders of the sensors


def _path_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    """For each order that the test allows. What does not depend on the order is played only for the first."""
    paths = machine.layout.paths
    has_discrepancy_time = math.isfinite(machine.discrepancy_time)
    sensors_tested: set[int] = set()
    for path in paths:
        is_first = path == paths[0]
        steps = partial(_passage, machine, path, machine.sensor_delay)
        seconds = 2 * machine.settling_time
        yield _scenario(machine, "valid-passage", "a passage", path, steps, seconds, optional=not is_first)

        if has_discrepancy_time:
            yield from _late_sensor_scenarios(machine, path, machine.controls if is_first else [])
        for number in sorted(set(machine.layout.holding_sensors(path)) - sensors_tested):
            steps = partial(_sensor_goes_free, machine, path, number)
            yield _scenario(machine, "muting-end", f"sensor {number} goes free", path, steps)
            sensors_tested.add(number)
        if is_first:
            steps = partial(_first_sensor_returns, machine, path)
            yield _scenario(machine, "rearm", f"sensor {path[0]} drops and returns", path[:2], steps)
        if has_discrepancy_time and path in (paths[0], paths[-1]):
            yield _slow_passage_scenario(machine, path)


def _late_sensor_scenarios(machine: MutingDriver, path: Path, controls: Sequence[str]) -> Iterator[Scenario]:
    delay = machine.discrepancy_time + machine.margin(machine.discrepancy_time)
    steps = partial(_late_second_sensor, machine, path, delay)
    yield _scenario(machine, "discrepancy", "a late sensor", path[:2], steps, delay)
    for control in controls:
        steps = partial(_late_second_sensor, machine, path, delay, controls_meanwhile=[control])
        yield _scenario(machine, "discrepancy", f"a late sensor and {control}", path[:2], steps, delay)


def _slow_passage_scenario(machine: MutingDriver, path: Path) -> Scenario:
    slow_pairs = 2 if machine.layout.has_exit_pair and not machine.layout.is_sequential else 1
    time_for_pairs = _SLOW_PASSAGE * machine.max_muting_time - _OTHER_STEPS_OF_PASSAGE * machine.step_time
    slowest = min(_SLOW_PAIR * machine.discrepancy_time, time_for_pairs / slow_pairs)
    delay = max(slowest, machine.sensor_delay)
    steps = partial(_passage, machine, path, delay)
    return _scenario(machine, "valid-passage", "a slow passage", path, steps, slow_pairs * delay, optional=True)


def _passage(machine: MutingDriver, path: Path, delay: float) -> None:
    machine.cover_pair(path, delay)
    machine.interrupt_field()
    machine.settle()
    is_quick = delay == machine.sensor_delay
    if is_quick and machine.max_muting_time > _STEPS_FOR_LOAD_WITH_GAP * machine.step_time:
        _gap_in_load(machine)
    machine.move_to_exit_pair(path, delay)
    machine.clear_field()
    machine.uncover(*path[-2:])
    machine.settle()


def _gap_in_load(machine: MutingDriver) -> None:
    machine.clear_field()
    machine.interrupt_field()


def _late_second_sensor(
    machine: MutingDriver, path: Path, delay: float, controls_meanwhile: Sequence[str] = ()
) -> None:
    machine.cover(path[0])
    began = machine.bench.now()
    machine.toggle_halfway(controls_meanwhile, began + machine.discrepancy_time)
    machine.watch(began + delay - machine.bench.now())
    machine.cover(path[1])
    machine.wait_one_step()
    machine.demand_stop()


def _sensor_goes_free(machine: MutingDriver, path: Path, number: int) -> None:
    machine.cover_pair(path)
    machine.interrupt_field()
    if number in path[2:]:
        machine.move_to_exit_pair(path)
    machine.cover(number, covered=False)
    machine.expect_stop()


def _first_sensor_returns(machine: MutingDriver, path: Path) -> None:
    machine.cover_pair(path)
    machine.uncover_and_cover_again(path[0])
    machine.demand_stop()


def _without_enable(machine: MutingDriver, path: Path) -> None:
    machine.put({"muting_enable": False})
    machine.settle()
    machine.cover_pair(path)
    machine.demand_stop()


# Wrong orders of the sensors


def _wrong_order_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    layout = machine.layout
    if not layout.has_exit_pair:
        return
    one_of_each_pair = (layout.paths[0][0], layout.paths[0][2])
    orders: list[Path] = [one_of_each_pair]
    orders += [path[:2] for path in layout.forbidden_paths]
    if layout.is_sequential:
        orders += [(path[1], path[0]) for path in layout.paths]
    for order in orders:
        steps = partial(_cover_and_interrupt, machine, order)
        yield _scenario(machine, "sequence", "a wrong order", order, steps, optional=order != one_of_each_pair)


def _cover_and_interrupt(machine: MutingDriver, sensors: Path) -> None:
    for number in sensors:
        machine.cover(number)
        machine.watch(machine.sensor_delay)
    machine.demand_stop()


# The override


def _override_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    one_sensor = machine.layout.paths[0][:1]
    limit = machine.max_override_time
    steps = partial(_override_released, machine, one_sensor)
    yield _scenario(machine, "override", "override released", one_sensor, steps, machine.start_stop_time)
    if math.isfinite(limit):
        steps = partial(_override_held, machine, one_sensor)
        yield _scenario(machine, "override", "override held", one_sensor, steps, limit)
        other_controls = [role for role in machine.controls if role != "override"]
        if other_controls:
            steps = partial(_override_held, machine, one_sensor, [*other_controls, "curtain_clear"])
            yield _scenario(machine, "override", "override held, and more", one_sensor, steps, limit, optional=True)
    steps = partial(_override_without_load, machine)
    yield machine.scenario("override", "override with no load", steps, machine.start_stop_time)


def _begin_override(machine: MutingDriver, sensors: Path) -> float:
    """A load is stuck in the field, and the override starts the machine. Return when max_override_time ends."""
    _cover_and_interrupt(machine, sensors)
    machine.put({"override": True})
    deadline = machine.bench.now() + machine.max_override_time
    machine.watch(min(_OVERRIDE_START_TIMEOUT, machine.max_override_time / 3), machine.is_running)
    return deadline


def _release_override(machine: MutingDriver) -> None:
    machine.put({"override": False})
    machine.expect_stop()


def _override_released(machine: MutingDriver, sensors: Path) -> None:
    """It is released well before max_override_time, so that only the release can cause the stop."""
    _begin_override(machine, sensors)
    machine.watch_until(machine.bench.now() + min(machine.settling_time, machine.max_override_time / 4))
    _release_override(machine)


def _override_held(machine: MutingDriver, sensors: Path, toggled_meanwhile: Sequence[str] = ()) -> None:
    deadline = _begin_override(machine, sensors)
    machine.toggle_halfway(toggled_meanwhile, deadline)
    _watch_past(machine, deadline)
    _release_override(machine)


def _override_without_load(machine: MutingDriver) -> None:
    machine.demand_stop()
    machine.put({"override": True})
    machine.watch_for_start()
    _release_override(machine)


def _watch_past(machine: MutingDriver, deadline: float) -> None:
    """Until the stop at a time limit has come, or is clearly late."""
    machine.watch_until(deadline + 2 * machine.settling_time)


# The time limit. Nothing may restart its timer: not the field, not a control, and not the exit pair.


def _timeout_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    check = "muting-timeout"
    limit = machine.max_muting_time
    first_path = machine.layout.paths[0]
    last_path = machine.layout.paths[-1]
    if machine.layout.is_sequential:
        for path in dict.fromkeys([first_path, last_path]):
            steps = partial(_load_backs_off_exit, machine, path)
            yield _scenario(machine, check, "a load that backs off the exit", path, steps, limit, optional=True)

    # Both scenarios try two starts after the timeout. The first also tries each control beforehand.
    starts = 2 + 2 * len(machine.controls)
    steps = partial(_load_stays_at_entry, machine, first_path)
    yield _scenario(machine, check, "a load that stays", first_path, steps, limit + machine.start_stop_time * starts)
    steps = partial(_load_stays_at_exit, machine, last_path)
    yield _scenario(machine, check, "a load that stays", last_path, steps, limit + machine.start_stop_time * 2)


def _load_stays_at_entry(machine: MutingDriver, path: Path) -> None:
    limit = machine.max_muting_time
    controls = [control for control in machine.controls if _stays_muted_with(machine, path, control)]
    deadline = machine.cover_pair(path) + limit
    machine.interrupt_field()
    machine.watch_until(deadline - _LEFT_AT_GAP * limit)
    _gap_in_load(machine)
    machine.toggle_halfway(controls, deadline - _LEFT_AFTER_CONTROLS * limit)
    _watch_past(machine, deadline)
    _try_to_mute_again(machine, path[0])


def _load_stays_at_exit(machine: MutingDriver, path: Path) -> None:
    limit = machine.max_muting_time
    deadline = machine.cover_pair(path) + limit
    machine.watch_until(deadline - _LEFT_AT_LATE_ENTRY * limit)
    machine.interrupt_field()
    machine.move_to_exit_pair(path)
    _watch_past(machine, deadline)
    _try_to_mute_again(machine, path[-1])


def _load_backs_off_exit(machine: MutingDriver, path: Path) -> None:
    deadline = machine.cover_pair(path) + machine.max_muting_time
    machine.watch_until(deadline - machine.max_muting_time / 2)
    machine.cover(path[2])
    machine.wait_one_step()
    machine.uncover(path[2])
    machine.interrupt_field()
    _watch_past(machine, deadline)


def _stays_muted_with(machine: MutingDriver, path: Path, control: str) -> bool:
    """Try the control in a passage of its own. A controller may end the muting at it, which would hide the timer."""
    machine.cover_pair(path)
    machine.interrupt_field()
    machine.toggle(control)
    machine.settle()
    still_runs = machine.is_running()
    machine.start()
    return still_runs


def _try_to_mute_again(machine: MutingDriver, covered_sensor: int) -> None:
    """After the timeout the same load must not be muted again: not by a restart, and not by a sensor that returns."""
    machine.clear_field()
    _restart_and_interrupt(machine)
    machine.clear_field()
    machine.uncover_and_cover_again(covered_sensor)
    _restart_and_interrupt(machine)


def _restart_and_interrupt(machine: MutingDriver) -> None:
    if machine.try_to_start(2 * machine.settling_time):
        machine.wait_one_step()
        machine.demand_stop()
