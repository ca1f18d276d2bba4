"""Operates a machine whose guard has guard locking. Times are in seconds.

Controllers differ most in how they are started again. PLCopen's block needs standstill and two resets, and others
need a whole access. The rig does not know which it has. It goes through all of these in turn, and more than once so
that their order does not matter, until the machine runs.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, CannotGoOn
from plcsafety_rigs.procedures.common.machine import MachineDriver, demand_roles_of
from plcsafety_rigs.procedures.common.reset_pulse import without_pulse_limits
from plcsafety_rigs.procedures.common.timing import RESTART_WAIT, SHORT_WAIT, START_ATTEMPTS, start_timeout
from plcsafety_rigs.procedures.guard_locking.rule import rule
from plcsafety_rigs.procedures.guard_locking.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

_RESETS_IN_A_ROW = 5  # blocks in series each want their own, and PLCopen's alone wants two
_LONGEST_TIMER = 2  # times unlock_delay; a controller's timer may be longer than the limit


class GuardLockingDriver(MachineDriver):
    """The test can be without the lock's own contact, and without the standstill signal or the timer.

    Attributes:
        unlock_delay: 0 if the test has no timer.
        unlock_timeout: Enough for the guard to be unlocked after a stop.
    """

    def __init__(self, bench: Bench, test: Test) -> None:
        settings = Settings(SPEC, test, test.signals.keys())
        whole_rule = rule(without_pulse_limits(settings))
        rule_of_main_output = replace(whole_rule, outputs=[whole_rule.main_output])
        contacts = tuple(role for role in demand_roles_of(SPEC) if settings.has(role))
        super().__init__(bench, settings, rule_of_main_output, contacts, is_manual=test.restart == "manual")
        self.has_lock_contact = settings.has("guard_locked")
        self.has_standstill = settings.has("standstill")
        self.unlock_delay = settings.limit("unlock_delay")
        self.unlock_timeout = _LONGEST_TIMER * self.unlock_delay + RESTART_WAIT
        self._unlock_was_requested = False
        self._has_started = False

    def change(self, role: str, value: bool) -> None:
        """Set the role and let the controller act on it, unless it has that value already."""
        if self.value(role) != value:
            self.put({role: value})
            self.settle()

    def is_unlocked(self) -> bool:
        return self.value("unlock")

    def stop_if_running(self) -> None:
        """A controller need not stop at a request to unlock, so the rig stops it through the guard's contacts."""
        if self.is_running():
            self.put(dict.fromkeys(self.demand_roles, False))
            self.expect_stop()
            self.put(dict.fromkeys(self.demand_roles, True))
            self.settle()

    def signal_standstill(self, value: bool) -> None:
        if self.has_standstill:
            self.change("standstill", value)

    def wait_out_delay(self) -> None:
        """For a machine that is off: wait until unlock_delay has surely passed."""
        if self.unlock_delay:
            self.watch(self.unlock_delay + self.margin(self.unlock_delay), self.is_running)

    # Access

    def request_unlock(self, timeout: float = 0.0) -> None:
        """Signal standstill, ask for the guard to be unlocked, and wait until it is."""
        self.signal_standstill(True)
        self.change("unlock_request", True)
        self.bench.wait_for(self.is_unlocked, timeout)
        self.settle()

    def open_and_close_guard(self, unlock_timeout: float = 0.0) -> None:
        """A whole access: a person has the guard unlocked, opens it, and closes it again."""
        self.change("reset", False)
        self.request_unlock(unlock_timeout)
        self._open_guard()
        self._close_guard()

    def _open_guard(self) -> None:
        for contact in reversed(self.demand_roles):
            self.change(contact, False)

    def _close_guard(self) -> None:
        self.change("unlock_request", False)
        if self.has_lock_contact:
            self.change("guard_closed", True)
        if self.is_unlocked() and not self.value("reset"):
            self._press_reset_and_settle()  # some controllers take that as the request to lock
        for contact in self.demand_roles:
            self.change(contact, True)
        self._unlock_was_requested = False

    def _press_reset_and_settle(self) -> None:
        self.press_reset()
        self.settle()

    def _unlock_and_open_guard(self, timeout: float) -> None:
        """Try each way in which a controller may want to be asked, until it unlocks. Open the guard in any case."""
        self.signal_standstill(False)
        self.change("unlock_request", True)
        self.signal_standstill(True)
        if self.unlock_delay:
            self.stop_if_running()
        if not self.bench.wait_for(self.is_unlocked, timeout):
            self._repeat_request()
        self._open_guard()
        if not self.is_unlocked():
            self._press_reset_and_settle()  # to clear an error
            self._repeat_request()

    def _repeat_request(self) -> None:
        self.change("unlock_request", False)
        self.request_unlock(SHORT_WAIT)

    # Starting

    def _write(self, values: Mapping[str, bool]) -> None:
        if values.get("unlock_request"):
            self._unlock_was_requested = True
        super()._write(values)

    def _restore_normal_inputs(self) -> None:
        # With a timer an access takes long, so it is left until resets alone have not helped.
        if self._unlock_was_requested and not self.is_running() and not self.unlock_delay:
            self.open_and_close_guard()
        super()._restore_normal_inputs()

    def _start_or_give_up(self) -> None:
        if not self._can_be_started():
            raise CannotGoOn(
                "the machine could not be started: output_on stayed off after resets, standstill and an access. Check "
                "the wiring of reset, and hold whatever else it needs, such as an emergency stop, under 'prepare'."
            )
        self._has_started = True
        self.signal_standstill(False)

    def _can_be_started(self) -> bool:
        # Once it is known how long a start takes, there is no need to wait longer after each reset.
        if self._has_started and self._recover(self.time_to_start):
            return True
        usual, longer, *_, longest = (start_timeout(attempt, self.settling_time) for attempt in range(START_ATTEMPTS))
        return self.try_to_start(longer) or self._recover(usual) or self.try_to_start(longest)

    def _recover(self, timeout: float) -> bool:
        """Return whether the machine runs. `timeout` is the wait for a start after each reset."""
        for prepare, resets in self._recovery_stages(timeout):
            prepare()
            if any(self.is_running() or self.try_to_start(timeout) for _ in range(resets)):
                return True
        return False

    def _recovery_stages(self, timeout: float) -> Iterator[tuple[Callable[[], None], int]]:
        """What to do, and how often to press reset after it."""
        unlock_timeout = _LONGEST_TIMER * self.unlock_delay + timeout
        yield lambda: None, 1 if self.has_standstill else 2
        yield self._come_to_standstill, _RESETS_IN_A_ROW
        yield partial(self.open_and_close_guard, unlock_timeout), _RESETS_IN_A_ROW
        yield partial(self._access_with_resets, unlock_timeout), _RESETS_IN_A_ROW
        yield partial(self.signal_standstill, False), _RESETS_IN_A_ROW
        yield partial(self.open_and_close_guard, unlock_timeout), _RESETS_IN_A_ROW

    def _come_to_standstill(self) -> None:
        self.signal_standstill(True)
        self.wait_out_delay()

    def _access_with_resets(self, unlock_timeout: float) -> None:
        """The request is held until the guard is closed, and reset is pressed in each position."""
        self._unlock_and_open_guard(unlock_timeout)
        self._press_reset_and_settle()
        self.change("guard_closed", True)
        self.change("unlock_request", False)
        if self.has_lock_contact:
            self._press_reset_and_settle()
        self._close_guard()


class AccessDriver(GuardLockingDriver):
    """Each of its demands is a proper access: standstill, a request, and only then the guard is opened."""

    def demand_stop(self) -> None:
        self.request_unlock()
        if self.is_unlocked():
            self._open_guard()
        else:
            self._unlock_and_open_guard(_LONGEST_TIMER * self.unlock_delay + SHORT_WAIT)
        self.change("unlock_request", False)

    def end_demand(self) -> None:
        self._close_guard()

    def _may_have_discrepancy(self) -> bool:
        return False  # the access of the recovery opens both contacts, where a controller needs that
