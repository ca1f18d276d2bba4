"""Checks of misuse that normal operation never shows.

The rig and the guided steps provoke them, and need them for a pass. In a recording or a period of production,
plcsafety chose no steps. Such a check is then judged if its situations occurred. Otherwise a warning takes its place.
"""

from collections.abc import Iterable

from plcsafety.checks import Check
from plcsafety.findings import Finding, warning
from plcsafety_rigs.procedures.common.short_demand import SHORT_DEMAND
from plcsafety_rigs.procedures.matrix.spec import RESET_ZONE

_REMEDY = "Record that too, or test with --guided or --arm."


def without_untried(checks: Iterable[Check], test: str) -> tuple[list[Check], list[Finding]]:
    kept = []
    findings = []
    for check in checks:
        is_unseen = check.verdict == "inconclusive" and check.unseen is not None
        if is_unseen and (finding := _warning_for(check.id, test)):
            findings.append(finding)
        else:
            kept.append(check)
    return kept, findings


def _warning_for(check: str, test: str) -> Finding | None:
    if check == SHORT_DEMAND.id:
        message = (
            "The stop is delayed, and not every demand was also ended during the delay. So it is not shown that "
            "the stop is completed then."
        )
        return warning("short-demand-untried", test, f"{message} {_REMEDY}")
    if check == RESET_ZONE:
        message = (
            "Not every effect was seen to wait for its own reset while another was pressed. So it is not shown that "
            "no other reset restarts it."
        )
        return warning("reset-zone-untried", test, f"{message} {_REMEDY}")
    return None
