"""The steps of a guided test of a robot's monitored stop."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import WAIT, Step, of_checks, off, on, rounded
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.monitored_stop.spec import always_needs_reset

_OPERATOR = "operator_inside"
_ROBOT = "robot_inside"


def steps(test: Test) -> Iterator[Step]:
    stop_time = test.limits["stop_time"]
    checks = ["stop-on-entry", "standstill-held", "stop-category", "resume"]
    if test.stop_category < 2:
        checks.append("motion-trips")  # the stop itself removes the power
    moves = [on(_ROBOT), on(_OPERATOR), off(_OPERATOR, after=stop_time)]
    leave = "Take it out"
    if always_needs_reset(test):
        moves += [on("reset", after=test.limits["response_time"]), off("reset")]
        leave += ", wait, and reset"
    yield Step(
        "Let the robot work in the shared space. From outside, put the test piece in, and leave it for "
        f"{rounded(WAIT)} after the robot stands. {leave}. It must resume.",
        of_checks(*checks),
        [moves],
        wait=WAIT,
    )
    yield Step(
        "While the robot works outside the shared space, put the test piece in from outside: it must work on. Then let "
        "its program take it in: it must stop. Take the piece out.",
        of_checks("robot-entry", "continues-outside"),
        [[on(_OPERATOR), on(_ROBOT), off(_OPERATOR, after=stop_time)]],
    )
    yield Step(
        "Let the robot work at full speed in the shared space. From outside, put the test piece in, and take it out "
        "again at once, before the robot stands. It must still come to a standstill. Do not reset until then.",
        of_checks(SHORT_DEMAND.id),
        [[on(_ROBOT), on(_OPERATOR), off(_OPERATOR, within=stop_time / 2), on("reset", after=stop_time), off("reset")]],
    )
    if test.stop_category == 2:
        yield Step(
            "With the test piece in and the robot standing beside it, make the robot move with its maker's test "
            "function, from outside. Its power must go. If it has none, waive motion-trips.",
            of_checks("motion-trips"),
        )
