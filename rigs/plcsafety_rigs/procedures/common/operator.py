"""The steps by hand that every guard with a restart interlock has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import WAIT, Move, Step, Way, off, on, rounded
from plcsafety_rigs.rules.situations import situation_of_effect


@dataclass(frozen=True, slots=True)
class Guard:
    """`trip` and `restore` are words for the middle of a sentence."""

    roles: Sequence[str]
    trip: str
    restore: str

    def ways(self, test: Test, between: Way = (), then: Way = ()) -> list[Way]:
        limit = test.limits["response_time"]
        return [
            [*map(off, opening), *between, on(closing[0], after=limit), *map(on, closing[1:]), *then]
            for opening in permutations(self.roles)
            for closing in permutations(self.roles)
        ]


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def stop_and_wait(test: Test, guard: Guard, shows: Sequence[tuple[str, str]], wait: float = WAIT) -> Step:
    text = f"{_capital(guard.trip)}. When the machine has stopped, {guard.restore}."
    if test.restart == "automatic":
        return Step(text, shows, guard.ways(test))
    then = [on("reset", after=test.limits["response_time"])]
    return Step(f"{text} Wait {rounded(wait)}, and only then reset.", shows, guard.ways(test, then=then), wait)


def reset_steps(test: Test, guard: Guard, effects: Sequence[str] = ()) -> Iterator[Step]:
    """In a matrix, `effects` are those whose situations these steps show."""

    def shown(check: str, situation: str) -> list[tuple[str, str]]:
        ids = [situation_of_effect(effect, situation) for effect in effects] or [situation]
        return [(check, each) for each in ids]

    limit, both = test.limits["response_time"], f"{_capital(guard.trip)}, and {guard.restore}."
    text = f"{_capital(guard.trip)}. Hold reset down, {guard.restore}, and keep holding for 2 s. It must not start."
    ways = guard.ways(test, [on("reset")], [off("reset", after=limit)])
    yield Step(text, shown("reset-edge", "held"), ways, wait=2.0)
    shortest, longest = test.limits.get("reset_min_time"), test.limits.get("reset_max_time")
    pulses: list[tuple[str, str, Move]] = []
    if shortest:
        pulses.append(("short", f"Tap reset for less than {rounded(shortest)}", off("reset", within=shortest)))
    if longest:
        pulses.append(("long", f"Hold reset for more than {rounded(longest)}, and let go", off("reset", after=longest)))
    for kind, words, release in pulses:
        shows = shown("reset-pulse", f"too-{kind}")
        yield Step(
            f"{both} {words}. For 2 s it must not start.", shows, guard.ways(test, then=[on("reset"), release]), 2.0
        )
