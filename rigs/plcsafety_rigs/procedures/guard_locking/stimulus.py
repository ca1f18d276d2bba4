"""What a rig plays to a guard with guard locking. Times are in seconds."""

from collections.abc import Iterator
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.generated_scenarios import generated_scenarios
from plcsafety_rigs.procedures.common.restart_scenarios import before_first_start, restart_scenarios
from plcsafety_rigs.procedures.common.stop_scenarios import stops_with_other_inputs
from plcsafety_rigs.procedures.common.timing import RESTART_WAIT, SHORT_WAIT, phase_delay
from plcsafety_rigs.procedures.guard_locking.driver import GuardLockingDriver
from plcsafety_rigs.procedures.guard_locking.operator import RUN_DOWN

_STOPS_PER_CONTACT = 3
_ACCESS_TIME = 3.0  # an estimate for the steps around a request to unlock


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    machine = GuardLockingDriver(bench, test)

    steps = partial(_request_before_first_start, machine)
    yield Scenario("unlock-at-standstill", "a request before the first start", _ACCESS_TIME, steps)
    yield from before_first_start(machine)
    for check, contact in (("stop", "guard_closed"), ("lock", "guard_locked")):
        for repetition in range(_STOPS_PER_CONTACT):
            steps = partial(_open_one_contact, machine, contact, repetition, with_reset=repetition == 1)
            yield machine.scenario(check, f"{contact} alone", steps)
    yield from restart_scenarios(machine)
    yield from _unlock_scenarios(machine)
    yield from stops_with_other_inputs(machine, machine.demand_roles)
    yield from generated_scenarios(machine)


def _unlock_scenarios(machine: GuardLockingDriver) -> Iterator[Scenario]:
    steps = partial(_request_during_run_down, machine)
    yield machine.scenario("unlock-at-standstill", "a request while it runs down", steps, RUN_DOWN + _ACCESS_TIME)
    steps = partial(_request_with_output_on, machine)
    yield machine.scenario("unlock-while-on", "a request with the output on", steps, _ACCESS_TIME)
    steps = partial(_brief_standstills, machine)
    seconds = _ACCESS_TIME + RESTART_WAIT
    yield machine.scenario("unlock-at-standstill", "a standstill that does not last", steps, seconds)
    steps = partial(_reset_while_unlocked, machine)
    yield machine.scenario("unlock-while-on", "a reset while it is unlocked", steps, _ACCESS_TIME)


def _watch_for_unlock(machine: GuardLockingDriver, at_least: float = 0.0) -> None:
    """An unlock that must not happen gets as much time to show as a start does."""
    machine.watch_for_start(at_least)


def _stop_if_running(machine: GuardLockingDriver) -> None:
    """A controller need not stop at a request to unlock, so the rig stops it through the guard's contacts."""
    if machine.is_running():
        machine.demand_stop()
        machine.end_demand()
        machine.settle()


def _open_one_contact(machine: GuardLockingDriver, contact: str, repetition: int, *, with_reset: bool) -> None:
    machine.watch(phase_delay(repetition, machine.response_time))
    machine.put({contact: False})
    machine.expect_stop()
    if with_reset:
        machine.try_to_start()
        machine.watch_for_start()
    machine.put({contact: True})
    machine.watch_for_start()


def _request_before_first_start(machine: GuardLockingDriver) -> None:
    """A controller must not assume standstill only because it has not started the machine yet."""
    _watch_for_unlock(machine)
    machine.change("unlock_request", True)
    _watch_for_unlock(machine, SHORT_WAIT)
    machine.end_demand()
    _watch_for_unlock(machine, SHORT_WAIT)
    machine.change("unlock_request", False)


def _request_during_run_down(machine: GuardLockingDriver) -> None:
    """The output is off, but the standstill signal does not come for a long time. Then it does."""
    machine.change("unlock_request", True)
    _watch_for_unlock(machine)
    if machine.is_running():
        machine.change("unlock_request", False)
        _stop_if_running(machine)
        machine.change("unlock_request", True)
    _watch_for_unlock(machine, RUN_DOWN)
    machine.open_and_close_guard(unlock_timeout=RESTART_WAIT)


def _request_with_output_on(machine: GuardLockingDriver) -> None:
    machine.request_unlock()
    _watch_for_unlock(machine, SHORT_WAIT)


def _brief_standstills(machine: GuardLockingDriver) -> None:
    """One before the request, which must not be remembered. One during it, which a delayed unlock must check again."""
    _stop_if_running(machine)
    machine.change("standstill", True)
    machine.change("standstill", False)
    machine.watch(2 * machine.settling_time)
    machine.change("unlock_request", True)
    _watch_for_unlock(machine, SHORT_WAIT)
    machine.change("standstill", True)
    machine.change("standstill", False)
    _watch_for_unlock(machine, RESTART_WAIT)


def _reset_while_unlocked(machine: GuardLockingDriver) -> None:
    """The lock's contact stays closed, as a stuck one would. Reset is pressed with the request, and then without it."""
    machine.request_unlock()
    if machine.is_running():
        machine.change("unlock_request", False)
        _stop_if_running(machine)
    machine.request_unlock(SHORT_WAIT)
    for _ in range(2):
        machine.settle()
        machine.try_to_start()
        machine.watch_for_start()
        machine.change("unlock_request", False)
