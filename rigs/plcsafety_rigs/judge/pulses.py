"""Test pulses: the short pulses with which an OSSD or a fail-safe output checks itself.

In a dark test it switches off for a moment. In a light test an output that is off switches on for a moment. That
puts power on the load, so the rule for an on-pulse is the stricter one.
"""

import math

import numpy as np
from numpy.typing import NDArray

from plcsafety.project.tests import Test
from plcsafety.trace import Bracket, Channel, Trace
from plcsafety_rigs.judge.timeline import EPSILON, Line

_WIDEST_BRACKET = 3  # times test_pulse; a pulse that may have lasted longer may be a real demand
_LEAST_SPACING = 3  # times a pulse's length; pulses that are closer together are contact chatter
_SHORT_ENOUGH_TO_ADVISE = 0.005  # seconds; for a missed demand that is this short, suggest the limit test_pulse
# Seconds, whatever test_pulse says. That limit may be half of response_time, which is enough to pull a contactor in.
_LONGEST_ON_PULSE = 0.01
_LEAST_ON_PULSE_SPACING = 20  # times a pulse's length; pulses that are closer together can add up in the load


def digital_lines(trace: Trace, test: Test) -> dict[str, Line]:
    """The trace's true-or-false roles, without the test pulses that the test declares."""
    return {
        role: Line(channel, without_test_pulses(channel, role, test))
        for role, channel in trace.channels.items()
        if not channel.analog
    }


def without_test_pulses(channel: Channel, role: str, test: Test) -> NDArray[np.bool_]:
    """The value of each of the channel's runs, where a test pulse has the value of the runs around it."""
    states: NDArray[np.bool_] = channel.values != 0
    longest = test.limits.get("test_pulse", 0.0)
    if not longest or len(states) < 3:
        return states
    vocabulary = test.vocabulary
    states = _without_dark_tests(channel, states, longest, pulse_value=role in vocabulary.true_in_test_pulse)
    if role in vocabulary.outputs:
        states = _without_on_pulses(channel, states, min(longest, _LONGEST_ON_PULSE))
    return states


def _without_dark_tests(
    channel: Channel, states: NDArray[np.bool_], longest: float, *, pulse_value: bool
) -> NDArray[np.bool_]:
    states = states.copy()

    # The least and the most time that each run can have lasted. The first and the last run have no most.
    least = channel.until - channel.since
    most = channel.since[2:] - channel.until[:-2]
    before = least[:-2]
    after = least[2:]
    is_short = (least[1:-1] <= longest + EPSILON) & (most <= _WIDEST_BRACKET * longest + EPSILON)
    is_spaced = before + after >= 2 * _LEAST_SPACING * np.minimum(most, longest)
    is_isolated = (before >= longest) & (after >= longest) & is_spaced
    states[1:-1] ^= (states[1:-1] == pulse_value) & is_short & is_isolated

    # A recording can begin in the middle of a pulse.
    first_is_short = least[0] <= longest <= least[1] and channel.since[1] - channel.since[0] <= longest
    if states[0] == pulse_value and first_is_short:
        states[0] = not pulse_value
    return states


def _without_on_pulses(channel: Channel, states: NDArray[np.bool_], longest: float) -> NDArray[np.bool_]:
    least = channel.until - channel.since
    most = channel.since[2:] - channel.until[:-2]
    is_between_off_runs = ~states[:-2] & ~states[2:]
    is_short = (least[1:-1] <= longest + EPSILON) & (most <= _WIDEST_BRACKET * longest + EPSILON)

    # A pulse must keep its distance from the next pulse. It may be closer to a real stop or start.
    is_brief = np.pad(states & (least <= longest + EPSILON), 1)
    spacing = _LEAST_ON_PULSE_SPACING * np.minimum(most, longest)
    is_spaced_before = least[:-2] + EPSILON >= np.where(is_brief[:-4], spacing, longest)
    is_spaced_after = least[2:] + EPSILON >= np.where(is_brief[4:], spacing, longest)

    is_pulse = is_between_off_runs & is_short & is_spaced_before & is_spaced_after
    return states & ~np.pad(is_pulse, 1)


def may_be_on_pulse(length: Bracket, longest: float) -> bool:
    """Whether an output that came on and went off was sampled too coarsely to tell that from a test pulse."""
    return math.isfinite(length.high) and may_be_test_pulse(length, min(longest, _LONGEST_ON_PULSE))


def on_pulse_advice(length: Bracket, longest: float) -> str:
    """A sentence to add to the reason, if an output that had to be off was on very briefly."""
    if may_be_on_pulse(length, longest):
        remedy = "sample faster"
    elif longest + EPSILON < length.high <= _LONGEST_ON_PULSE:
        remedy = "set the limit test_pulse to its length"
    else:
        return ""
    lasted = Bracket(max(length.low, 0.0), length.high)
    return f". It was on for only {lasted}: if that is the output's own test, {remedy}"


def may_be_test_pulse(length: Bracket, longest: float) -> bool:
    """Whether a demand was sampled too coarsely to tell it from a test pulse."""
    return bool(longest) and length.low <= longest + EPSILON and length.high > _WIDEST_BRACKET * longest


def advice(length: Bracket, longest: float) -> str:
    """A sentence to add to the reason, if a demand that the machine ignored was very short."""
    if length.low > max(_SHORT_ENOUGH_TO_ADVISE, 2 * longest):
        return ""
    remedy = "sample faster" if may_be_test_pulse(length, longest) else "set the limit test_pulse to its length"
    lasted = Bracket(max(length.low, 0.0), length.high)
    return f". The demand lasted only {lasted}: if that is an OSSD's dark test, {remedy}"
