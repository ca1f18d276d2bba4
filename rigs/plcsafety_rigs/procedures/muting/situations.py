"""What must have been seen before muting's checks can pass, and what a curtain that works owes to a valid passage."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_situations
from plcsafety_rigs.procedures.muting.layout import SensorLayout, led_by, mate
from plcsafety_rigs.procedures.muting.rule import IS_MUTED
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition, after, given, is_in
from plcsafety_rigs.rules.rule import Expectation, ForbiddenState, Rule, StateMachine, StopSituation, Transition

OWED = 0.8  # of a time limit; a controller's timer may be a little shorter, and may start at the first sensor


def with_situations(rule: Rule, test: Test, roles: Collection[str]) -> Rule:
    way, limit = SensorLayout(test, roles), test.limits["response_time"]
    duty = replace(rule.duties[0], situations=[*_stops(way, test), *restart_situations(test)])
    hidden_drop = ForbiddenState(IS_MUTED, "rearm", "", in_gap=True)  # it would make a passage look valid
    promises = list(_promises(way, limit, "muting_lamp" in roles))
    return replace(
        rule, parts=[*rule.parts, _passage(way, limit)], duties=[duty], marks=[hidden_drop], promises=promises
    )


def _stops(way: SensorLayout, test: Test) -> Iterator[StopSituation]:
    def stop(check: str, words: str, when: Condition = ALWAYS) -> StopSituation:
        return StopSituation(check, words, when, since=way.covered)

    def state(*names: str) -> Condition:
        return is_in("muting", *names)

    interrupted = "the field interrupted"
    yield StopSituation("unmuted-stop", f"{interrupted} while running, with all sensors free", state("free"))
    for number in way.numbers:
        alone = way.only(number) & led_by(number) & state("entering", "late", "wrong order")
        yield stop("single-sensor", f"{interrupted} while running, with only sensor {number} covered", alone)
    for number in (path[0] for path in way.paths if math.isfinite(way.discrepancy)):
        late = state("late") & way.entry & led_by(number)
        yield stop("discrepancy", f"{interrupted} after sensor {number} came, and sensor {mate(number)} too late", late)
    # SF_MutingSeq takes no notice of its entry sensors going free.
    for number in sorted({n for path in way.paths for n in path[2 * way.is_sequential :]}):
        words = f"sensor {number} going free while the field is interrupted"
        yield stop("muting-end", words, state("cut off") & way.only(mate(number)))
    yield stop("muting-timeout", f"{interrupted} past max_muting_time", state("expired"))
    yield stop("rearm", f"{interrupted} after a sensor dropped and returned", state("returned") & way.several)
    if way.enabled is not ALWAYS:
        yield stop("muting-enable", "a passage with muting_enable off", state("not enabled") & way.several)
    if way.has_exit:
        yield stop(
            "sequence", f"{interrupted} after the sensors came in a wrong order", state("wrong order") & way.several
        )
    if way.override is not NEVER:
        words = "an override that runs the machine, released with the field interrupted"
        yield StopSituation("override", words, is_in("override", "let go"))
        if "max_override_time" in test.limits:
            yield StopSituation(
                "override", "an override held past max_override_time", is_in("override", "expired"), way.override
            )


def _passage(way: SensorLayout, limit: float) -> StateMachine:
    """A load that keeps well within every limit, and that no lawful controller has a reason to refuse."""

    def state(*names: str) -> Condition:
        return is_in("muting", *names)

    sequential, four = given(way.is_sequential), given(way.has_exit)
    pairing = state("entering") | state("handing over") & ~sequential
    slow = after("most of discrepancy_time", min(OWED * way.discrepancy, way.discrepancy - limit / 2), pairing)
    long = after("most of max_muting_time", min(OWED * way.longest, way.longest - limit), way.covered)
    out_of_turn = (
        state("entering") & ~way.clear
        | way.arrives(2, 3) & way.clear
        | sequential & state("leaving") & way.at(0) & ~way.at(1)
        | sequential & ~way.at(3) & way.at(2) & state("over")
    )
    disturbed = ~way.enabled | way.override | slow | long | out_of_turn
    table = [
        Transition(("none", "through", "spoilt"), way.arrival & state("entering"), "entry"),
        Transition(("entry", "exit"), disturbed, "spoilt"),
        Transition("entry", state("handing over", "leaving"), "exit"),
        Transition("entry", state("over") & ~four, "through"),
        Transition("exit", state("over") & ~way.at_entry, "through"),
        Transition("entry", ~state("entering", "muted"), "spoilt"),
        Transition("exit", ~state("handing over", "leaving"), "spoilt"),
        Transition(
            "through",
            way.arrival | ~way.clear | ~way.enabled | after("the passage", 2 * limit, is_in("passage", "through")),
            "none",
        ),
        Transition("spoilt", ~way.covered, "none"),
    ]
    return StateMachine("passage", "none", table, presumed=dict.fromkeys(("entry", "exit", "through"), NEVER))


def _promises(way: SensorLayout, limit: float, has_lamp: bool) -> Iterator[Expectation]:
    valid, inside = is_in("passage", "entry", "exit", "through"), IS_MUTED & ~way.clear
    yield Expectation(
        "valid-passage",
        "a whole valid passage while running",
        "output_on",
        True,
        valid,
        "the output went off in a valid passage",
        once=inside,
        complete=is_in("passage", "through"),
    )
    if has_lamp:
        lit = valid & inside & after("the lamp's time to light", limit, IS_MUTED)
        dark = after("the lamp's time to go out", limit, ~way.covered)
        for words, value, during, broken in (
            ("a muted passage", True, lit, "the lamp was dark in a muted passage"),
            ("running with all sensors free", False, dark, "the lamp was lit with all sensors free"),
        ):
            yield Expectation("lamp", words, "muting_lamp", value, during, broken, unless_off="output_on")
