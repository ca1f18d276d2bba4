"""Starting and stopping a guarded machine, and playing a story on it."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, CannotGoOn, Scenario
from plcsafety_rigs.rules.automaton import Event
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.sequences.follower import Follower
from plcsafety_rigs.sequences.generator import InputSequence, Means, SequenceGenerator, title_of

_A_LONG_WAIT = 5.0  # seconds; where time is short, such stories must not crowd out many quick ones
_LONGEST_PAUSE = 30.0  # seconds, in a random story
_CONTROLS = ("reset", "muting_enable", "override")


def without_pulse_limits(settings: Settings) -> Settings:
    """Generated sequences give only valid reset pulses, so their rule can do without the states that time one."""
    return settings.without_limits("reset_min_time", "reset_max_time")


def beat_of(bench: Bench, response: float) -> float:
    """Time enough for the controller to act on a change."""
    return 1.25 * response + 2 * bench.lag


def valid_pulse(test: Test, beat: float) -> float:
    shortest, longest = test.limits.get("reset_min_time", 0.0), test.limits.get("reset_max_time", math.inf)
    return float(min(max(0.3, 1.5 * shortest + beat), (shortest + longest) / 2))


class Guarded:
    """`guard` are the roles that demand a stop when they turn false.

    `may_rest` says where every input can go back to rest at once. `echo` is a role that the rig keeps at the opposite
    of the output. `pace` is the most time that a step of a story can take.
    """

    def __init__(
        self,
        bench: Bench,
        test: Test,
        rule: Rule,
        guard: tuple[str, ...],
        *,
        may_rest: Condition = ALWAYS,
        starts: Condition = NEVER,
        echo: str | None = None,
        pace: float = math.inf,
    ) -> None:
        self.bench, self.test, self.guard, self._may_rest, self.echo = bench, test, guard, may_rest, echo
        self.rest = {role: value for role, value in rule.normal_inputs.items() if self.can(role)}
        self.controls = [role for role in _CONTROLS if role in self.rest]
        self.response: float = test.limits["response_time"]
        self.beat: float = beat_of(bench, self.response)
        self.step: float = max(min(1.05 * self.response, pace), 0.6 * self.response) + 2 * bench.lag  # and to see one
        self.is_manual = test.restart == "manual"
        self.pulse = valid_pulse(test, self.beat)
        self._pulse_is_timed = self.is_manual and any(name.startswith("reset_") for name in test.limits)
        self._start_delay = 0.0
        self.tour = SequenceGenerator(
            rule, Means(list(self.rest), self.step, "reset" if self.is_manual else None, starts)
        )
        self._follower = Follower(self.tour.automaton, self.tour.origin.config, bench.now)

    def margin(self, limit: float) -> float:
        """Close to a limit, but clear of two of the controller's cycles and of the update times."""
        return max(0.02 * limit, 1.05 * self.response) + 2 * self.bench.lag

    @property
    def cycle(self) -> float:
        """About how long one start and one stop take."""
        return self.pulse + 4 * self.beat

    def can(self, role: str) -> bool:
        return self.bench.can(role)

    def value(self, role: str) -> bool:
        return bool(self.bench.value(role))

    def _act(self, values: Mapping[str, bool]) -> None:
        self.bench.put(values)

    def running(self) -> bool:
        return self.value(self.tour.automaton.rule.main_output.role)

    def put(self, values: Mapping[str, bool]) -> None:
        self._act(values)
        for role, value in values.items():
            self._follower.changed(role, value)

    def watch(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Wait, closely enough to time a stop. Return whether `until` came true first."""
        end = self.bench.now() + seconds
        while True:
            was_running = self.running()
            if self.echo:
                self.bench.put({self.echo: not was_running}, confirm=False)
            if until():
                return True
            if not self.bench.wait_for(lambda was=was_running: self.running() != was, end - self.bench.now()):  # type: ignore[misc]
                return False

    def watch_until(self, time: float) -> None:
        """Only the last of a long wait needs close watching."""
        if not self.echo:
            self.bench.wait_until(time - 8 * self.beat)
        self.watch(time - self.bench.now())

    def press_reset(self, seconds: float | None = None) -> None:
        self.put({"reset": True})
        self.watch(seconds or self.pulse)
        self.put({"reset": False})

    def toggle(self, role: str) -> None:
        """Work a control, and put it back."""
        was = self.value(role)
        self.put({role: not was})
        self.watch(self.pulse if role == "reset" else self.step)
        self.put({role: was})

    def toggle_halfway(self, roles: Sequence[str], deadline: float) -> None:
        """No control may give a timer more time. They are worked only if that can be over before the deadline."""
        takes = sum(self.step + (self.pulse if role == "reset" else self.step) for role in roles)
        if roles and (spare := deadline - takes - self.bench.now()) >= 0:
            self.watch_until(self.bench.now() + min(spare, (spare + takes) / 2))
            for role in roles:
                self.toggle(role)
                self.watch(self.step)

    def reset(self, patience: float) -> bool:
        """One attempt to start. It does not matter on which edge of reset the controller does."""
        if self.is_manual:
            self.press_reset()
        began = self.bench.now()
        if started := self.watch(patience, self.running):
            self._start_delay = max(self._start_delay, self.bench.now() - began)
        return started

    def _to_rest(self) -> None:
        """A button is let go first and alone, so that it is never in doubt what it acted on."""
        for role in ("reset", "override"):
            if role in self.rest and self.bench.value(role):
                self.put({role: False})
                self.watch(self.beat)
        self._take(self.tour.route(self._follower.config, self._may_rest))
        if len(self.guard) > 1 and not (self.running() and all(map(self.value, self.guard))):
            self._open_all()
        self.put(self.rest)
        self.watch(self.beat)

    def _open_all(self) -> None:
        """After a discrepancy a controller wants to see every channel open."""
        if any(map(self.value, self.guard)):
            self.demand()

    def _attempt(self, number: int, patience: float) -> bool:
        return self.reset(patience)

    def start(self) -> None:
        """Every role to rest, which also ends a lock-out, and then the machine running."""
        self._to_rest()
        if not self.running() and not any(self._attempt(n, max(2.0 * 2**n, 3 * self.beat)) for n in range(3)):
            output = self.tour.automaton.rule.main_output.role
            raise CannotGoOn(
                f"the machine could not be started: {output} stayed off after three attempts. Check the wiring of "
                "reset, and hold whatever else it needs, such as an emergency stop, under 'prepare'."
            )
        self._follower = Follower(self.tour.automaton, self.tour.origin.config, self.bench.now)
        self.watch(self.step)

    def expect_stop(self) -> None:
        """Watch for the stop, and keep the demand up until a late one would be beyond doubt."""
        began = self.bench.now()
        self.watch(3 * self.beat, lambda: not self.running())
        self.watch(began + self.beat - self.bench.now())

    def demand(self) -> None:
        self.put(dict.fromkeys(self.guard, False))
        self.expect_stop()

    def clear(self) -> None:
        self.put(dict.fromkeys(self.guard, True))

    def dwell(self, at_least: float = 0.0) -> None:
        """Long enough for a restart that must not happen to show."""
        self.watch(max(at_least, 2 * self.beat, 2 * self._start_delay))

    def scenario(
        self, check: str, title: str, steps: Callable[[], None], seconds: float = 0.0, *, optional: bool = False
    ) -> Scenario:
        def run() -> None:
            self.start()
            steps()

        return Scenario(check, title, self.cycle + seconds, run, optional)

    def _take(self, story: InputSequence, pauses: Mapping[Event, float] | None = None) -> None:
        follower, follower.strayed = self._follower, False
        for name, value in story:
            if value is None:
                if (deadline := follower.deadline(name)) is not None:
                    self.watch_until(deadline + self.margin(self.tour.automaton.timers[name].seconds))
            else:
                self.watch_until(follower.clear_of_timers(self.margin))
                if self.tour.automaton.is_implementation_defined(follower.config, (name, value)) or follower.strayed:
                    return  # a timer has taken the story elsewhere
                self.put({name: value})
            self._look(pressed=(name, value) == ("reset", True))
            if pauses and (name, value) in pauses and not (self._pulse_is_timed and self.bench.value("reset")):
                self.watch(pauses[name, value])

    def _look(self, *, pressed: bool) -> None:
        began, is_banned = self.bench.now(), self.tour.is_banned(self._follower.config)
        if self.running():
            self.expect_stop() if is_banned else self.watch(self.step)
            return
        self.watch(self.pulse if pressed else self.step)
        if not is_banned and not pressed:
            self.watch(began + self.beat + 2 * self._start_delay - self.bench.now(), self.running)
            self.watch(self.step * self.running())

    def story(self, story: InputSequence, pauses: Mapping[Event, float] | None = None) -> Scenario:
        """One with `pauses`, which follow their steps, was asked for and is never left out."""

        def play() -> None:
            self._take(story, pauses)
            if not self.running() and all(map(self.value, self.guard)):
                self.watch(self.beat + 2 * self._start_delay)

        presses = story.count(("reset", True)) * (self.pulse - self.step)
        seconds = self.tour.seconds(story) + presses + sum((pauses or {}).get(event, 0.0) for event in story)
        scenario = self.scenario("", title_of(story), play, seconds, optional=pauses is None)
        return scenario.with_shorter(lambda: (self.story(s, pauses) for s in self.tour.shorter(story)), len(story))

    def _pauses(self, story: InputSequence, rng: random.Random) -> dict[Event, float]:
        """For timers that the rule does not know."""
        steps = [event for event in story if event[1] is not None]
        return {rng.choice(steps): self.step * (_LONGEST_PAUSE / self.step) ** rng.random()} if steps else {}

    def stories(self, first: Sequence[InputSequence] = ()) -> Iterator[Scenario]:
        stories = [*first, *self.tour.stories(first)]
        yield from map(self.story, sorted(stories, key=lambda story: self.tour.seconds(story) // _A_LONG_WAIT))
        rng = random.Random(self.bench.exploring[1])
        for story in self.tour.random_sequences(*self.bench.exploring):
            yield self.story(story, self._pauses(story, rng))
