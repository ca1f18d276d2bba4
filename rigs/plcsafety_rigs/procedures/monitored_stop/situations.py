"""What must have been seen before a monitored stop's checks can pass."""

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import given, is_in
from plcsafety_rigs.rules.rule import StaysOffSituation, StopSituation

TRIP = "motion at standstill with both inside"


def motion_situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    """The rule takes a standstill for one only after `response_time`, so these need not last beyond that."""
    standing, unpowered, category = is_in("robot", "standing"), is_in("robot", "unpowered"), test.stop_category
    return [
        StopSituation(
            "stop-on-entry", "the operator entering while the robot moves inside", is_in("came last", "operator")
        ),
        StopSituation("robot-entry", "the moving robot entering where the operator is", is_in("came last", "robot")),
        StaysOffSituation(
            "standstill-held",
            "a standstill that lasts, with both inside",
            standing if category == 2 else standing | unpowered,
            0.0,
        ),
        StaysOffSituation("motion-trips", "a standstill without drive power", unpowered & given(category < 2), 0.0),
        StaysOffSituation("stop-category", "a stop of the moving robot", standing if category == 2 else unpowered, 0.0),
    ]


def power_situations(test: Test) -> list[StopSituation | StaysOffSituation]:
    return [
        StopSituation("motion-trips", TRIP, given(test.stop_category == 2)),
        StopSituation("stop-category", "power removed as the two meet", given(test.stop_category == 0)),
    ]
