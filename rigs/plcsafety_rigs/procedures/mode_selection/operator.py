"""The steps of a guided test of a mode selector."""

from collections.abc import Iterator, Sequence

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import WAIT, Move, Step, Variant, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP, SHORT_DEMAND
from plcsafety_rigs.procedures.mode_selection.spec import number_of, positions_among

_SHORT_WAIT = 2.0  # seconds
_PRESS_RESET = (on("reset"), off("reset"))


def steps(test: Test) -> Iterator[Step]:
    positions = positions_among(test.signals)
    response_time = test.limits["response_time"]
    first, second = positions[:2]

    for position in positions:
        yield _change_step(position, positions, response_time)
    yield Step(
        "In position 1, open its contact at the test terminal, and press reset. For 2 s it must not start. "
        "Then close the contact.",
        [("one-position", "none")],
        [[off(first), on("reset", after=response_time), off("reset")]],
        wait=_SHORT_WAIT,
        from_running=False,
    )
    yield Step(
        "In position 1, bridge the contact of position 2 at the test terminal, and press reset. "
        "For 2 s it must not start. Then remove the bridge.",
        [("one-position", "several")],
        [[on(second), on("reset", after=response_time), off("reset")]],
        wait=_SHORT_WAIT,
        from_running=False,
    )
    yield Step(
        "Turn the selector to another position, and at once back, before the machine has stopped. "
        "Do not reset. It must still stop.",
        of_checks(SHORT_DEMAND.id),
        [[off(position), on(position, within=QUICK_STOP)] for position in positions],
        wait=response_time,
    )
    yield Step(
        "Hold reset down, turn the selector to another position, and keep holding for 2 s. It must not start.",
        [("reset-edge", "held")],
        [[on("reset"), *turn, off("reset", after=response_time)] for turn in _turns_from(first, positions)],
        wait=_SHORT_WAIT,
    )
    if shortest := test.limits.get("reset_min_time"):
        instruction = f"Tap reset for less than {rounded(shortest)}"
        yield _wrong_pulse("too-short", instruction, off("reset", within=shortest), positions)
    if longest := test.limits.get("reset_max_time"):
        instruction = f"Hold reset for more than {rounded(longest)}, and let go"
        yield _wrong_pulse("too-long", instruction, off("reset", after=longest), positions)


def _turns_from(position: str, positions: Sequence[str]) -> Iterator[Variant]:
    """To any other position, with contacts that break first or that make first."""
    for other in positions:
        if other != position:
            yield [off(position), on(other)]
            yield [on(other), off(position)]


def _change_step(position: str, positions: Sequence[str], response_time: float) -> Step:
    first = positions[0]
    late_reset = on("reset", after=response_time)
    variants: list[Variant] = [[*turn, late_reset] for turn in _turns_from(position, positions)]
    shows = [("restart-interlock", position)]
    if position == first:
        shows += of_checks("stop")
    else:
        start_there = [off(first), on(position), *_PRESS_RESET]
        variants.insert(0, [*start_there, off(position, after=response_time), on(first), late_reset])
    text = (
        f"Start the machine in position {number_of(position)}. From outside, turn the selector to another position. "
        f"Wait {rounded(WAIT)}, and only then reset."
    )
    return Step(text, shows, variants, wait=WAIT)


def _wrong_pulse(situation: str, instruction: str, release: Move, positions: Sequence[str]) -> Step:
    return Step(
        f"Turn the selector to another position. {instruction}. For 2 s it must not start.",
        [("reset-pulse", situation)],
        [[*turn, on("reset"), release] for turn in _turns_from(positions[0], positions)],
        wait=_SHORT_WAIT,
    )
