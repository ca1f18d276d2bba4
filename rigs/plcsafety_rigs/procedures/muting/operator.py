"""The steps of a guided test of muting. The operator plays the load, with covers for the sensors and a test rod."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Self

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Move, Step, Variant, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.operator import Guard, reset_steps, short_demand_step, stop_and_wait
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import DOUBLE_RESET_TIME
from plcsafety_rigs.procedures.muting.situations import SURELY_IN_TIME, sensors_that_end_muting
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
    options = MutingOptions.of(settings)
    load = _Load(layout, layout.paths[0], discrepancy_time)

    yield stop_and_wait(test, _CURTAIN, of_checks("unmuted-stop", "restart-interlock"))
    if options.is_exit_only:
        yield _valid_exit(layout, discrepancy_time, max_muting_time, options.hold_time)
    else:
        yield _valid_passage(layout, discrepancy_time, max_muting_time)
    for number in layout.numbers:
        yield _single_sensor(number, discrepancy_time)
    if math.isfinite(discrepancy_time):
        for path in layout.paths:
            yield _late_second_sensor(path, discrepancy_time)
    for number in layout.numbers:
        yield from _sensor_goes_free(layout, options, number, discrepancy_time, max_muting_time)
    if options.is_exit_only:
        yield from _ends_of_hold(load, options.hold_time)
    elif options.ends_at_last_sensor:
        yield _last_sensor_goes_free(load)
    yield _sensor_covered_again(load, options)
    yield _load_stays(load, max_muting_time)
    yield _load_stays_after_conveyor_stop(load, max_muting_time)
    yield _without_enable(load)
    if layout.has_exit_pair:
        yield _wrong_order(load.path[0], load.path[2])
    elif options.is_exit_only:
        yield _from_outside(discrepancy_time)
    yield short_demand_step(_CURTAIN, settings.response_time)
    yield from reset_steps(test, _CURTAIN)
    overrides = _overrides_by_double_reset if options.has_double_reset else _overrides
    yield from overrides(load.path[0], settings.limit("max_override_time"))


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


def _valid_exit(layout: SensorLayout, discrepancy_time: float, max_muting_time: float, hold_time: float) -> Step:
    total_time = SURELY_IN_TIME * max_muting_time
    in_field = SURELY_IN_TIME * hold_time
    begin = _Load(layout, layout.paths[0], SURELY_IN_TIME * discrepancy_time).enters_field()
    variants = [
        [*begin.moves, off(_sensor(first)), off(_sensor(second)), on(_FIELD, within=in_field, since=len(begin.moves))]
        for first, second in ((1, 2), (2, 1))
    ]
    return Step(
        f"A whole passage, within {rounded(total_time)}: {begin.text} "
        f"Uncover the sensors, and take the rod out within {rounded(in_field)}. It must run on.",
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
    layout: SensorLayout, options: MutingOptions, number: int, discrepancy_time: float, max_muting_time: float
) -> Iterator[Step]:
    """There is no step if the sensor holds the muting on no path."""
    paths = [path for path in layout.paths if number in sensors_that_end_muting(options, layout, path)]
    if not paths:
        return
    # A path that has the sensor in its entry pair takes fewer moves.
    as_entry_sensor = [path for path in paths if number in path[:2]]
    if as_entry_sensor:
        begin = _Load(layout, as_entry_sensor[0], discrepancy_time).enters_field()
    else:
        begin = _Load(layout, paths[0], discrepancy_time).reaches_last_pair()
    wait = f" {_leave_it_all(options.sensor_gap)}" if options.has_sensor_gap else ""
    yield Step(
        f"{begin.text} Leave it in, and uncover sensor {number}.{wait}",
        [("muting-end", _sensor(number))],
        [[*begin.moves, off(_sensor(number), within=max_muting_time, since=_MUTING_BEGINS)]],
        wait=options.sensor_gap if options.has_sensor_gap else 0.0,
    )


def _leave_it_all(seconds: float) -> str:
    return f"Leave it all for more than {rounded(seconds)}, even if the machine stops sooner."


def _last_sensor_goes_free(load: _Load) -> Step:
    begin = load.reaches_last_pair()
    return Step(
        f"{begin.text} Leave it in, and uncover both sensors at once.",
        [("muting-end", "last-sensor")],
        [[*begin.moves, *(off(_sensor(number)) for number in order)] for order in permutations(load.path[-2:])],
    )


def _ends_of_hold(load: _Load, hold_time: float) -> Iterator[Step]:
    leave = _Instruction("Leave it in, and uncover both sensors at once.", [off(_sensor(1)), off(_sensor(2))])
    begin = load.enters_field().then(leave)
    hold_begins = len(begin.moves) - len(leave.moves)
    yield Step(
        f"{begin.text} {_leave_it_all(hold_time)}",
        [("muting-end", "hold-time")],
        [[*begin.moves, on(_FIELD, after=hold_time, since=hold_begins)]],
    )
    yield Step(
        f"{begin.text} Within {rounded(hold_time)}, take the rod out and put it in again.",
        [("muting-end", "field-clear")],
        [[*begin.moves, on(_FIELD), off(_FIELD, within=hold_time, since=hold_begins)]],
    )


def _sensor_covered_again(load: _Load, options: MutingOptions) -> Step:
    begin = load.covers_entry_pair()
    number = load.path[0]
    gap = options.sensor_gap if options.has_sensor_gap else 0.0
    text = f"Uncover sensor {number}, and cover it again."
    if gap:
        text = f"Uncover sensor {number}, wait more than {rounded(gap)}, and cover it again."
    if options.is_exit_only:
        text += f" Wait more than {rounded(options.hold_time)}."
    moves = [off(_sensor(number)), on(_sensor(number), after=gap), off(_FIELD, after=options.hold_time)]
    return Step(f"{begin.text} {text} Then {_PUT_ROD_IN}.", of_checks("rearm"), [[*begin.moves, *moves]])


def _load_stays(load: _Load, max_muting_time: float) -> Step:
    begin = load.enters_field()
    return Step(
        f"{begin.text} {_leave_it_all(max_muting_time)}",
        [("muting-timeout", "expired")],
        [[*begin.moves, on(_FIELD, after=max_muting_time, since=_MUTING_BEGINS)]],
    )


def _load_stays_after_conveyor_stop(load: _Load, max_muting_time: float) -> Step:
    restart = _Instruction("Stop the conveyor, and start it again.", [off("conveyor_running"), on("conveyor_running")])
    begin = load.enters_field().then(restart)
    return Step(
        f"{begin.text} {_leave_it_all(max_muting_time)}",
        [("muting-timeout", "after-conveyor-stop")],
        [[*begin.moves, on(_FIELD, after=max_muting_time)]],
    )


def _without_enable(load: _Load) -> Step:
    whole = _Instruction("Switch muting enable off.", [off("muting_enable")]).then(load.enters_field())
    return Step(whole.text, of_checks("muting-enable"), [whole.moves])


def _from_outside(discrepancy_time: float) -> Step:
    """In time, so that only the order can be why the curtain is not muted."""
    begin = _cover_pair(2, 1, discrepancy_time)
    moves = [*begin.moves, off(_FIELD)]
    return Step(f"{begin.text} Then {_PUT_ROD_IN}.", of_checks("sequence"), [moves], must_be_in_time=True)


def _wrong_order(entry_sensor: int, exit_sensor: int) -> Step:
    return Step(
        f"Cover sensor {entry_sensor}, and then sensor {exit_sensor}. Then {_PUT_ROD_IN}.",
        of_checks("sequence"),
        [[on(_sensor(entry_sensor)), on(_sensor(exit_sensor)), off(_FIELD)]],
    )


def _stuck_load(number: int) -> _Instruction:
    return _Instruction(f"Cover sensor {number} alone, and {_PUT_ROD_IN}.", [on(_sensor(number)), off(_FIELD)])


def _overrides_by_double_reset(number: int, max_override_time: float) -> Iterator[Step]:
    stuck_load = _stuck_load(number)
    window = rounded(DOUBLE_RESET_TIME)
    first_press = [*stuck_load.moves, on("reset"), off("reset")]
    pressed = len(stuck_load.moves)
    twice = [*first_press, on("reset", within=DOUBLE_RESET_TIME, since=pressed)]
    press_twice = f"{stuck_load.text} Press reset twice within {window}, and hold it the second time."
    yield Step(
        f"{press_twice} When the machine runs, let go.",
        [("override", "released")],
        [[*twice, off("reset", within=max_override_time)]],
        from_running=False,
    )
    if math.isfinite(max_override_time):
        yield Step(
            f"{press_twice} {_leave_it_all(max_override_time)}",
            [("override", "expired")],
            [[*twice, off("reset", after=max_override_time)]],
            from_running=False,
        )
    yield Step(
        f"{stuck_load.text} Press reset, wait more than {window}, and then hold reset. For 2 s it must not start.",
        [("override", "single-press")],
        [[*first_press, on("reset", after=DOUBLE_RESET_TIME, since=pressed), off("reset", after=2.0)]],
        wait=2.0,
        from_running=False,
    )


def _overrides(number: int, max_override_time: float) -> Iterator[Step]:
    stuck_load = _stuck_load(number)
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
