"""The steps of a guided test of an enabling switch."""

from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety_rigs.guided.steps import Move, Step, Variant, of_checks, off, on
from plcsafety_rigs.procedures.common.short_demand import QUICK_STOP, SHORT_DEMAND


def _through_and_back(test: Test, back: Move) -> list[Variant]:
    """In position 3 the enabling contact stays closed, or it opens just after or just before the panic contact."""
    response_time = test.limits["response_time"]
    start = on("enable_closed")
    stays_closed = [start, off("panic_closed", after=response_time), back]
    opens_after = [start, off("panic_closed", after=response_time), off("enable_closed"), back]
    opens_before = [start, off("enable_closed", after=response_time), off("panic_closed"), back]
    if test.return_blocked_by == "switch":
        return [opens_after, opens_before]
    return [stays_closed, opens_after, opens_before]


def steps(test: Test) -> Iterator[Step]:
    start = "Hold the enabling switch in the middle until the machine runs"
    response_time = test.limits["response_time"]
    yield Step(
        f"{start}, and let go.",
        of_checks("stop", "works"),
        [[on("enable_closed"), off("enable_closed", after=response_time)]],
        from_running=False,
    )
    yield Step(
        f"{start}, and press it right through. Ease it back to the middle, and hold it for 2 s: it must not start.",
        of_checks("pressed-through", "return"),
        _through_and_back(test, on("panic_closed", after=response_time)),
        wait=2.0,
        from_running=False,
    )
    yield Step(
        f"{start}. Press it right through and at once ease it back to the middle, before the machine has stopped. "
        "It must still stop.",
        of_checks(SHORT_DEMAND.id),
        _through_and_back(test, on("panic_closed", within=QUICK_STOP)),
        wait=response_time,
        from_running=False,
    )
