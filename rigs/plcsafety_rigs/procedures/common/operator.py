"""The guided steps that every guard with a restart interlock has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import ALL_SITUATIONS, WAIT, Move, SituationKey, Step, Variant, off, on, rounded
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP, SHORT_DEMAND
from plcsafety_rigs.rules.situations import situation_of_effect


@dataclass(frozen=True, slots=True)
class Guard:
    """A protective device, as the operator acts on it.

    Attributes:
        roles: Its contacts, which are true while it is closed.
        trip, restore: What the operator is told to do, in words for the middle of a sentence.
    """

    roles: Sequence[str]
    trip: str
    restore: str

    def variants(self, test: Test, while_open: Sequence[Move] = (), then: Sequence[Move] = ()) -> list[Variant]:
        """Trip the guard and restore it, with its contacts in any order."""
        response_time = test.limits["response_time"]
        variants: list[Variant] = []
        for opening_order in permutations(self.roles):
            for first_to_close, *others in permutations(self.roles):
                opening = [off(role) for role in opening_order]
                closing = [on(first_to_close, after=response_time), *map(on, others)]
                variants.append([*opening, *while_open, *closing, *then])
        return variants


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def stop_and_wait(test: Test, guard: Guard, shows: Sequence[SituationKey], wait: float = WAIT) -> Step:
    text = f"{_capitalised(guard.trip)}. When the machine has stopped, {guard.restore}."
    if test.restart == "automatic":
        return Step(text, shows, guard.variants(test))
    late_reset = on("reset", after=test.limits["response_time"])
    text += f" Wait {rounded(wait)}, and only then reset."
    return Step(text, shows, guard.variants(test, then=[late_reset]), wait=wait)


def short_demand_step(guard: Guard, limit: float, situation: str = ALL_SITUATIONS) -> Step:
    """It is listed only for a delayed stop. `limit` is the time limit of that stop."""
    text = (
        f"{_capitalised(guard.trip)}, and at once {guard.restore}, before the machine has stopped. "
        "Do not reset. It must still stop."
    )
    moves = [*map(off, guard.roles), *(on(role, within=QUICK_STOP) for role in guard.roles)]
    return Step(text, [(SHORT_DEMAND.id, situation)], [moves], wait=limit)


def reset_steps(test: Test, guard: Guard, effects: Sequence[str] = ()) -> Iterator[Step]:
    """In a matrix, `effects` are those whose situations these steps show."""
    trip = _capitalised(guard.trip)

    def situations(check: str, situation: str) -> list[SituationKey]:
        if not effects:
            return [(check, situation)]
        return [(check, situation_of_effect(effect, situation)) for effect in effects]

    def wrong_pulse(situation: str, instruction: str, release: Move) -> Step:
        return Step(
            f"{trip}, and {guard.restore}. {instruction}. For 2 s it must not start.",
            situations("reset-pulse", situation),
            guard.variants(test, then=[on("reset"), release]),
            wait=2.0,
        )

    yield Step(
        f"{trip}. Hold reset down, {guard.restore}, and keep holding for 2 s. It must not start.",
        situations("reset-edge", "held"),
        guard.variants(test, while_open=[on("reset")], then=[off("reset", after=test.limits["response_time"])]),
        wait=2.0,
    )
    if shortest := test.limits.get("reset_min_time"):
        instruction = f"Tap reset for less than {rounded(shortest)}"
        yield wrong_pulse("too-short", instruction, off("reset", within=shortest))
    if longest := test.limits.get("reset_max_time"):
        instruction = f"Hold reset for more than {rounded(longest)}, and let go"
        yield wrong_pulse("too-long", instruction, off("reset", after=longest))
