"""The times that a guided run allows the machine."""

from dataclasses import dataclass
from typing import Self

from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import response_time

INSTANT = 1e-6  # seconds; two times that are closer than this are the same
_RESERVE = 1.25  # times a limit


@dataclass(frozen=True, slots=True)
class Timing:
    """All in seconds.

    Attributes:
        lag: The longest update time of any role.
        response_time: The test's shortest limit for a response.
        fastest_response: After so long, the response with that limit is in the trace.
        slowest_response: After so long, every response is in the trace.
        longest_limit: The test's longest time limit, such as max_muting_time.
    """

    lag: float
    response_time: float
    fastest_response: float
    slowest_response: float
    longest_limit: float

    @classmethod
    def of(cls, test: Test, lag: float) -> Self:
        vocabulary = test.vocabulary
        response_limits = ("response_time", "stop_time", *vocabulary.limit_of.values())
        shortest = response_time(test)
        longest = max(test.limits.get(name, 0.0) for name in response_limits)
        return cls(
            lag=lag,
            response_time=shortest,
            fastest_response=_RESERVE * shortest + 2 * lag,
            slowest_response=_RESERVE * longest + 2 * lag,
            longest_limit=max(value for name, value in test.limits.items() if vocabulary.limits[name] == "duration"),
        )
