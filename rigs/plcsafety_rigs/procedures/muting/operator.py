import math
from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Move, Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, stop_and_wait
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout
from plcsafety_rigs.procedures.muting.situations import SURELY_IN_TIME
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

_FIELD, _ROD = "curtain_clear", "put the rod into the field"
_CURTAIN = Guard([_FIELD], f"from outside, {_ROD}", "take it out")


def _sensor(number: int) -> str:
    return f"sensor_{number}"


class _Opening(SensorLayout):
    """The sensors, with the time limits that the steps name."""

    def __init__(self, test: Test) -> None:
        super().__init__(test)
        settings = Settings(SPEC, test, test.signals)
        self.discrepancy = settings.limit("discrepancy_time")
        self.longest = settings.limit("max_muting_time")


class _Load:
    """The moves and words that take a load along a path."""

    def __init__(self, way: _Opening, path: Path, share: float = 1.0) -> None:
        self._way, self.path, self._window = way, path, share * way.discrepancy

    def _pair(self, first: int, second: int) -> tuple[list[Move], str]:
        is_timed = math.isfinite(self._window) and not (self._way.is_sequential and first != self.path[0])
        soon = f"within {rounded(self._window)}" if is_timed else "then"
        moves = [on(_sensor(first)), on(_sensor(second), within=self._window if is_timed else math.inf)]
        return moves, f"Cover sensor {first}, and {soon} sensor {second}."

    def entered(self) -> tuple[list[Move], str]:
        moves, words = self._pair(*self.path[:2])
        return [*moves, off(_FIELD)], f"{words} Put the rod into the field."

    def handed_over(self) -> tuple[list[Move], str]:
        moves, words = self.entered()
        if not self._way.has_exit_pair:
            return moves, words
        (first, second), (more, further) = self.path[:2], self._pair(*self.path[2:])
        return [
            *moves,
            *more,
            off(_sensor(first)),
            off(_sensor(second)),
        ], f"{words} {further} Uncover {first} and {second}."


def steps(test: Test) -> Iterator[Step]:
    way = _Opening(test)
    first = _Load(way, way.paths[0])
    yield stop_and_wait(test, _CURTAIN, of_checks("unmuted-stop", "restart-interlock"))
    yield _passage(way)
    for number in way.numbers:
        text, moves = (
            f"Cover sensor {number} alone, then {_ROD} at once.",
            [on(_sensor(number)), off(_FIELD, within=way.discrepancy)],
        )
        # A controller that mutes on one sensor may end that after discrepancy_time.
        yield Step(text, [("single-sensor", _sensor(number))], [moves], is_brisk=True)
    for lead, late, *_ in way.paths if math.isfinite(way.discrepancy) else ():
        text = f"Cover sensor {lead}, wait more than {rounded(way.discrepancy)}, and cover sensor {late}. Then {_ROD}."
        moves = [on(_sensor(lead)), on(_sensor(late), after=way.discrepancy), off(_FIELD)]
        yield Step(text, [("discrepancy", _sensor(lead))], [moves])
    for number in way.numbers:
        yield from _goes_free(way, number)
    (moves, words), one = first.entered(), _sensor(first.path[0])
    text = f"{words.partition('. Put')[0]}. Uncover sensor {first.path[0]}, and cover it again. Then {_ROD}."
    yield Step(text, of_checks("rearm"), [[*moves[:2], off(one), on(one), off(_FIELD)]])
    text = f"{words} Leave it all for more than {rounded(way.longest)}, even if the machine stops sooner."
    yield Step(text, of_checks("muting-timeout"), [[*moves, on(_FIELD, after=way.longest, since=1)]])
    yield Step(f"Switch muting enable off. {words}", of_checks("muting-enable"), [[off("muting_enable"), *moves]])
    if way.has_exit_pair:
        entry, exit = first.path[::2]
        text = f"Cover sensor {entry}, and then sensor {exit}. Then {_ROD}."
        yield Step(text, of_checks("sequence"), [[on(_sensor(entry)), on(_sensor(exit)), off(_FIELD)]])
    yield from reset_steps(test, _CURTAIN)
    yield from _overrides(test, first.path[0])


def _passage(way: _Opening) -> Step:
    whole = SURELY_IN_TIME * way.longest
    each = [(path, *_Load(way, path, SURELY_IN_TIME).handed_over()) for path in way.paths]
    ways = [
        [*moves, on(_FIELD), off(_sensor(leaving[0]), within=whole, since=0), off(_sensor(leaving[1]))]
        for path, moves, _ in each
        for leaving in (path[-2:], path[:-3:-1])
    ]
    text = (
        f"A whole passage, within {rounded(whole)}: {each[0][2]} Take it out, and uncover the sensors. It must run on."
    )
    return Step(text, of_checks("valid-passage", "lamp"), ways)


def _goes_free(way: _Opening, number: int) -> Iterator[Step]:
    """By the shortest way on which the sensor comes to hold the muting."""
    holding = [path for path in way.paths if number in way.holding_sensors(path)]
    if path := min(holding, key=lambda path: path.index(number) // 2, default=None):
        load = _Load(way, path)
        moves, words = load.handed_over() if number in path[2:] else load.entered()
        last = off(_sensor(number), within=way.longest, since=1)
        yield Step(
            f"{words} Leave it in, and uncover sensor {number}.", [("muting-end", _sensor(number))], [[*moves, last]]
        )


def _overrides(test: Test, number: int) -> Iterator[Step]:
    stuck, words = [on(_sensor(number)), off(_FIELD), on("override")], f"Cover sensor {number} alone, and {_ROD}."
    longest = test.limits.get("max_override_time", math.inf)
    text = f"{words} Hold the override until the machine runs, and let go."
    yield Step(text, [("override", "released")], [[*stuck, off("override", within=longest)]], from_running=False)
    if math.isfinite(longest):
        text = f"{words} Hold the override for more than {rounded(longest)}, even if the machine stops sooner."
        yield Step(text, [("override", "expired")], [[*stuck, off("override", after=longest)]], from_running=False)
