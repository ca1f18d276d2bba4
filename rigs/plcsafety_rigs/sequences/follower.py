"""Where a rule is while a rig acts on it, so that the rig can keep clear of its timers."""

from collections.abc import Callable

from plcsafety_rigs.rules.automaton import Automaton, Event


class Follower:
    """`strayed` says that a disputed transition was taken, as a timer can do unasked."""

    def __init__(self, automaton: Automaton, config: int, now: Callable[[], float]) -> None:
        self._automaton, self._config, self._now = automaton, config, now
        self._deadlines: dict[str, float] = {}
        self._passed: dict[str, float] = {}
        self.strayed = False

    @property
    def config(self) -> int:
        while due := sorted((at, name) for name, at in self._deadlines.items() if at <= self._now()):
            at, name = due[0]
            self._passed[name] = at
            self._take((name, None), at)
        return self._config

    def deadline(self, timer: str) -> float | None:
        return self._deadlines.get(timer) if timer in self._automaton.states[self.config].running_timers else None

    def clear_of_timers(self, margin: Callable[[float], float]) -> float:
        """The next time that is not within `margin(the timer's length)` of a deadline."""
        time = self._now()
        for name, at in sorted((self._passed | self._deadlines).items(), key=lambda item: item[1]):
            if abs(at - time) < (room := margin(self._automaton.timers[name].seconds)):
                time = at + room
        return time

    def changed(self, role: str, value: bool) -> None:
        if role in self._automaton.roles:
            self._config = self.config
            self._take((role, value), self._now())

    def _take(self, event: Event, time: float) -> None:
        automaton = self._automaton
        self.strayed |= automaton.is_implementation_defined(self._config, event)
        self._config = automaton.step(self._config, event)
        running = automaton.states[self._config].running_timers
        self._deadlines = {n: self._deadlines.get(n, time + automaton.timers[n].seconds) for n in running}
