"""What a trace must show before muting's checks can pass, and what is expected in a valid passage."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.restart import RestartInterlock
from plcsafety_rigs.procedures.muting.layout import SensorLayout, first_sensor_is, other_of_pair
from plcsafety_rigs.procedures.muting.rule import (
    FIELD_CLEAR,
    IS_MUTED,
    MUTING,
    muting_enabled,
    override_held,
    override_is,
    rule,
)
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option
from plcsafety_rigs.rules.requirements import Expectation, ForbiddenState
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.state_machines import StateMachine, Transition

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
_LAMP = Source.recalled("IEC 61496-1, A.7, indication of muting")


def full_rule(settings: Settings) -> Rule:
    """The rule by which a trace is judged."""
    sensors = SensorLayout(settings.test)
    base = rule(settings)
    restarts = RestartInterlock.of(settings).situations(settings.response_time)
    muted_in_gap = ForbiddenState(
        when=IS_MUTED,
        check="rearm",
        text="samples are missing while it was muted, so a sensor may have dropped and returned unseen",
        source=sources.NOT_SHOWN,
        verdict="inconclusive",
        only_in_gap=True,
    )
    return replace(
        base,
        machines=[*base.machines, _passage(settings, sensors)],
        outputs=[replace(base.main_output, situations=[*_stops(settings, sensors), *restarts])],
        forbidden_states=[muted_in_gap],
        expectations=list(_expectations(settings, sensors)),
    )


def _stops(settings: Settings, sensors: SensorLayout) -> Iterator[StopSituation]:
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
    for number in sorted({number for path in sensors.paths for number in sensors.holding_sensors(path)}):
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
        when=MUTING.is_in("covered again") & sensors.two_covered,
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
        when=MUTING.is_in("wrong order") & sensors.two_covered & if_option(sensors.has_exit_pair),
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


def _disturbance(settings: Settings, sensors: SensorLayout) -> Condition:
    """Anything in a passage that the rule allows, but for which a correct controller may still stop the machine."""
    response = settings.response_time
    discrepancy_time = settings.limit("discrepancy_time")
    max_muting_time = settings.limit("max_muting_time")
    sequential = if_option(sensors.is_sequential)
    first, second, third, last = map(sensors.covered_at, range(4))

    one_of_a_pair = MUTING.is_in("entering") | (MUTING.is_in("handing over") & ~sequential)
    pair_time = min(SURELY_IN_TIME * discrepancy_time, discrepancy_time - response / 2)
    passage_time = min(SURELY_IN_TIME * max_muting_time, max_muting_time - response)
    is_slow = after("most of discrepancy_time", pair_time, one_of_a_pair)
    is_long = after("most of max_muting_time", passage_time, sensors.any_covered)

    field_too_early = MUTING.is_in("entering") & ~FIELD_CLEAR
    exit_before_field = sensors.comes_on_at(2, 3) & FIELD_CLEAR
    entry_freed_backwards = sequential & MUTING.is_in("leaving") & first & ~second
    exit_freed_backwards = sequential & MUTING.is_in("ended") & third & ~last
    out_of_order = field_too_early | exit_before_field | entry_freed_backwards | exit_freed_backwards

    disturbance = ~muting_enabled(settings) | override_held(settings) | is_slow | is_long | out_of_order
    return disturbance.named("the load is slow or out of order, or a control is operated")


def _passage(settings: Settings, sensors: SensorLayout) -> StateMachine:
    """It prohibits nothing. It follows a load that keeps well within every limit, which no controller may refuse."""
    has_ended = MUTING.is_in("ended")
    # A stop that the passage causes can come a little after it.
    has_settled = after("twice response_time", 2 * settings.response_time, PASSAGE.is_in("complete"))
    something_new = sensors.any_comes_on | ~FIELD_CLEAR | ~muting_enabled(settings)
    table = [
        Transition(("none", "complete", "disturbed"), sensors.any_comes_on & MUTING.is_in("entering"), "at entry"),
        Transition(("at entry", "at exit"), _disturbance(settings, sensors), "disturbed"),
        Transition("at entry", MUTING.is_in("handing over", "leaving"), "at exit"),
        Transition("at entry", has_ended & if_option(not sensors.has_exit_pair), "complete"),
        Transition("at exit", has_ended & ~sensors.entry_sensor_covered, "complete"),
        Transition("at entry", ~MUTING.is_in("entering", "muted"), "disturbed"),
        Transition("at exit", ~MUTING.is_in("handing over", "leaving"), "disturbed"),
        Transition("complete", something_new | has_settled, "none"),
        Transition("disturbed", ~sensors.any_covered, "none"),
    ]
    # A passage whose start was not seen is not known to be valid.
    return StateMachine(PASSAGE, table, assumed_only_if=dict.fromkeys(("at entry", "at exit", "complete"), NEVER))


def _expectations(settings: Settings, sensors: SensorLayout) -> Iterator[Expectation]:
    is_valid = PASSAGE.is_in("at entry", "at exit", "complete")
    load_in_field = IS_MUTED & ~FIELD_CLEAR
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
        during=is_valid & load_in_field & after("the lamp's time to light", settings.response_time, IS_MUTED),
        only_while_on="output_on",
        failure_text="the lamp was dark in a muted passage",
        source=_LAMP,
    )
    yield Expectation(
        check="lamp",
        id="dark",
        text="running with all sensors free",
        role="muting_lamp",
        value=False,
        during=after("the lamp's time to go out", settings.response_time, ~sensors.any_covered),
        only_while_on="output_on",  # a stopped machine may use the lamp to show an error
        failure_text="the lamp was lit with all sensors free",
        source=_LAMP,
    )
