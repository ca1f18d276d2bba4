"""Operates a machine whose guard has guard locking. Times are in seconds."""

from collections.abc import Mapping
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench
from plcsafety_rigs.procedures.common.machine import MachineDriver, demand_roles_of
from plcsafety_rigs.procedures.common.reset_pulse import without_pulse_limits
from plcsafety_rigs.procedures.common.timing import START_ATTEMPTS
from plcsafety_rigs.procedures.guard_locking.rule import rule
from plcsafety_rigs.procedures.guard_locking.spec import SPEC
from plcsafety_rigs.rules.settings import Settings


class GuardLockingDriver(MachineDriver):
    """After a request to unlock, a controller may refuse to start until the guard has been opened and closed."""

    def __init__(self, bench: Bench, test: Test) -> None:
        settings = Settings(SPEC, test, SPEC.vocabulary.roles)
        whole_rule = rule(without_pulse_limits(settings))
        rule_of_main_output = replace(whole_rule, outputs=[whole_rule.main_output])
        is_manual = test.restart == "manual"
        super().__init__(bench, settings, rule_of_main_output, demand_roles_of(SPEC), is_manual=is_manual)
        self._unlock_was_requested = False

    def change(self, role: str, value: bool) -> None:
        """Set the role and let the controller act on it, unless it has that value already."""
        if self.value(role) != value:
            self.put({role: value})
            self.settle()

    def request_unlock(self, timeout: float = 0.0) -> None:
        """Signal standstill, ask for the guard to be unlocked, and wait until it is."""
        self.change("standstill", True)
        self.change("unlock_request", True)
        self.bench.wait_for(lambda: self.value("unlock"), timeout)
        self.settle()

    def open_and_close_guard(self, unlock_timeout: float = 0.0) -> None:
        """A whole access: a person has the guard unlocked, opens it, and closes it again."""
        self.change("reset", False)
        self.request_unlock(unlock_timeout)
        self.change("guard_locked", False)
        self.change("guard_closed", False)
        self.change("unlock_request", False)
        self.change("guard_closed", True)
        self.change("guard_locked", True)
        self._unlock_was_requested = False

    def _write(self, values: Mapping[str, bool]) -> None:
        if values.get("unlock_request"):
            self._unlock_was_requested = True
        super()._write(values)

    def _restore_normal_inputs(self) -> None:
        if self._unlock_was_requested and not self.is_running():
            self.open_and_close_guard()
        super()._restore_normal_inputs()

    def _start_attempt(self, attempt: int, timeout: float) -> bool:
        is_last_attempt = attempt == START_ATTEMPTS - 1
        if is_last_attempt:
            self.open_and_close_guard()
        has_started = self.try_to_start(timeout)
        if has_started:
            self.change("standstill", False)
        return has_started
