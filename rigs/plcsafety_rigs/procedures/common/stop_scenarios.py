"""The directed scenarios that demand a stop of a running machine."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.machine import MachineDriver
from plcsafety_rigs.procedures.common.timing import RESTART_WAIT, phase_delay

_PLAIN_STOPS = 5  # the response time varies with the controller's cycle, so one measurement may miss the worst


def plain_stops(machine: MachineDriver, check: str) -> Iterator[Scenario]:
    for number in range(1, _PLAIN_STOPS + 1):
        title = f"plain stop {number} of {_PLAIN_STOPS}"
        yield machine.scenario(check, title, partial(_plain_stop, machine, number), optional=number > 1)


def _plain_stop(machine: MachineDriver, number: int) -> None:
    machine.watch(phase_delay(number, machine.response_time))
    machine.demand_stop()


def stops_with_other_inputs(machine: MachineDriver, demand_roles: tuple[str, ...]) -> Iterator[Scenario]:
    """Nothing may bypass a stop: not a long time of running, not another input, and not a pair of other inputs."""
    others = [role for role in machine.normal_inputs if role not in demand_roles]
    for demands in [*combinations(demand_roles, 1), demand_roles]:
        demanded = f"{' and '.join(demands)} off"

        running_time = RESTART_WAIT if len(demands) == 1 else 0.0
        steps = partial(_stop_after_changing, machine, (), running_time, demands)
        yield machine.scenario("", f"{demanded}, after a while", steps, running_time)

        for changed in [*combinations(others, 1), *combinations(others, 2)]:
            steps = partial(_stop_after_changing, machine, changed, machine.settling_time, demands)
            yield machine.scenario("", f"{demanded}, with {' and '.join(changed)}", steps, machine.settling_time)


def _stop_after_changing(machine: MachineDriver, changed: Sequence[str], wait: float, demands: Sequence[str]) -> None:
    for role in changed:
        machine.put({role: not machine.normal_inputs[role]})
        machine.watch(machine.step_time)
    machine.watch(wait)
    machine.put(dict.fromkeys(demands, False))
    machine.expect_stop()
