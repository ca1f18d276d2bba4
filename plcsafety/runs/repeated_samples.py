"""Keeps the same stops from being counted twice, when several recordings are judged together."""

from collections.abc import Sequence
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.findings import Finding, warning
from plcsafety.project.tests import Test
from plcsafety.records.duplicates.compare import is_a_copy, is_same_trace
from plcsafety.trace import Trace
from plcsafety_rigs.procedures.common.distance import CHECK, with_stops_added_up


def with_each_stop_counted_once(
    joined: Sequence[Check], recordings: Sequence[tuple[str, Trace, Sequence[Check]]], name: str, test: Test
) -> tuple[list[Check], list[Finding]]:
    """Decide the safety distance in the `joined` checks by the stops of the recordings that are no copies.

    Each recording is given by its name, its trace and its own checks.
    """
    count = 0
    originals: list[Trace] = []
    findings = []
    needs_several = test.distance is not None and test.distance.stops_needed > 1
    # Of a recording and a piece that was cut from it, the whole one counts.
    for label, trace, checks in sorted(recordings, key=lambda recording: -_stops(recording[2])):
        if needs_several and any(_share_samples(trace, original) for original in originals):
            message = f"{label} repeats the samples of another recording, so its stops are not counted again."
            findings.append(warning("recording-known", name, message))
        else:
            originals.append(trace)
            count += _stops(checks)
    counted = [replace(check, count=count) if check.id == CHECK else check for check in joined]
    return with_stops_added_up(counted, test.distance), findings


def _stops(checks: Sequence[Check]) -> int:
    return sum(check.count for check in checks if check.id == CHECK)


def _share_samples(trace: Trace, other: Trace) -> bool:
    return is_same_trace(trace, other) or is_a_copy(trace, other)
