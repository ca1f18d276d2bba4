"""When a robot that shares a space may move, and when it may have power.

Its own motion is an input too: `moving`, `drifted`, `sagged` and `forced` are thresholds of the analogue signals.
"""

from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.monitored_stop.situations import motion_situations, power_situations
from plcsafety_rigs.rules.conditions import NEVER, after, given, is_in, rises, signal
from plcsafety_rigs.rules.rule import ANY, Ban, Duty, Go, Mark, Part, Rule

_STOPPED = ("braking", "standing", "breached", "coasting", "unpowered")
both = (signal("operator_inside") & signal("robot_inside")).called("both are inside", "they are apart")
moving, powered, forced = signal("moving"), signal("drive_power"), signal("forced")


def patience(test: Test) -> float:
    """No limit says how soon a robot must resume."""
    return float(max(1.0, 2 * test.limits["stop_time"]))


def rule(test: Test, roles: Collection[str]) -> Rule:
    rest = {"operator_inside": False, "robot_inside": False} | ({"reset": False} if "reset" in roles else {})
    came = [
        Go(ANY, ~both, "none"),
        Go("none", rises("robot_inside"), "robot"),
        Go("none", rises("operator_inside"), "operator"),
    ]
    lost = [
        Go("kept", ~powered & is_in("robot", *_STOPPED), "lost"),
        Go("lost", is_in("robot", "working", "back unasked"), "kept"),
    ]
    parts = [
        Part("came last", "none", came),
        Part("power", "kept", lost, presumed={"lost": ~powered}),
        _robot(test, roles),
    ]
    return Rule(parts, [_motion(test), _power(test)], rest, _marks(test))


def _robot(test: Test, roles: Collection[str]) -> Part:
    limit, has_reset = test.limits["response_time"], "reset" in roles
    reset = signal("reset") if has_reset else NEVER
    needs_reset = given(test.resume == "manual") | is_in("power", "lost")
    at_rest = after("response_time at rest", limit, is_in("robot", "braking") & ~moving)
    table = [
        Go(("working", "held", "waiting", "no reset known", "back unasked"), both, "braking"),
        Go(_STOPPED, ~both & needs_reset & reset, "held"),
        Go(_STOPPED, ~both & needs_reset, "waiting" if has_reset else "no reset known"),
        Go(_STOPPED, ~both, "working"),
        Go("held", ~reset & given(has_reset), "working"),
        Go("waiting", reset, "working"),
        Go("no reset known", powered & given(not has_reset), "back unasked"),
        Go("braking", at_rest, "standing"),
        Go("standing", powered & (moving | signal("drifted")), "breached"),
        Go("standing", ~powered, "coasting" if test.stop_category == 2 else "unpowered"),
        Go("breached", ~powered, "coasting"),
        Go("coasting", after("response_time", limit, is_in("robot", "coasting")), "unpowered"),
    ]
    return Part(
        "robot", "working", table, presumed=dict.fromkeys(("held", "waiting", "no reset known", "back unasked"), NEVER)
    )


def _motion(test: Test) -> Duty:
    entered, held = is_in("robot", "braking"), "standstill-held"
    bans = [
        Ban(entered & is_in("came last", "robot"), "robot-entry", "the robot had come to the operator", demand=True),
        Ban(entered, "stop-on-entry", "the operator had come to the robot", demand=True),
        Ban(is_in("robot", "standing"), held, "both were inside"),
        Ban(is_in("robot", "unpowered") & ~forced, held, "both were inside, and its power had been removed"),
        Ban(is_in("robot", "held", "waiting") & ~forced, "resume", "no new reset had been given"),
    ]
    limit = test.limits["stop_time"]
    return Duty("moving", limit, bans, motion_situations(test), "the standstill", "it moved", latches=False)


def _power(test: Test) -> Duty:
    category, lost = test.stop_category, is_in("power", "lost")
    overdue = after("stop_time", test.limits["stop_time"], both & given(category == 1)) & ~moving
    breached = "it moved at standstill with both inside"
    bans = [
        Ban(is_in("robot", "breached"), "motion-trips", breached, also=("standstill-held",), demand=True, lenient=True),
        Ban(both & given(category == 0), "stop-category", "both were inside, under category 0", demand=True),
        Ban(overdue, "stop-category", "it stood with both inside, under category 1"),
        Ban(lost & both, "motion-trips" if category == 2 else "stop-category", "both were inside, after its removal"),
        Ban(lost & is_in("robot", "held", "waiting"), "resume", "no reset had been given since its removal"),
    ]
    limit = test.limits["response_time"]
    return Duty("drive_power", limit, bans, power_situations(test), "the removal of power", "its power came on")


def _marks(test: Test) -> list[Mark]:
    resumed = after("a breach that lasts", patience(test), is_in("robot", "breached") & moving & ~forced)
    cut_early = is_in("robot", "braking") & moving & ~powered & given(test.stop_category == 1)
    unasked = "its power came back after a trip, and no reset is recorded. Add that role"
    return [
        Mark(signal("sagged") & ~forced, "standstill-held", "it had drifted past standstill_tolerance without power"),
        Mark(resumed, "resume", "it had resumed with both inside"),
        Mark(cut_early, "stop-category", "power was removed before standstill"),
        Mark(is_in("robot", "back unasked"), "resume", unasked, doubt=True),
    ]
