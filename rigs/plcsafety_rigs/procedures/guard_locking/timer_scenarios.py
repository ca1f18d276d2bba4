"""What a rig plays to a guard that a timer unlocks. Times are in seconds.

Where the test has a standstill signal too, the rig gives it at once, so that only the timer keeps the guard locked.
"""

from collections.abc import Callable, Iterator
from functools import partial

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.timing import round_trip
from plcsafety_rigs.procedures.guard_locking.driver import GuardLockingDriver

# Fractions of unlock_delay. A controller that acts only on the edge of a request needs one just before the limit.
_EARLY_REQUESTS = (0.0, 0.5, 0.85, 0.96)
_EARLY_RESETS_AND_REQUESTS = ((0.4, 0.5), (0.93, 0.96))
_LONGEST_CYCLE = 0.1  # of a safety controller, whatever the delay of its stop


def timer_scenarios(machine: GuardLockingDriver) -> Iterator[Scenario]:
    delay = machine.unlock_delay

    def scenario(title: str, steps: Callable[[GuardLockingDriver], None], delays: float) -> Scenario:
        seconds = delays * delay + 2 * machine.start_stop_time
        return machine.scenario("unlock-at-standstill", title, partial(steps, machine), seconds)

    yield scenario("a request that is held through unlock_delay", _request_after_stop, 1)
    yield scenario("a request from before the stop", _request_before_stop, 2)
    yield scenario("requests before and after unlock_delay", _repeated_requests, 1)
    yield scenario("resets and requests before unlock_delay", _resets_and_requests, 1)
    yield scenario("a request with the guard's contact open", _request_with_guard_open, 1)
    yield scenario("other inputs change during unlock_delay", _other_inputs_change, 1)
    yield scenario("the quickest restart", _quickest_restart, 1)
    for fraction, when in ((0.5, "during"), (1.0, "after")):
        for with_request in (False, True):
            title = f"a restart {when} unlock_delay, {'with' if with_request else 'without'} a request before it"
            steps = partial(_restart, fraction=fraction, with_request=with_request)
            yield scenario(title, steps, 1 + fraction)


def _hold_request_until_unlocked(machine: GuardLockingDriver) -> None:
    machine.request_unlock(machine.unlock_timeout)


def _request_after_stop(machine: GuardLockingDriver) -> None:
    machine.stop_if_running()
    _hold_request_until_unlocked(machine)


def _request_before_stop(machine: GuardLockingDriver) -> None:
    """If the request does not stop the machine, a timer that the request starts is over before the stop."""
    machine.request_unlock()
    machine.watch(machine.unlock_delay + machine.settling_time, lambda: not machine.is_running())
    machine.stop_if_running()
    _hold_request_until_unlocked(machine)


def _timed_stop(machine: GuardLockingDriver) -> float:
    """Open the guard's contacts, and return when the output went off."""
    machine.put(dict.fromkeys(machine.demand_roles, False))
    machine.wait_until_stopped()
    return machine.bench.now()


def _resets_and_requests(machine: GuardLockingDriver) -> None:
    """PLCopen's block takes the open contact as an error. It unlocks only after its timer, a reset and a request."""
    stopped_at = _timed_stop(machine)
    machine.signal_standstill(True)
    for reset_at, request_at in _EARLY_RESETS_AND_REQUESTS:
        machine.watch_until(stopped_at + reset_at * machine.unlock_delay)
        machine.put({"reset": True})
        machine.watch_until(stopped_at + request_at * machine.unlock_delay)
        machine.toggle("unlock_request")
        machine.change("reset", False)


def _repeated_requests(machine: GuardLockingDriver) -> None:
    stopped_at = _timed_stop(machine)
    machine.end_demand()
    machine.signal_standstill(True)
    for fraction in _EARLY_REQUESTS:
        machine.watch_until(stopped_at + fraction * machine.unlock_delay)
        machine.toggle("unlock_request")
        machine.watch(machine.step_time)
    machine.wait_out_delay()
    machine.open_and_close_guard(machine.unlock_timeout)


def _request_with_guard_open(machine: GuardLockingDriver) -> None:
    machine.demand_stop()
    _hold_request_until_unlocked(machine)


def _other_inputs_change(machine: GuardLockingDriver) -> None:
    """No input may cut the delay short. Reset is pressed with the guard open, so that the machine stays off."""
    machine.request_unlock()
    machine.stop_if_running()
    for role in machine.demand_roles:
        machine.change(role, False)
        machine.press_reset()
        machine.settle()
        machine.change(role, True)
    _hold_request_until_unlocked(machine)


def _quickest_restart(machine: GuardLockingDriver) -> None:
    """The usual steps each take a response time, so with a delayed stop the timer can be over before the restart."""
    pause = min(machine.step_time, _LONGEST_CYCLE + round_trip(machine.bench.lag))
    _timed_stop(machine)
    machine.end_demand()
    machine.watch(pause)
    machine.press_reset(machine.reset_limits.valid(pause) if machine.reset_limits.are_stated else pause)
    if machine.watch(machine.time_to_start, machine.is_running):
        machine.watch(pause)
        _timed_stop(machine)
        machine.end_demand()
        _hold_request_until_unlocked(machine)


def _restart(machine: GuardLockingDriver, *, fraction: float, with_request: bool) -> None:
    """The machine runs only briefly between two stops. The whole delay must pass again after the second."""
    machine.stop_if_running()
    restart_at = machine.bench.now() + fraction * machine.unlock_delay
    if with_request:
        machine.request_unlock()
    # The start itself takes time, and must still fall within a short delay.
    machine.watch_until(restart_at - machine.start_stop_time if fraction < 1 else restart_at + machine.settling_time)
    machine.start()
    machine.request_unlock()
    machine.stop_if_running()
    _hold_request_until_unlocked(machine)
