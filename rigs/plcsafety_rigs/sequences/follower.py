"""Follows a rule's state while a rig plays, so that the rig knows when each of the rule's timers elapses."""

from collections.abc import Callable

from plcsafety_rigs.rules.automaton import Automaton, Event


class RuleFollower:
    """Times are in seconds, on the clock `now`.

    Attributes:
        took_implementation_defined: Such a transition was taken since this was last cleared. The rig never plans
            one, but a timer can elapse between two steps and cause it.
    """

    def __init__(self, automaton: Automaton, state: int, now: Callable[[], float]) -> None:
        self._automaton = automaton
        self._state = state
        self._now = now
        self._deadlines: dict[str, float] = {}  # of the timers that are running
        self._past_deadlines: dict[str, float] = {}
        self.took_implementation_defined = False

    def current_state(self) -> int:
        self._elapse_timers()
        return self._state

    def deadline(self, timer: str) -> float | None:
        """When the timer will elapse, or None if it is not running."""
        self._elapse_timers()
        return self._deadlines.get(timer)

    def next_time_clear_of_deadlines(self, margin: Callable[[float], float]) -> float:
        """The next time that is at least `margin(the timer's length)` away from each timer's deadline.

        Closer to a deadline, the judge could not tell whether an input changed before or after it.
        """
        time = self._now()
        deadlines = self._past_deadlines | self._deadlines
        for timer in sorted(deadlines, key=lambda timer: deadlines[timer]):
            distance = margin(self._automaton.timers[timer].seconds)
            if abs(deadlines[timer] - time) < distance:
                time = deadlines[timer] + distance
        return time

    def input_changed(self, role: str, value: bool) -> None:
        if role in self._automaton.roles:
            self._elapse_timers()
            self._step((role, value), self._now())

    def _elapse_timers(self) -> None:
        """One at a time, because a timer that elapses can start or stop others."""
        while self._deadlines:
            deadline, timer = min((deadline, timer) for timer, deadline in self._deadlines.items())
            if deadline > self._now():
                return
            self._past_deadlines[timer] = deadline
            self._step((timer, None), deadline)

    def _step(self, event: Event, time: float) -> None:
        automaton = self._automaton
        if automaton.is_implementation_defined(self._state, event):
            self.took_implementation_defined = True
        self._state = automaton.step(self._state, event)
        self._deadlines = {
            timer: self._deadlines.get(timer, time + automaton.timers[timer].seconds)
            for timer in automaton.states[self._state].running_timers
        }
