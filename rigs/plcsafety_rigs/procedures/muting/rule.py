"""When a machine behind a muted light curtain may run. Four sensors follow PLCopen's SF_MutingPar and SF_MutingSeq."""

import math
from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.restart import restart_bans, restart_interlock
from plcsafety_rigs.procedures.muting.layout import MUTED, SensorLayout, sensor
from plcsafety_rigs.rules.conditions import ALWAYS, Condition, after, given, is_in, signal
from plcsafety_rigs.rules.rule import ANY, OutputRequirement, Prohibition, Rule, StateMachine, Transition

IS_MUTED = is_in("muting", *MUTED).called("it is muted", "it is not muted")
OVERRIDDEN = is_in("override", "granted").called("override is granted", "no override")


def rule(test: Test, roles: Collection[str]) -> Rule:
    """Without its situations, which the tour has no use for."""
    way = SensorLayout(test, roles)
    overridden = OVERRIDDEN & given("override" in roles)
    parts = [_first_sensor(way), _muting(way), *([_override(way, test)] if "override" in roles else [])]
    parts.append(restart_interlock(test, (way.clear | IS_MUTED).called("no demand", "a demand"), overridden))
    rest = {"curtain_clear": True, **{f"sensor_{number}": False for number in way.numbers}}
    rest |= {role: role == "muting_enable" for role in ("muting_enable", "override") if role in roles}
    rest |= {"reset": False} if test.restart == "manual" else {}
    bans = [*_demands(way, "override" in roles), *restart_bans(test)]
    return Rule(parts, [OutputRequirement("output_on", test.limits["response_time"], bans)], rest)


def _first_sensor(way: SensorLayout) -> StateMachine:
    table = [
        Transition(ANY, ~way.covered, "none"),
        *(Transition("none", sensor(n), f"sensor {n}") for n in way.numbers),
    ]
    return StateMachine("first sensor", "none", table, toured=False)


def _muting(way: SensorLayout) -> StateMachine:
    sequential, by_entry = given(way.is_sequential), ("muted", "handing over")
    late = after("discrepancy_time", way.discrepancy, is_in("muting", "entering"))
    exit_late = after(
        "discrepancy_time at the exit",
        way.discrepancy,
        is_in("muting", "handing over") & given(way.has_exit) & ~sequential,
    )
    # PLCopen's blocks stay muted where these are disputed, as they end only on the last edges of a passage.
    table = [
        Transition(ANY, ~way.covered, "free"),
        Transition("free", way.wrong_start, "wrong order"),
        Transition("free", way.covered, "entering"),
        Transition("entering", way.at_exit, "wrong order"),
        Transition("entering", late, "late"),
        Transition("entering", way.entry & ~way.enabled, "not enabled"),
        Transition("entering", way.entry & ~way.clear, "occupied"),
        Transition("entering", way.entry, "muted"),
        Transition(MUTED, after("max_muting_time", way.longest, IS_MUTED), "expired"),
        Transition(by_entry, ~way.entry & ~way.clear, "cut off", implementation_defined=way.is_sequential),
        Transition(by_entry, ~way.entry, "over", implementation_defined=way.is_sequential),
        Transition("muted", sequential & way.at(3), "entry only", implementation_defined=True),
        Transition("muted", way.at_exit, "handing over"),
        Transition("handing over", way.exit, "leaving"),
        Transition("handing over", ~way.at_exit & given(way.has_exit), "muted"),
        Transition("handing over", exit_late, "entry only"),
        Transition("entry only", ~way.entry & given(way.has_exit), "wrong order" if way.is_sequential else "late"),
        Transition("leaving", way.arrives(0, 1).called("an entry sensor comes on") & given(way.has_exit), "returned"),
        Transition("leaving", ~way.exit & way.at_entry, "cut off", implementation_defined=True),
        Transition("leaving", ~way.exit & ~way.clear, "cut off"),
        Transition("leaving", ~way.exit, "over"),
        Transition("cut off", way.clear, "over"),
        Transition(("cut off", "over"), way.arrival, "returned"),
    ]
    return StateMachine("muting", "free", table)


def _override(way: SensorLayout, test: Test) -> StateMachine:
    too_long = after("max_override_time", test.limits.get("max_override_time", math.inf), signal("override"))
    table = [
        Transition(ANY, way.override & too_long, "expired"),
        Transition(ANY, way.override & way.covered, "granted"),
        Transition(ANY, way.override, "no load"),
        Transition(("granted", "expired", "no load"), ~way.clear, "let go"),
        Transition(ANY, way.clear, "off"),
    ]
    return StateMachine("override", "off", table, facets=[way.clear])


def _demands(way: SensorLayout, has_override: bool) -> list[Prohibition]:
    def ban(when: Condition, check: str, words: str, *, takes: float = 0.0, timer: bool = False) -> Prohibition:
        restart = ("override",) if check == "override" else ("restart-interlock",)
        words = f"the field was interrupted {words}"
        return Prohibition(
            is_in("restart", "open") & when,
            check,
            words,
            restart,
            demand=True,
            may_be_missed_if_short=timer,
            takes=takes,
        )

    def state(*names: str) -> Condition:
        return is_in("muting", *names)

    override = {s: is_in("override", s) & given(has_override) for s in ("expired", "no load", "let go")}
    late = state("late") & way.several & given(math.isfinite(way.discrepancy))
    return [
        ban(override["expired"], "override", "and the override's time was up", timer=True),
        ban(override["no load"] | override["let go"], "override", "and the override was let go or had no load"),
        ban(state("free"), "unmuted-stop", "with all sensors free"),
        ban(state("cut off"), "muting-end", "and a sensor had gone free"),
        ban(state("expired"), "muting-timeout", "past max_muting_time", takes=way.longest, timer=True),
        ban(state("returned") & way.several, "rearm", "after a sensor had dropped and returned"),
        ban(late, "discrepancy", "after a sensor had come too late", takes=way.discrepancy),
        ban(state("not enabled") & given(way.enabled is not ALWAYS), "muting-enable", "and muting was not enabled"),
        ban(state("wrong order") & way.several & given(way.has_exit), "sequence", "after a wrong order of sensors"),
        ban(way.covered, "single-sensor", "and no valid pair of sensors had muted it"),
    ]
