"""The times that every stimulus uses, in seconds. `lag` is the longest update time of the test's signals."""

START_ATTEMPTS = 3
# The two longest waits of a directed scenario. They are a compromise with the run's length, and the manual gives them.
RESTART_WAIT = 6.0  # for a controller that restarts by itself after a delay
LONG_PRESS = 3.5  # for a controller that takes a long press of reset as a command of its own
SHORT_WAIT = 1.0  # for the same faults with a short delay, where the long wait is played elsewhere

_SETTLING_FACTOR = 1.25  # of the response time, so that a stop that is only just late is seen to be late
_FIRST_START_TIMEOUT = 2.0
# A safety controller's cycle is seldom longer than 100 ms, so it must see this. A person needs longer to pass a field.
_SHORTEST_DEMAND = 0.15
_LATE_END = 0.75  # of the time limit; most delayed stops come only just after this
_PHASES = 7  # a prime, so that the delays are unlikely to be multiples of the controller's cycle


def round_trip(lag: float) -> float:
    """One update for a change to reach the controller, and one for its answer to reach the rig."""
    return 2 * lag


def settling_time(response_time: float, lag: float) -> float:
    """Enough for the controller to act on a change, and for the rig to see that."""
    return _SETTLING_FACTOR * response_time + round_trip(lag)


def start_timeout(attempt: int, settling: float) -> float:
    """No limit says how fast a machine must start. So the wait doubles with each attempt, counted from 0."""
    return max(_FIRST_START_TIMEOUT * 2.0**attempt, 3 * settling)


def shortest_demand(lag: float) -> float:
    """The shortest state of an input that every controller must see."""
    return _SHORTEST_DEMAND + lag


def short_demand_lengths(limit: float, lag: float) -> list[float]:
    """The demands to try that are over before a stop with this time limit need have come."""
    shortest = shortest_demand(lag)
    lengths = [shortest] if shortest < limit else []
    # A timer that is stopped or restarted by the end of the demand may show only after a longer one.
    if limit / 2 >= 2 * shortest:
        lengths += [limit / 2, _LATE_END * limit]
    return lengths


def phase_delay(repetition: int, response_time: float) -> float:
    """A wait before a demand, so that each repetition meets the controller's cycle at another phase."""
    return repetition * response_time / _PHASES
