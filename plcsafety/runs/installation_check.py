"""The check `installation`: was the test run on the project's hardware and program?

A run on other hardware, or with another program, says nothing about the machine that the project
describes. This check then makes the run inconclusive. It never passes or fails: if all is in
order, the run does not have it.
"""

from collections.abc import Sequence

from plcsafety.checks import Check
from plcsafety.findings import Finding
from plcsafety.project.project import Project
from plcsafety.runs.connected_rig import ConnectedRig

# Doubts about which program runs, or whether it runs in safety mode.
_PROGRAM_DOUBTS = ("permission-denied", "safety-mode-unknown", "signature-unknown")


def installation_check(
    project: Project,
    rig: ConnectedRig,
    before_run: Sequence[Finding],
    after_run: Sequence[Finding] = (),
) -> list[Check]:
    """Return the inconclusive check with the first problem as its reason, or an empty list.

    Args:
        before_run: The findings on the test's functions, from the devices as read before the run.
        after_run: The problems that were found when the devices were read again after the run.
    """
    if rig.unreachable:
        return []  # The run does not start, and is inconclusive for that reason.
    errors = [finding for finding in before_run if finding.severity == "error" or finding.code == "cpu-stop"]
    problems = [*errors, *after_run, *_doubts(project, rig, before_run)]
    if not problems:
        return []
    first = problems[0]
    return [Check("installation", "inconclusive", reason=f"{first.code}: {first.message}")]


def _doubts(project: Project, rig: ConnectedRig, before_run: Sequence[Finding]) -> list[Finding]:
    """Return the findings that say that something needed could not be read."""
    inventories = rig.survey.inventories
    findings = [finding for name in rig.connections for finding in inventories[name].findings]
    findings += (finding for finding in before_run if finding.code in _PROGRAM_DOUBTS)
    for name, inventory in inventories.items():
        if project.devices[name].expect and inventory.signature is None:
            findings += inventory.findings
    return [finding for finding in findings if finding.doubt]
