"""What must have been seen before a monitored stop's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import given, is_in
from plcsafety_rigs.rules.rule import Hold, Stop

TRIP = "motion at standstill with both inside"


def motion_situations(test: Test) -> list[Stop | Hold]:
    """The rule takes a standstill for one only after `response_time`, so these need not last beyond that."""
    standing, unpowered, category = is_in("robot", "standing"), is_in("robot", "unpowered"), test.stop_category
    return [
        Stop("stop-on-entry", "the operator entering while the robot moves inside", is_in("came last", "operator")),
        Stop("robot-entry", "the moving robot entering where the operator is", is_in("came last", "robot")),
        Hold(
            "standstill-held",
            "a standstill that lasts, with both inside",
            standing if category == 2 else standing | unpowered,
            0.0,
        ),
        Hold("motion-trips", "a standstill without drive power", unpowered & given(category < 2), 0.0),
        Hold("stop-category", "a stop of the moving robot", standing if category == 2 else unpowered, 0.0),
    ]


def power_situations(test: Test) -> list[Stop | Hold]:
    return [
        Stop("motion-trips", TRIP, given(test.stop_category == 2)),
        Stop("stop-category", "power removed as the two meet", given(test.stop_category == 0)),
    ]
