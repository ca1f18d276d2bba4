"""The steps of a guided test of a safely-limited speed."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import WAIT, Step, of_checks, rounded
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.limited_speed.spec import brakes


def steps(test: Test) -> Iterator[Step]:
    limit = f"{test.limits['max_speed']:g} mm/s"
    too_fast = f"With the limited speed selected and nobody near, drive the axis faster than {limit}"
    yield Step(f"Select the limited speed, and drive the axis at less than {limit}.", of_checks("works"))
    if brakes(test):
        then_wait = f"When it stands, keep the motion command on, and wait {rounded(WAIT)} before you reset."
        must_still_stop = "Slow it down again at once, before it brakes. It must still come to a standstill."
    else:
        then_wait = f"When its power has gone, wait {rounded(WAIT)} before you bring it back."
        must_still_stop = "Slow it down again at once, before its power has gone. Its power must still go."
    yield Step(
        f"{too_fast}. {then_wait}",
        of_checks("overspeed", "stop-category", "restart-interlock"),
        wait=WAIT,
    )
    yield Step(
        f"Hold reset down. {too_fast}, and keep holding for 2 s after it has stopped.",
        of_checks("reset-edge"),
        wait=2.0,
    )
    yield Step(f"{too_fast}. {must_still_stop}", of_checks(SHORT_DEMAND.id))
