"""Removes the doubts that come only from cutting the trace where the mode begins.

The judge knows nothing of the time before a trace. So if a two-channel machine is reset after the mode has begun, it
cannot tell whether a channel fault was pending. The whole trace may show that none was. The earlier time is used only
for that: it never adds a failure, a doubt or a situation.
"""

from collections.abc import Callable

import numpy as np

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import EPSILON, Window


def settled_doubts(of_part: Judgement, part: Trace, test: Test, of_whole: Callable[[], Judgement]) -> list[Window]:
    """The instants of the part's doubts against which the whole trace has nothing to say."""
    doubts = [doubt for each in of_part.observed.values() for doubt in each.doubts]
    about_inputs = {doubt.at for doubt in doubts if doubt.due_to_inputs and doubt.at is not None}
    about_inputs -= {doubt.at for doubt in doubts if not doubt.due_to_inputs}
    candidates = [at for at in sorted(about_inputs) if not _is_on_from_before(part, test, at)]
    if not candidates:
        return []

    # A late stop is dated by its demand, which can be one time limit earlier.
    vocabulary = test.vocabulary
    longest_response = max(test.limits[name] for name in ("response_time", *vocabulary.limit_of.values()))
    earliest = part.start - longest_response
    remarks = [remark for each in of_whole().observed.values() for remark in (*each.failures, *each.doubts)]
    first_remark = min((each.at for each in remarks if each.at is not None and each.at >= earliest), default=np.inf)
    return [(at, at) for at in candidates if at + EPSILON < first_remark]


def _is_on_from_before(part: Trace, test: Test, at: float) -> bool:
    """Such an output may have failed outside the mode, and the judge then says no more about it until it is off."""
    outputs = [part.channels[role] for role in test.vocabulary.outputs if role in part.channels]
    return any(not each.analog and each.values[0] and np.all(each.since[1:] > at) for each in outputs)
