"""Dark tests: the short pulses with which an OSSD or a fail-safe output checks itself."""

import numpy as np
from numpy.typing import NDArray

from plcsafety.trace import Bracket, Channel
from plcsafety_rigs.judge.timeline import EPSILON, Line

_COARSEST = 3  # times test_pulse; a pulse whose bracket reaches further may be a real demand
_RAREST = 3  # times its own length, from one pulse to the next
_SUSPICIOUS = 0.005  # seconds


def without_test_pulses(channel: Channel, longest: float, dark: bool) -> Line:
    return Line(channel, states_without_test_pulses(channel, longest, dark))


def states_without_test_pulses(channel: Channel, longest: float, dark: bool) -> NDArray[np.bool_]:
    """`dark` is the value of a pulse. A burst of them is chatter, and stays."""
    states: NDArray[np.bool_] = channel.values != 0
    if not longest or len(states) < 3:
        return states
    least, most = channel.until - channel.since, channel.since[2:] - channel.until[:-2]
    brief = (least[1:-1] <= longest + EPSILON) & (most <= _COARSEST * longest + EPSILON)
    between = least[:-2] + least[2:] >= 2 * _RAREST * np.minimum(most, longest)
    apart = (least[:-2] >= longest) & (least[2:] >= longest) & between
    states[1:-1] ^= (states[1:-1] == dark) & brief & apart
    states[0] ^= (
        states[0] == dark and least[0] <= longest <= least[1] and channel.since[1] - channel.since[0] <= longest
    )
    return states


def may_be_test_pulse(length: Bracket, longest: float) -> bool:
    return bool(longest) and length.low <= longest + EPSILON and length.high > _COARSEST * longest


def advice(length: Bracket, longest: float) -> str:
    """For a demand that the machine took no notice of."""
    if length.low > max(_SUSPICIOUS, 2 * longest):
        return ""
    remedy = "sample faster" if may_be_test_pulse(length, longest) else "set the limit test_pulse to its length"
    lasted = Bracket(max(length.low, 0.0), length.high)
    return f". The demand lasted only {lasted}: if that is an OSSD's dark test, {remedy}"
