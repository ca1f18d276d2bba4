"""Machines with several guards and outputs."""

from machines.builders import RESET_LIMITS, matrix

MACHINES = {
    "matrix": matrix(),
    "matrix-delayed-pulse": matrix(limits=RESET_LIMITS, effects={"out_press": {"response_time": "1 s"}}),
    "matrix-automatic": matrix(reset=False, restart="automatic"),
}
