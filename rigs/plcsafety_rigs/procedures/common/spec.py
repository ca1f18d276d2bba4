"""The limits that every guard has, and what cannot go together."""

import math
from collections.abc import Iterator

from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Kind

RESTART_CHECKS = ("restart-interlock", "reset-edge")
OPTIONAL_LIMITS: dict[str, Kind] = {
    "reset_min_time": "duration",
    "reset_max_time": "duration",
    "test_pulse": "duration",
}
Objections = Iterator[tuple[tuple[str, ...], str]]


def objections(test: Test) -> Objections:
    limits = test.limits
    if limits.get("reset_min_time", 0) >= limits.get("reset_max_time", math.inf):
        yield ("limits", "reset_max_time"), "it must be longer than reset_min_time."
    if test.restart == "automatic" and limits.keys() & {"reset_min_time", "reset_max_time"}:
        yield ("restart",), "an automatic restart has no reset pulse. Remove the reset limits."
    if limits.get("test_pulse", 0) > limits["response_time"] / 2:
        yield ("limits", "test_pulse"), "above half of response_time it would hide real demands. Give the OSSD's own."


def field_objections(test: Test) -> Objections:
    """For a procedure whose `distance` is that of a protective field."""
    yield from objections(test)
    if test.distance and not (test.distance.resolution or test.distance.beams):
        yield ("distance",), "the key 'resolution' is missing. Add it, or the number of 'beams'."
