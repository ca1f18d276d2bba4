from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import WAIT, Step, of_checks, off, on, rounded

_OPERATOR, _ROBOT = "operator_inside", "robot_inside"


def steps(test: Test) -> Iterator[Step]:
    stands, needs_reset = test.limits["stop_time"], test.resume == "manual" or test.stop_category < 2
    lets_go = [on("reset", after=test.limits["response_time"]), off("reset")] * needs_reset
    stopped = of_checks("stop-on-entry", "standstill-held", "stop-category", "resume")
    yield Step(
        "Let the robot work in the shared space. From outside, put the test piece in, and leave it for "
        f"{rounded(WAIT)} after the robot stands. Take it out{', wait, and reset' * needs_reset}. It must resume.",
        stopped + of_checks("motion-trips") * (test.stop_category < 2),
        [[on(_ROBOT), on(_OPERATOR), off(_OPERATOR, after=stands), *lets_go]],
        wait=WAIT,
    )
    yield Step(
        "While the robot works outside the shared space, put the test piece in from outside: it must work on. Then let "
        "its program take it in: it must stop. Take the piece out.",
        of_checks("robot-entry", "continues-outside"),
        [[on(_OPERATOR), on(_ROBOT), off(_OPERATOR, after=stands)]],
    )
    if test.stop_category == 2:
        yield Step(
            "With the test piece in and the robot standing beside it, make the robot move with its maker's test "
            "function, from outside. Its power must go. If it has none, waive motion-trips.",
            of_checks("motion-trips"),
        )
