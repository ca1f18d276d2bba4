"""The steps of a guided test of muting. The operator plays the load, with covers for the sensors and a test rod."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Move, Step, Variant, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout
from plcsafety_rigs.procedures.muting.situations import SURELY_IN_TIME
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

_FIELD = "curtain_clear"
_PUT_ROD_IN = "put the rod into the field"
_CURTAIN = Guard([_FIELD], f"from outside, {_PUT_ROD_IN}", "take it out")
_MUTING_BEGINS = 1  # the index of the move that covers the second sensor


def _sensor(number: int) -> str:
    return f"sensor_{number}"


@dataclass(frozen=True, slots=True)
class _Instruction:
    """A part of a step: its sentences, and the moves that they ask for."""

    text: str
    moves: Sequence[Move]

    def then(self, other: Self) -> "_Instruction":
        return _Instruction(f"{self.text} {other.text}", [*self.moves, *other.moves])


@dataclass(frozen=True, slots=True)
class _Load:
    """The instructions that take a load along a path. `pair_time` is the most seconds between a pair's sensors."""

    layout: SensorLayout
    path: Path
    pair_time: float

    def covers_entry_pair(self) -> _Instruction:
        return _cover_pair(self.path[0], self.path[1], self.pair_time)

    def enters_field(self) -> _Instruction:
        return self.covers_entry_pair().then(_Instruction("Put the rod into the field.", [off(_FIELD)]))

    def reaches_last_pair(self) -> _Instruction:
        """The load is in the field, and covers only the last pair of sensors on its path."""
        if not self.layout.has_exit_pair:
            return self.enters_field()
        first, second, third, fourth = self.path
        exit_pair_time = math.inf if self.layout.is_sequential else self.pair_time
        leave_entry = _Instruction(f"Uncover {first} and {second}.", [off(_sensor(first)), off(_sensor(second))])
        return self.enters_field().then(_cover_pair(third, fourth, exit_pair_time)).then(leave_entry)


def _cover_pair(first: int, second: int, within: float) -> _Instruction:
    when = f"within {rounded(within)}" if math.isfinite(within) else "then"
    moves = [on(_sensor(first)), on(_sensor(second), within=within)]
    return _Instruction(f"Cover sensor {first}, and {when} sensor {second}.", moves)


def steps(test: Test) -> Iterator[Step]:
    layout = SensorLayout(test)
    settings = Settings(SPEC, test, test.signals)
    discrepancy_time = settings.limit("discrepancy_time")
    max_muting_time = settings.limit("max_muting_time")
    load = _Load(layout, layout.paths[0], discrepancy_time)

    yield stop_and_wait(test, _CURTAIN, of_checks("unmuted-stop", "restart-interlock"))
    yield _valid_passage(layout, discrepancy_time, max_muting_time)
    for number in layout.numbers:
        yield _single_sensor(number, discrepancy_time)
    if math.isfinite(discrepancy_time):
        for path in layout.paths:
            yield _late_second_sensor(path, discrepancy_time)
    for number in layout.numbers:
        yield from _sensor_goes_free(layout, number, discrepancy_time, max_muting_time)
    yield _sensor_covered_again(load)
    yield _load_stays(load, max_muting_time)
    yield _without_enable(load)
    if layout.has_exit_pair:
        yield _wrong_order(load.path)
    yield short_demand_step(_CURTAIN, settings.response_time)
    yield from reset_steps(test, _CURTAIN)
    yield from _overrides(load.path[0], settings.limit("max_override_time"))


def _valid_passage(layout: SensorLayout, discrepancy_time: float, max_muting_time: float) -> Step:
    total_time = SURELY_IN_TIME * max_muting_time
    loads = [_Load(layout, path, SURELY_IN_TIME * discrepancy_time) for path in layout.paths]
    variants: list[Variant] = []
    for load in loads:
        last_pair = load.path[-2:]
        for first_free, second_free in (last_pair, last_pair[::-1]):
            leave = [on(_FIELD), off(_sensor(first_free), within=total_time, since=0), off(_sensor(second_free))]
            variants.append([*load.reaches_last_pair().moves, *leave])
    return Step(
        f"A whole passage, within {rounded(total_time)}: {loads[0].reaches_last_pair().text} "
        "Take it out, and uncover the sensors. It must run on.",
        of_checks("valid-passage", "lamp"),
        variants,
    )


def _single_sensor(number: int, discrepancy_time: float) -> Step:
    return Step(
        f"Cover sensor {number} alone, then {_PUT_ROD_IN} at once.",
        [("single-sensor", _sensor(number))],
        [[on(_sensor(number)), off(_FIELD, within=discrepancy_time)]],
        must_be_in_time=True,  # a controller that mutes on one sensor may end that after discrepancy_time
    )


def _late_second_sensor(path: Path, discrepancy_time: float) -> Step:
    first, second = path[:2]
    return Step(
        f"Cover sensor {first}, wait more than {rounded(discrepancy_time)}, and cover sensor {second}. "
        f"Then {_PUT_ROD_IN}.",
        [("discrepancy", _sensor(first))],
        [[on(_sensor(first)), on(_sensor(second), after=discrepancy_time), off(_FIELD)]],
    )


def _sensor_goes_free(
    layout: SensorLayout, number: int, discrepancy_time: float, max_muting_time: float
) -> Iterator[Step]:
    """There is no step if the sensor holds the muting on no path."""
    paths = [path for path in layout.paths if number in layout.holding_sensors(path)]
    if not paths:
        return
    # A path that has the sensor in its entry pair takes fewer moves.
    as_entry_sensor = [path for path in paths if number in path[:2]]
    if as_entry_sensor:
        begin = _Load(layout, as_entry_sensor[0], discrepancy_time).enters_field()
    else:
        begin = _Load(layout, paths[0], discrepancy_time).reaches_last_pair()
    yield Step(
        f"{begin.text} Leave it in, and uncover sensor {number}.",
        [("muting-end", _sensor(number))],
        [[*begin.moves, off(_sensor(number), within=max_muting_time, since=_MUTING_BEGINS)]],
    )


def _sensor_covered_again(load: _Load) -> Step:
    begin = load.covers_entry_pair()
    number = load.path[0]
    return Step(
        f"{begin.text} Uncover sensor {number}, and cover it again. Then {_PUT_ROD_IN}.",
        of_checks("rearm"),
        [[*begin.moves, off(_sensor(number)), on(_sensor(number)), off(_FIELD)]],
    )


def _load_stays(load: _Load, max_muting_time: float) -> Step:
    begin = load.enters_field()
    return Step(
        f"{begin.text} Leave it all for more than {rounded(max_muting_time)}, even if the machine stops sooner.",
        of_checks("muting-timeout"),
        [[*begin.moves, on(_FIELD, after=max_muting_time, since=_MUTING_BEGINS)]],
    )


def _without_enable(load: _Load) -> Step:
    whole = _Instruction("Switch muting enable off.", [off("muting_enable")]).then(load.enters_field())
    return Step(whole.text, of_checks("muting-enable"), [whole.moves])


def _wrong_order(path: Path) -> Step:
    entry_sensor = path[0]
    exit_sensor = path[2]
    return Step(
        f"Cover sensor {entry_sensor}, and then sensor {exit_sensor}. Then {_PUT_ROD_IN}.",
        of_checks("sequence"),
        [[on(_sensor(entry_sensor)), on(_sensor(exit_sensor)), off(_FIELD)]],
    )


def _overrides(number: int, max_override_time: float) -> Iterator[Step]:
    stuck_load = _Instruction(f"Cover sensor {number} alone, and {_PUT_ROD_IN}.", [on(_sensor(number)), off(_FIELD)])
    yield Step(
        f"{stuck_load.text} Hold the override until the machine runs, and let go.",
        [("override", "released")],
        [[*stuck_load.moves, on("override"), off("override", within=max_override_time)]],
        from_running=False,
    )
    if math.isfinite(max_override_time):
        yield Step(
            f"{stuck_load.text} Hold the override for more than {rounded(max_override_time)}, "
            "even if the machine stops sooner.",
            [("override", "expired")],
            [[*stuck_load.moves, on("override"), off("override", after=max_override_time)]],
            from_running=False,
        )
