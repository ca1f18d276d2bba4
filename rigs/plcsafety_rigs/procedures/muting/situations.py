"""What a trace must show before muting's checks can pass, and what is expected in a valid passage."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.muting.hold import HOLDING, hold_is, is_muted
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout, first_sensor_is, other_of_pair
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import override_held, override_is
from plcsafety_rigs.procedures.muting.rule import rule
from plcsafety_rigs.procedures.muting.states import FIELD_CLEAR, IS_MUTED, MUTING
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option
from plcsafety_rigs.rules.requirements import Expectation, ForbiddenState
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

# The share of a time limit that a valid passage may use. A controller's timer may be a little shorter than the limit,
# and may start at the first sensor.
SURELY_IN_TIME = 0.8

PASSAGE = States(
    "passage",
    {
        "none": "No load is passing.",
        "at entry": "A load is entering or is muted by the entry pair, and all has been correct.",
        "at exit": "The load has reached the exit pair, and all has been correct.",
        "complete": "The load has just left after a valid passage.",
        "disturbed": "Something happened for which a correct controller may stop the machine.",
    },
)
_CONVEYOR = States(
    "conveyor",
    {"no stop": "The conveyor has not stood during this muting.", "has stood": "It has stood during this muting."},
)
# A shorter hold_time leaves no time to clear the field and to interrupt it again.
_SHORTEST_HOLD_TO_REENTER = 1.0  # seconds
_RESPONSE_TIMES_TO_REENTER = 6
_LAMP = Source.recalled("IEC 61496-1, A.7, indication of muting")


def sensors_that_end_muting(options: MutingOptions, sensors: SensorLayout, path: Path) -> Path:
    """Those of the path that end the muting by staying free, while the other sensor of their pair is covered."""
    if options.is_exit_only:
        return ()
    holding = sensors.holding_sensors(path)
    if not options.ends_at_last_sensor:
        return holding
    return holding[:-2] if options.has_sensor_gap else ()


def can_reenter_during_hold(settings: Settings) -> bool:
    shortest = max(_SHORTEST_HOLD_TO_REENTER, _RESPONSE_TIMES_TO_REENTER * settings.response_time)
    return settings.limit("hold_time") >= shortest


def full_rule(settings: Settings) -> Rule:
    """The rule by which a trace is judged."""
    sensors = SensorLayout(settings.test)
    base = rule(settings)
    restarts = RestartInterlock.of(settings).situations(settings.response_time)
    muted_in_gap = ForbiddenState(
        when=IS_MUTED,
        check="rearm" if MutingOptions.of(settings).limits_dropouts else "muting-end",
        text="samples are missing while it was muted, so a sensor may have dropped and returned unseen",
        source=sources.NOT_SHOWN,
        verdict="inconclusive",
        only_in_gap=True,
    )
    machines = [*base.machines, _passage(settings, sensors)]
    if settings.has("conveyor_running"):
        machines.append(_conveyor(settings, sensors))
    situations = [*_stops(settings, sensors), *_of_declarations(settings, sensors), *restarts]
    return replace(
        base,
        machines=machines,
        outputs=[replace(base.main_output, situations=situations)],
        forbidden_states=[muted_in_gap],
        expectations=list(_expectations(settings, sensors)),
    )


def _stops(settings: Settings, sensors: SensorLayout) -> Iterator[StopSituation]:
    options = MutingOptions.of(settings)
    # Many controllers lock out at a sensor error, before the field is interrupted. That counts as the stop.
    stop = partial(StopSituation, may_lock_out_during=sensors.any_covered)

    yield StopSituation(
        check="unmuted-stop",
        id="all-free",
        text="the field interrupted while running, with all sensors free",
        when=MUTING.is_in("free"),
    )
    for number in sensors.numbers:
        is_alone = sensors.only_covered(number) & first_sensor_is(number)
        yield stop(
            check="single-sensor",
            id=f"sensor_{number}",
            text=f"the field interrupted while running, with only sensor {number} covered",
            when=is_alone & MUTING.is_in("entering", "late", "wrong order"),
        )
    if math.isfinite(settings.limit("discrepancy_time")):
        for first, *_ in sensors.paths:
            yield stop(
                check="discrepancy",
                id=f"sensor_{first}",
                text=f"the field interrupted after sensor {first} came, and sensor {other_of_pair(first)} too late",
                when=MUTING.is_in("late") & sensors.entry_pair_covered & first_sensor_is(first),
            )
    ending = {number for path in sensors.paths for number in sensors_that_end_muting(options, sensors, path)}
    for number in sorted(ending):
        yield stop(
            check="muting-end",
            id=f"sensor_{number}",
            text=f"sensor {number} going free while the field is interrupted",
            when=MUTING.is_in("ended in field") & sensors.only_covered(other_of_pair(number)),
        )
    yield stop(
        check="muting-timeout",
        id="expired",
        text="the field interrupted past max_muting_time",
        when=MUTING.is_in("expired"),
    )
    yield stop(
        check="rearm",
        id="covered-again",
        text="the field interrupted after a sensor dropped and returned",
        when=MUTING.is_in("covered again") & sensors.two_covered & if_option(options.limits_dropouts),
    )
    yield stop(
        check="muting-enable",
        id="not-enabled",
        text="a passage with muting_enable off",
        when=MUTING.is_in("not enabled") & sensors.two_covered & if_option(settings.has("muting_enable")),
    )
    yield stop(
        check="sequence",
        id="wrong-order",
        text="the field interrupted after the sensors came in a wrong order",
        when=MUTING.is_in("wrong order") & sensors.two_covered & if_option(sensors.has_wrong_orders),
    )
    yield StopSituation(
        check="override",
        id="released",
        text="an override that runs the machine, released with the field interrupted",
        when=override_is(settings, "released"),
    )
    yield StopSituation(
        check="override",
        id="expired",
        text="an override held past max_override_time",
        when=override_is(settings, "expired") & if_option(settings.is_stated("max_override_time")),
        may_lock_out_during=override_held(settings),
    )


def _of_declarations(settings: Settings, sensors: SensorLayout) -> Iterator[Situation]:
    """Each relaxation must be seen to end where it should."""
    options = MutingOptions.of(settings)
    stop = partial(StopSituation, may_lock_out_during=sensors.any_covered | hold_is(settings, *HOLDING))
    yield stop(
        check="muting-end",
        id="last-sensor",
        text="the last sensor going free while the field is interrupted",
        when=MUTING.is_in("left in field") & if_option(options.ends_at_last_sensor and not options.is_exit_only),
    )
    yield stop(
        check="muting-end",
        id="hold-time",
        text="the field interrupted past hold_time",
        when=hold_is(settings, "timed out"),
    )
    yield stop(
        check="muting-end",
        id="field-clear",
        text="the field interrupted again within hold_time, after a load has left it",
        when=hold_is(settings, "passed") & if_option(can_reenter_during_hold(settings)),
    )
    yield stop(
        check="muting-timeout",
        id="after-conveyor-stop",
        text="the field interrupted past max_muting_time, after the conveyor has stopped and started again",
        when=MUTING.is_in("expired") & _CONVEYOR.is_in("has stood") & if_option(settings.has("conveyor_running")),
    )
    stuck_load = RESTART.is_in("demand") & sensors.any_covered
    yield StaysOffSituation(
        check="override",
        id="single-press",
        text="reset held with a load in the field, more than 4 s after its last press",
        when=override_is(settings, "single press") & stuck_load & if_option(options.has_double_reset),
        seconds=settings.response_time,
        after_stop=False,
    )


def _conveyor(settings: Settings, sensors: SensorLayout) -> StateMachine:
    table = [
        Transition(ANY, ~sensors.any_covered, "no stop"),
        Transition("no stop", IS_MUTED & ~MutingOptions.of(settings).conveyor_runs, "has stood"),
    ]
    return StateMachine(_CONVEYOR, table, assumed_only_if={"has stood": NEVER})


def _disturbance(settings: Settings, sensors: SensorLayout) -> Condition:
    """Anything in a passage that the rule allows, but for which a correct controller may still stop the machine."""
    options = MutingOptions.of(settings)
    response = settings.response_time
    discrepancy_time = settings.limit("discrepancy_time")
    max_muting_time = settings.limit("max_muting_time")
    sequential = if_option(sensors.is_sequential)
    first, second, third, last = map(sensors.covered_at, range(4))

    one_of_a_pair = MUTING.is_in("entering") | (MUTING.is_in("handing over") & ~sequential)
    pair_time = min(SURELY_IN_TIME * discrepancy_time, discrepancy_time - response / 2)
    passage_time = min(SURELY_IN_TIME * max_muting_time, max_muting_time - response)
    is_slow = after("most of discrepancy_time", pair_time, one_of_a_pair)
    is_long = after("most of max_muting_time", passage_time, sensors.any_covered | is_muted(settings))

    field_too_early = MUTING.is_in("entering") & ~FIELD_CLEAR
    exit_before_field = sensors.comes_on_at(2, 3) & FIELD_CLEAR
    entry_freed_backwards = sequential & MUTING.is_in("leaving") & first & ~second
    exit_freed_backwards = sequential & MUTING.is_in("ended") & third & ~last
    out_of_order = field_too_early | exit_before_field | entry_freed_backwards | exit_freed_backwards

    controls = ~options.enabled | ~options.conveyor_runs | override_held(settings)
    disturbance = controls | is_slow | is_long | out_of_order | _needs_relaxation(settings, sensors)
    return disturbance.named("the load is slow or out of order, or a control is operated")


def _needs_relaxation(settings: Settings, sensors: SensorLayout) -> Condition:
    """What only a declaration allows. A controller need not make use of it, apart from the hold of exit-only muting."""
    options = MutingOptions.of(settings)
    response = settings.response_time
    if options.is_exit_only:
        has_left = hold_is(settings, *HOLDING) | (IS_MUTED & ~sensors.entry_pair_covered)
        hold_time = min(SURELY_IN_TIME * options.hold_time, options.hold_time - response)
        is_slow = after("most of hold_time", max(hold_time, 0.0), has_left)
        misses_field = has_left & hold_is(settings, "on sensors", "before field")
        sensor_returns = sensors.any_comes_on & PASSAGE.is_in("at exit")
        return is_slow | misses_field | sensor_returns
    if not options.allows_dropouts:
        return NEVER

    entry_dropout = MUTING.is_in("muted", "handing over") & ~sensors.entry_pair_covered
    entry_dropout &= ~FIELD_CLEAR | if_option(sensors.has_exit_pair)
    is_leaving = MUTING.is_in("leaving") & if_option(sensors.has_exit_pair)
    exit_dropout = is_leaving & ~sensors.exit_pair_covered & (~FIELD_CLEAR | sensors.entry_sensor_covered)
    entry_returns = is_leaving & sensors.comes_on_at(0, 1)
    # MUT_P also times a pair while it goes free.
    pair_time = min(options.sensor_gap, settings.limit("discrepancy_time"))
    entry_half_free = is_leaving & sensors.entry_sensor_covered & ~sensors.entry_pair_covered
    leaves_slowly = after("most of sensor_gap", SURELY_IN_TIME * pair_time, entry_half_free)
    return entry_dropout | exit_dropout | entry_returns | leaves_slowly


def _course_of_passage(settings: Settings, sensors: SensorLayout) -> list[Transition]:
    """From "at entry" to "complete"."""
    options = MutingOptions.of(settings)
    if options.is_exit_only:
        # A controller may end the muting as soon as the field is clear again, even with both sensors covered.
        return [
            Transition("at entry", hold_is(settings, "entered"), "at exit"),
            Transition("at entry", ~MUTING.is_in("entering", "muted"), "disturbed"),
            Transition("at exit", FIELD_CLEAR, "complete"),
            Transition("at exit", ~is_muted(settings), "disturbed"),
        ]
    has_ended = MUTING.is_in("ended")
    if options.allows_dropouts:
        last_pair = sensors.exit_pair_covered if sensors.has_exit_pair else sensors.entry_pair_covered
        has_ended = MUTING.is_in("leaving" if sensors.has_exit_pair else "muted") & ~last_pair & FIELD_CLEAR
    return [
        Transition("at entry", MUTING.is_in("handing over", "leaving"), "at exit"),
        Transition("at entry", has_ended & if_option(not sensors.has_exit_pair), "complete"),
        Transition("at exit", has_ended & ~sensors.entry_sensor_covered, "complete"),
        Transition("at entry", ~MUTING.is_in("entering", "muted"), "disturbed"),
        Transition("at exit", ~MUTING.is_in("handing over", "leaving"), "disturbed"),
    ]


def _passage(settings: Settings, sensors: SensorLayout) -> StateMachine:
    """It prohibits nothing. It follows a load that keeps well within every limit, which no controller may refuse."""
    begins = sensors.any_comes_on & MUTING.is_in("entering") & ~hold_is(settings, *HOLDING)
    # A stop that the passage causes can come a little after it.
    has_settled = after("twice response_time", 2 * settings.response_time, PASSAGE.is_in("complete"))
    something_new = sensors.any_comes_on | ~FIELD_CLEAR | ~MutingOptions.of(settings).enabled
    table = [
        Transition(("none", "complete", "disturbed"), begins, "at entry"),
        Transition(("at entry", "at exit"), _disturbance(settings, sensors), "disturbed"),
        *_course_of_passage(settings, sensors),
        Transition("complete", something_new | has_settled, "none"),
        Transition("disturbed", ~sensors.any_covered, "none"),
    ]
    # A passage whose start was not seen is not known to be valid.
    return StateMachine(PASSAGE, table, assumed_only_if=dict.fromkeys(("at entry", "at exit", "complete"), NEVER))


def _expectations(settings: Settings, sensors: SensorLayout) -> Iterator[Expectation]:
    is_valid = PASSAGE.is_in("at entry", "at exit", "complete")
    muted = is_muted(settings)
    load_in_field = muted & ~FIELD_CLEAR
    yield Expectation(
        check="valid-passage",
        id="passage",
        text="a whole valid passage while running",
        role="output_on",
        value=True,
        during=is_valid,
        only_if_once=load_in_field,
        complete_when=PASSAGE.is_in("complete"),
        failure_text="the output went off in a valid passage",
        source=sources.MUST_WORK,
    )
    if not settings.has("muting_lamp"):
        return
    yield Expectation(
        check="lamp",
        id="lit",
        text="a muted passage",
        role="muting_lamp",
        value=True,
        during=is_valid & load_in_field & after("the lamp's time to light", settings.response_time, muted),
        only_while_on="output_on",
        failure_text="the lamp was dark in a muted passage",
        source=_LAMP,
    )
    all_free = ~sensors.any_covered & ~hold_is(settings, *HOLDING)
    yield Expectation(
        check="lamp",
        id="dark",
        text="running with all sensors free",
        role="muting_lamp",
        value=False,
        during=after("the lamp's time to go out", settings.response_time, all_free),
        only_while_on="output_on",  # a stopped machine may use the lamp to show an error
        failure_text="the lamp was lit with all sensors free",
        source=_LAMP,
    )
