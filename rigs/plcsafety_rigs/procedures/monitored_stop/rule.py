"""When a robot that shares a space may move, and when it may have power.

Its own motion is an input too: `moving`, `drifted`, `sagged` and `forced` are thresholds of the analogue signals.
"""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.monitored_stop.situations import motion_situations, power_situations
from plcsafety_rigs.rules.conditions import NEVER, after, given, is_in, rises, signal
from plcsafety_rigs.rules.rule import (
    ANY,
    ForbiddenState,
    OutputRequirement,
    Prohibition,
    Rule,
    StateMachine,
    Transition,
)

_STOPPED = ("braking", "standing", "breached", "coasting", "unpowered")
both = (signal("operator_inside") & signal("robot_inside")).called("both are inside", "they are apart")
moving, powered, forced = signal("moving"), signal("drive_power"), signal("forced")


def patience(test: Test) -> float:
    """No limit says how soon a robot must resume."""
    return float(max(1.0, 2 * test.limits["stop_time"]))


def rule(test: Test, roles: Collection[str]) -> Rule:
    rest = {"operator_inside": False, "robot_inside": False} | ({"reset": False} if "reset" in roles else {})
    came = [
        Transition(ANY, ~both, "none"),
        Transition("none", rises("robot_inside"), "robot"),
        Transition("none", rises("operator_inside"), "operator"),
    ]
    lost = [
        Transition("kept", ~powered & is_in("robot", *_STOPPED), "lost"),
        Transition("lost", is_in("robot", "working", "back unasked"), "kept"),
    ]
    parts = [
        StateMachine("came last", "none", came),
        StateMachine("power", "kept", lost, presumed={"lost": ~powered}),
        _robot(test, roles),
    ]
    return Rule(parts, [_motion(test), _power(test)], rest, _marks(test))


def _robot(test: Test, roles: Collection[str]) -> StateMachine:
    limit, has_reset = test.limits["response_time"], "reset" in roles
    reset = signal("reset") if has_reset else NEVER
    needs_reset = given(test.resume == "manual") | is_in("power", "lost")
    at_rest = after("response_time at rest", limit, is_in("robot", "braking") & ~moving)
    table = [
        Transition(("working", "held", "waiting", "no reset known", "back unasked"), both, "braking"),
        Transition(_STOPPED, ~both & needs_reset & reset, "held"),
        Transition(_STOPPED, ~both & needs_reset, "waiting" if has_reset else "no reset known"),
        Transition(_STOPPED, ~both, "working"),
        Transition("held", ~reset & given(has_reset), "working"),
        Transition("waiting", reset, "working"),
        Transition("no reset known", powered & given(not has_reset), "back unasked"),
        Transition("braking", at_rest, "standing"),
        Transition("standing", powered & (moving | signal("drifted")), "breached"),
        Transition("standing", ~powered, "coasting" if test.stop_category == 2 else "unpowered"),
        Transition("breached", ~powered, "coasting"),
        Transition("coasting", after("response_time", limit, is_in("robot", "coasting")), "unpowered"),
    ]
    return StateMachine(
        "robot", "working", table, presumed=dict.fromkeys(("held", "waiting", "no reset known", "back unasked"), NEVER)
    )


def _motion(test: Test) -> OutputRequirement:
    entered, held = is_in("robot", "braking"), "standstill-held"
    bans = [
        Prohibition(
            entered & is_in("came last", "robot"), "robot-entry", "the robot had come to the operator", demand=True
        ),
        Prohibition(entered, "stop-on-entry", "the operator had come to the robot", demand=True),
        Prohibition(is_in("robot", "standing"), held, "both were inside"),
        Prohibition(is_in("robot", "unpowered") & ~forced, held, "both were inside, and its power had been removed"),
        Prohibition(is_in("robot", "held", "waiting") & ~forced, "resume", "no new reset had been given"),
    ]
    limit = test.limits["stop_time"]
    return OutputRequirement(
        "moving", limit, bans, motion_situations(test), "the standstill", "it moved", latches=False
    )


def _power(test: Test) -> OutputRequirement:
    category, lost = test.stop_category, is_in("power", "lost")
    overdue = after("stop_time", test.limits["stop_time"], both & given(category == 1)) & ~moving
    breached = "it moved at standstill with both inside"
    bans = [
        Prohibition(
            is_in("robot", "breached"),
            "motion-trips",
            breached,
            also=("standstill-held",),
            demand=True,
            may_be_missed_if_short=True,
        ),
        Prohibition(both & given(category == 0), "stop-category", "both were inside, under category 0", demand=True),
        Prohibition(overdue, "stop-category", "it stood with both inside, under category 1"),
        Prohibition(
            lost & both, "motion-trips" if category == 2 else "stop-category", "both were inside, after its removal"
        ),
        Prohibition(lost & is_in("robot", "held", "waiting"), "resume", "no reset had been given since its removal"),
    ]
    limit = test.limits["response_time"]
    return OutputRequirement(
        "drive_power", limit, bans, power_situations(test), "the removal of power", "its power came on"
    )


def _marks(test: Test) -> list[ForbiddenState]:
    resumed = after("a breach that lasts", patience(test), is_in("robot", "breached") & moving & ~forced)
    cut_early = is_in("robot", "braking") & moving & ~powered & given(test.stop_category == 1)
    unasked = "its power came back after a trip, and no reset is recorded. Add that role"
    return [
        ForbiddenState(
            signal("sagged") & ~forced, "standstill-held", "it had drifted past standstill_tolerance without power"
        ),
        ForbiddenState(resumed, "resume", "it had resumed with both inside"),
        ForbiddenState(cut_early, "stop-category", "power was removed before standstill"),
        ForbiddenState(is_in("robot", "back unasked"), "resume", unasked, doubt=True),
    ]
