"""A delayed stop must come even if its demand ends during the delay.

Logic that only delays the guard's signal calls the stop off when the guard closes again. A person can be inside by
then. Each procedure with a stop uses this part of a rule, and `stop_scenarios.py` has the rig's side of it.
"""

from plcsafety.checks import CheckDescription
from plcsafety_rigs.rules.conditions import if_option
from plcsafety_rigs.rules.situations import ShortDemandSituation
from plcsafety_rigs.rules.source import Source

QUICK_STOP = 0.5  # seconds; an operator cannot make a demand that is much shorter

SHORT_DEMAND = CheckDescription(
    "short-demand", "Short demand", "A delayed stop is completed even if its demand ends during the delay."
)
_STOP_IS_KEPT = Source.recalled("ISO 13849-1:2015, 5.2.2, the stop condition is maintained until a manual reset")


def is_delayed(limit: float) -> bool:
    """Whether a stop with this time limit can be slow enough for a person to end the demand before it."""
    return limit > QUICK_STOP


def short_demand_situation(limit: float, *, stays_prohibited: bool = True) -> ShortDemandSituation:
    """A machine that may restart as soon as the demand ends need not stop after it, so it has no such situation."""
    return ShortDemandSituation(
        check=SHORT_DEMAND.id,
        id="ends-early",
        text="a demand that ends before the delayed stop has come",
        when=if_option(is_delayed(limit) and stays_prohibited),
        quick=QUICK_STOP,
        source=_STOP_IS_KEPT,
    )
