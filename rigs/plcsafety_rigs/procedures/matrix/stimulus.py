"""Each cause alone, with an early and a held reset, and then causes in pairs and all at once."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, CannotGoOn, Scenario
from plcsafety_rigs.procedures.common.machine import beat_of, valid_pulse
from plcsafety_rigs.procedures.common.stimulus import LONG_DWELL, LONG_PRESS
from plcsafety_rigs.procedures.matrix.spec import crosses, limits_of_effects

_WAITING = 100.0  # seconds of long waits, shared among the causes
_STORY = 12  # random steps from one start
_LONGEST_PAUSE = 30.0  # seconds
_ALL_PAIRS = 8  # causes; of more, each is paired with the next


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    return _Cell(bench, test).scenarios()


class _Cell:
    def __init__(self, bench: Bench, test: Test) -> None:
        self._bench, self._test, self._limits = bench, test, limits_of_effects(test)
        self._causes = [cause for cause in crosses(test) if bench.can(cause)]
        self._is_manual = test.restart == "manual"
        self._beat = beat_of(bench, test.limits["response_time"])
        self._slowest = max(beat_of(bench, max(self._limits.values())), self._beat)
        self._pulse = valid_pulse(test, self._beat)
        self._long = min(LONG_DWELL, _WAITING / len(self._causes))
        self._start_delay, self._dead = 0.0, set[str]()

    def scenarios(self) -> Iterator[Scenario]:
        causes, cycle = self._causes, self._slowest + (self._pulse + 6 * self._beat)

        def scenario(title: str, seconds: float, steps: Callable[..., None], *arguments: object) -> Scenario:
            return Scenario("", title, cycle + seconds, partial(self._started, partial(steps, *arguments)))

        if self._is_manual:
            yield Scenario("", "before the first start", 2 * cycle + 1, self._first_start)
        for cause in causes:
            yield scenario(f"{cause} alone", 2 * self._long, self._alone, [cause], self._long)
            if self._is_manual:
                yield scenario(f"{cause}, with reset held", self._long / 2, self._held, [cause], self._long / 2)
        few = len(causes) <= _ALL_PAIRS
        for cause in causes if few and self._is_manual else ():
            yield scenario(f"{cause}, with no reset", 1.0, self._plain, [cause], 1.0)
            yield scenario(f"{cause}, with reset pressed and held", cycle, self._pressed_and_held, [cause], 0.0)
        for pair in permutations(causes, 2) if few else zip(causes, [*causes[1:], causes[0]], strict=True):
            yield scenario(" and ".join(pair), cycle, self._pair, *pair)
        yield scenario("every cause", LONG_DWELL, self._plain, causes, LONG_DWELL)
        if self._is_manual:
            yield scenario("every cause, with reset held", LONG_PRESS, self._pressed_and_held, causes, LONG_PRESS)
            for seconds in self._bad_pulses():
                for group in [[cause] for cause in causes] if few else [causes]:
                    yield scenario("an ill-timed reset", seconds, self._bad_pulse, group, seconds)
        steps, seed = self._bench.exploring
        for done in range(0, steps, _STORY):
            count, rng = min(steps - done, _STORY), random.Random(f"{seed} {done}")
            yield scenario("random steps", count * (self._slowest + 1), self._wandering, rng, count)

    def _put(self, roles: Sequence[str], value: bool) -> None:
        self._bench.put(dict.fromkeys(roles, value))

    def _watch(self, seconds: float) -> None:
        self._bench.wait_for(lambda: False, seconds)

    def _dwell(self, at_least: float = 0.0) -> None:
        self._bench.wait(max(at_least, 2 * self._beat, 2 * self._start_delay))

    def _press(self, seconds: float | None = None) -> None:
        if self._is_manual:
            self._put(["reset"], True)
            self._bench.wait(seconds or self._pulse)
            self._put(["reset"], False)

    def _off(self) -> set[str]:
        return {effect for effect in self._limits if not self._bench.value(effect)}

    def _started(self, steps: Callable[[], None]) -> None:
        """An effect that will not come on leaves its cells open, and is not waited for again."""
        bench = self._bench
        self._put(self._causes, True)
        for attempt in range(3):
            if not self._off() - self._dead:
                break
            self._press()
            began = bench.now()
            if bench.wait_for(lambda: not self._off() - self._dead, max(2.0 * 2**attempt, 3 * self._slowest)):
                self._start_delay = max(self._start_delay, bench.now() - began)
        self._dead = self._off()
        if self._dead == self._limits.keys():
            raise CannotGoOn(
                "the machine could not be started: every effect stayed off after three attempts. Check the wiring of "
                "reset, and hold whatever else it needs under 'prepare'."
            )
        bench.wait(self._beat)
        steps()

    def _trip(self, causes: Sequence[str]) -> None:
        """For as long as the slowest effect may take, and longer if one is late."""
        marked = {effect for cause in causes for effect in crosses(self._test)[cause]}
        self._put(causes, False)
        self._watch(self._slowest)
        self._bench.wait_for(lambda: marked <= self._off(), 2 * self._slowest)

    def _first_start(self) -> None:
        """Until its first reset a controller is in states that it never sees again."""
        self._trip(self._causes)
        self._press()
        self._bench.wait(self._beat)
        self._put(self._causes, True)
        self._dwell(1.0)
        self._pressed_and_held(self._causes, 0.0)

    def _alone(self, causes: Sequence[str], seconds: float) -> None:
        self._trip(causes)
        self._press()
        self._dwell(seconds if len(self._causes) <= _ALL_PAIRS else seconds / 4)
        self._put(causes, True)
        self._dwell(seconds)

    def _plain(self, causes: Sequence[str], seconds: float) -> None:
        self._trip(causes)
        self._put(causes, True)
        self._dwell(seconds)

    def _held(self, causes: Sequence[str], seconds: float) -> None:
        """A jammed reset must neither bridge the cause nor restart the machine."""
        self._put(["reset"], True)
        self._bench.wait(self._beat)
        self._trip(causes)
        self._restore_and_let_go(causes, seconds)

    def _pressed_and_held(self, causes: Sequence[str], seconds: float) -> None:
        self._trip(causes)
        self._put(["reset"], True)
        self._bench.wait(self._beat)
        self._restore_and_let_go(causes, seconds)

    def _restore_and_let_go(self, causes: Sequence[str], seconds: float) -> None:
        """The reset is let go under a new demand, where its length cannot matter."""
        self._put(causes, True)
        self._dwell(max(seconds, self._pulse))
        self._put(causes, False)
        self._bench.wait(self._beat)
        self._put(["reset"], False)
        self._bench.wait(self._beat)
        self._put(causes, True)
        self._bench.wait(self._beat)

    def _pair(self, first: str, second: str) -> None:
        """One cause must not hide another, nor be acknowledged with it."""
        self._trip([first])
        self._trip([second])
        self._put([second], True)
        self._bench.wait(self._beat)
        self._press()
        self._dwell()
        self._put([first], True)
        self._bench.wait(self._beat)
        self._put([second], False)  # nor may it stand in for a reset
        self._bench.wait(self._beat)
        self._put([second], True)
        self._dwell()

    def _wandering(self, rng: random.Random, steps: int) -> None:
        """Random changes with random pauses. Few causes are tripped at a time, so that something is left running."""
        tripped: list[str] = []
        for _ in range(steps):
            choices = [*tripped, *tripped, rng.choice(self._causes), *["reset"] * self._is_manual]
            if (role := rng.choice(choices)) == "reset":
                self._press()
            else:
                tripped = [cause for cause in tripped if cause != role] if role in tripped else [*tripped, role]
                self._put([role], role not in tripped)
            self._watch(self._slowest)
            self._bench.wait(self._beat * (_LONGEST_PAUSE / self._beat) ** rng.random() * (rng.random() < 0.2))
        self._put(tripped, True)
        self._dwell()

    def _bad_pulses(self) -> Iterator[float]:
        shortest, longest = self._test.limits.get("reset_min_time"), self._test.limits.get("reset_max_time", math.inf)
        if shortest:
            yield max(shortest - max(self._beat, shortest / 10), shortest / 2)
        if math.isfinite(longest):
            yield longest + max(self._beat, longest / 20)

    def _bad_pulse(self, causes: Sequence[str], seconds: float) -> None:
        self._plain(causes, 0.0)
        self._press(seconds)
        self._dwell()
