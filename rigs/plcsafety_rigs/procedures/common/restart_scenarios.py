"""The directed scenarios for a restart interlock. Each gives the machine a chance to start when it must not."""

from collections.abc import Iterator
from functools import partial

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.machine import MachineDriver
from plcsafety_rigs.procedures.common.timing import LONG_PRESS, RESTART_WAIT, SHORT_WAIT

_LONG_DEMAND = 1.5  # seconds; the output must stay off for the whole demand, and not only at its beginning


def before_first_start(machine: MachineDriver) -> Iterator[Scenario]:
    """Until its first reset a controller is in states that it never returns to. So this scenario must come first."""
    if machine.is_manual:
        seconds = SHORT_WAIT + 3 * machine.start_stop_time
        yield Scenario("restart-interlock", "before the first start", seconds, partial(_invalid_resets, machine))


def _invalid_resets(machine: MachineDriver) -> None:
    machine.demand_stop()
    machine.press_reset()
    machine.settle()
    machine.end_demand()
    machine.watch_for_start(SHORT_WAIT)

    _hold_reset_while_demand_ends(machine, 0.0)
    machine.demand_stop()  # so that the release of reset cannot be the first start
    _release_reset(machine)
    machine.end_demand()
    machine.watch_for_start()


def restart_scenarios(machine: MachineDriver) -> Iterator[Scenario]:
    steps = partial(_no_reset, machine)
    yield machine.scenario("restart-interlock", "no restart without a reset", steps, _LONG_DEMAND + RESTART_WAIT)
    if not machine.is_manual:
        return

    steps = partial(_reset_during_demand, machine)
    yield machine.scenario("restart-interlock", "a reset during the demand", steps, machine.start_stop_time)
    if len(machine.demand_roles) > 1:
        for role in machine.demand_roles:
            title = f"a reset after {role} has opened again"
            steps = partial(_reset_after_opening_again, machine, role)
            yield machine.scenario("restart-interlock", title, steps, machine.start_stop_time)
    yield machine.scenario("reset-edge", "reset pressed during the demand", partial(_held_reset, machine), LONG_PRESS)
    steps = partial(_briefest_demand, machine)
    yield machine.scenario("restart-interlock", "the briefest demand", steps, 2 * machine.settling_time)
    yield from _reset_pulse_scenarios(machine)


def _reset_pulse_scenarios(machine: MachineDriver) -> Iterator[Scenario]:
    limits = machine.reset_limits
    if limits.has_minimum:
        too_short = limits.too_short(machine.margin(limits.shortest))
        steps = partial(_reset_of_length, machine, too_short)
        yield machine.scenario("reset-pulse", "a reset pulse that is too short", steps, machine.start_stop_time)
    if limits.has_maximum:
        too_long = limits.too_long(machine.margin(limits.longest))
        steps = partial(_reset_of_length, machine, too_long)
        yield machine.scenario("reset-pulse", "a reset pulse that is too long", steps, too_long)
        title = "a long reset pulse that begins in the demand"
        steps = partial(_reset_that_begins_in_demand, machine, too_long)
        yield machine.scenario("reset-pulse", title, steps, too_long, optional=True)


def _no_reset(machine: MachineDriver) -> None:
    machine.demand_stop()
    machine.watch_for_start(_LONG_DEMAND)
    machine.end_demand()
    machine.watch_for_start(RESTART_WAIT)


def _briefest_demand(machine: MachineDriver) -> None:
    """The demand ends as soon as the machine has stopped, so the controller cannot have missed it."""
    machine.put(dict.fromkeys(machine.demand_roles, False))
    machine.wait_until_stopped()
    machine.end_demand()
    machine.watch_for_start()


def _reset_during_demand(machine: MachineDriver) -> None:
    machine.demand_stop()
    machine.press_reset()
    machine.watch_for_start()
    machine.end_demand()
    machine.watch_for_start()


def _reset_after_opening_again(machine: MachineDriver, role: str) -> None:
    machine.demand_stop()
    machine.end_demand()
    machine.settle()
    machine.put({role: False})
    machine.settle()
    machine.press_reset()
    machine.settle()


def _held_reset(machine: MachineDriver) -> None:
    _hold_reset_while_demand_ends(machine, LONG_PRESS)
    _release_reset(machine)


def _hold_reset_while_demand_ends(machine: MachineDriver, seconds_after_demand: float) -> None:
    machine.demand_stop()
    machine.put({"reset": True})
    machine.settle()
    machine.end_demand()
    # A press of about reset_max_time could be valid or not, and the judge could not tell. It is made clearly longer.
    whole_press = seconds_after_demand + machine.settling_time
    uncertainty = 2 * machine.settling_time
    if abs(whole_press - machine.reset_limits.longest) < uncertainty:
        seconds_after_demand += 2 * uncertainty
    machine.watch_for_start(max(machine.reset_pulse, seconds_after_demand))


def _release_reset(machine: MachineDriver) -> None:
    machine.put({"reset": False})
    machine.settle()


def _reset_that_begins_in_demand(machine: MachineDriver, seconds: float) -> None:
    """The press is too long as a whole, but its half after the demand is not."""
    machine.demand_stop()
    machine.put({"reset": True})
    machine.watch(seconds / 2)
    machine.end_demand()
    machine.watch(seconds / 2)
    machine.put({"reset": False})
    machine.watch_for_start()


def _reset_of_length(machine: MachineDriver, seconds: float) -> None:
    machine.demand_stop()
    machine.end_demand()
    machine.settle()
    machine.press_reset(seconds)
    machine.watch_for_start()
