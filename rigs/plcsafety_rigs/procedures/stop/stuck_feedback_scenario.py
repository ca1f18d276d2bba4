"""What a rig plays with a feedback loop that stays closed, as if it were bridged. Times are in seconds.

It is one scenario, because a controller need not be able to run again once it has found the bridge.
"""

from collections.abc import Callable
from dataclasses import dataclass

from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.procedures.common.machine import MachineDriver
from plcsafety_rigs.procedures.common.timing import RESTART_WAIT

_FEEDBACK = "feedback_closed"
_STARTS = 11  # about how many it makes, for the estimate of its duration


def stuck_feedback_scenario(machine: MachineDriver, feedback_time: float) -> Scenario:
    seconds = RESTART_WAIT + _STARTS * (feedback_time + machine.start_stop_time)
    steps = _BridgedLoop(machine, feedback_time).play
    return machine.scenario("feedback-stuck", "a feedback loop that never opens", steps, seconds)


@dataclass(frozen=True, slots=True)
class _BridgedLoop:
    machine: MachineDriver
    feedback_time: float

    def play(self) -> None:
        machine = self.machine
        attempts: list[Callable[[], None]] = [self._wait_for_restart, self._demand_while_timer_runs]
        if machine.can("reset"):
            attempts += [self._reset_twice, self._reset_with_loop_open, self._reset_during_demand]
        if machine.is_manual:
            attempts += [self._open_and_close_loop, self._hold_reset, self._reset_while_timer_runs]

        machine.demand_stop()
        feedback_role = machine.feedback_role
        try:
            machine.feedback_role = None
            machine.put({_FEEDBACK: True})
            for attempt in attempts:
                machine.end_demand()
                machine.settle()
                attempt()
                machine.demand_stop()
        finally:
            machine.feedback_role = feedback_role

    @property
    def _time_to_notice(self) -> float:
        """From a reset until a correct controller has surely started and stopped again."""
        machine = self.machine
        return machine.time_to_start + self.feedback_time + machine.margin(self.feedback_time) + machine.settling_time

    def _cause_fault(self) -> None:
        self.machine.try_to_start()
        self.machine.watch(self._time_to_notice)

    def _wait_for_restart(self) -> None:
        self._cause_fault()
        self.machine.watch_for_start(RESTART_WAIT)

    def _demand_while_timer_runs(self) -> None:
        """The timer must not delay a stop. A controller that starts on the press is caught while reset is held."""
        machine = self.machine
        if machine.is_manual:
            machine.put({"reset": True})
            has_started = machine.watch(machine.reset_pulse, machine.is_running)
            if has_started:
                machine.watch(machine.settling_time / 4)
                machine.demand_stop()
            machine.put({"reset": False})
        if not machine.has_demand():
            machine.watch(machine.time_to_start, machine.is_running)
            machine.watch(machine.settling_time / 4)

    def _reset_twice(self) -> None:
        """Every start must end by itself. The first reset after the fault may only acknowledge it."""
        self._cause_fault()
        for _ in range(2):
            self.machine.press_reset()
            self.machine.watch(self._time_to_notice)

    def _reset_with_loop_open(self) -> None:
        """The bridge is removed, and had been hiding a welded contactor."""
        machine = self.machine
        self._cause_fault()
        machine.put({_FEEDBACK: False})
        machine.watch(2 * machine.settling_time)
        machine.press_reset()
        machine.watch_for_start()
        machine.demand_stop()  # so that the closing loop cannot start the machine
        machine.put({_FEEDBACK: True})

    def _reset_during_demand(self) -> None:
        self._cause_fault()
        self.machine.demand_stop()
        self.machine.press_reset()
        self.machine.watch_for_start()
        self.machine.end_demand()
        self.machine.watch(self._time_to_notice)

    def _open_and_close_loop(self) -> None:
        """Work on the loop must not start the machine."""
        self._cause_fault()
        self.machine.put({_FEEDBACK: False})
        self.machine.settle()
        self.machine.put({_FEEDBACK: True})
        self.machine.watch(self._time_to_notice)

    def _hold_reset(self) -> None:
        """A reset that is held must neither stop the timer nor clear the fault."""
        machine = self.machine
        longest_valid = (machine.reset_limits.shortest + machine.reset_limits.longest) / 2
        machine.press_reset(max(machine.reset_pulse, min(2 * self._time_to_notice, longest_valid)))
        machine.watch(self._time_to_notice)

    def _reset_while_timer_runs(self) -> None:
        """Another press must not restart the timer."""
        machine = self.machine
        # A controller may start on either edge. A press at the very end of its timer would start it again at once,
        # and so hide the stop. So the presses are brief, and the second comes only if it is clearly in time.
        press = machine.reset_limits.briefest_valid(machine.step_time)
        began = machine.bench.now()
        machine.press_reset(press)
        machine.watch(max(machine.step_time, self.feedback_time - 2 * press - machine.step_time))
        if machine.bench.now() + machine.step_time <= began + self.feedback_time:
            machine.press_reset(press)
        machine.watch(self._time_to_notice)
