"""The directed scenarios for max_muting_time. Times are in seconds.

Nothing may restart its timer: not the field, not a control, and not the exit pair.
"""

from collections.abc import Callable, Iterator
from functools import partial

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.muting.driver import MutingDriver
from plcsafety_rigs.procedures.muting.layout import Path

# Fractions of max_muting_time that are left when the rig does something that must not restart the timer.
# Each is early enough to be over in time, and late enough that a restarted timer would end clearly too late.
_LEFT_AT_LATE_ENTRY = 0.7
_LEFT_AT_GAP = 0.6
_LEFT_AFTER_CONTROLS = 0.2


def timeout_scenarios(machine: MutingDriver) -> Iterator[Scenario]:
    check = "muting-timeout"
    limit = machine.max_muting_time
    first_path = machine.layout.paths[0]
    last_path = machine.layout.paths[-1]
    if machine.layout.is_sequential:
        for path in dict.fromkeys([first_path, last_path]):
            steps = partial(_load_backs_off_exit, machine, path)
            yield machine.sensor_scenario(check, "a load that backs off the exit", path, steps, limit, optional=True)

    # Both scenarios try two starts after the timeout. The first also tries each control beforehand.
    starts = 2 + 2 * len(machine.controls)
    steps = partial(_load_stays_at_entry, machine, first_path)
    yield machine.sensor_scenario(
        check, "a load that stays", first_path, steps, limit + machine.start_stop_time * starts
    )
    steps = partial(_load_stays_at_exit, machine, last_path)
    yield machine.sensor_scenario(check, "a load that stays", last_path, steps, limit + machine.start_stop_time * 2)
    if machine.can("conveyor_running"):
        steps = partial(_load_stays_after_conveyor_stop, machine, first_path)
        yield machine.sensor_scenario(check, "a load that stays after a conveyor stop", first_path, steps, limit)


def _load_stays_at_entry(machine: MutingDriver, path: Path) -> None:
    limit = machine.max_muting_time
    options = machine.options
    controls = [role for role in machine.controls if _stays_muted_with(machine, path, partial(machine.toggle, role))]
    has_gap = not options.is_exit_only or _stays_muted_with(machine, path, machine.gap_in_load)
    has_dropout = options.allows_dropouts and not machine.layout.is_sequential
    has_dropout = has_dropout and _stays_muted_with(machine, path, partial(machine.drop_out, path[0]))
    machine.wait_for_single_press()
    deadline = machine.cover_pair(path) + limit
    machine.interrupt_field()
    machine.watch_until(deadline - _LEFT_AT_GAP * limit)
    if has_gap:
        machine.gap_in_load()
    if has_dropout:
        machine.drop_out(path[0])
    machine.toggle_halfway(controls, deadline - _LEFT_AFTER_CONTROLS * limit)
    machine.watch_past(deadline)
    _try_to_mute_again(machine, path[0])


def _load_stays_at_exit(machine: MutingDriver, path: Path) -> None:
    limit = machine.max_muting_time
    deadline = machine.cover_pair(path) + limit
    machine.watch_until(deadline - _LEFT_AT_LATE_ENTRY * limit)
    machine.interrupt_field()
    machine.move_to_exit_pair(path)
    if machine.options.is_exit_only:
        # The hold must not lengthen the muting either.
        machine.watch_until(deadline - min(machine.options.hold_time, limit) / 4)
        machine.uncover(path[0])
    machine.watch_past(deadline)
    _try_to_mute_again(machine, path[-1])


def _load_stays_after_conveyor_stop(machine: MutingDriver, path: Path) -> None:
    machine.cover_pair(path)
    machine.interrupt_field()
    machine.toggle("conveyor_running")
    machine.watch_past(machine.bench.now() + machine.max_muting_time)


def _load_backs_off_exit(machine: MutingDriver, path: Path) -> None:
    deadline = machine.cover_pair(path) + machine.max_muting_time
    machine.watch_until(deadline - machine.max_muting_time / 2)
    machine.cover(path[2])
    machine.wait_one_step()
    machine.uncover(path[2])
    machine.interrupt_field()
    machine.watch_past(deadline)


def _stays_muted_with(machine: MutingDriver, path: Path, action: Callable[[], None]) -> bool:
    """Try the action in a passage of its own. A controller may end the muting at it, which would hide the timer."""
    machine.cover_pair(path)
    machine.interrupt_field()
    action()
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
