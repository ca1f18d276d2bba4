"""Stops, locks and hold-to-run controls."""

from machines.builders import DISTANCE, RESET_LIMITS, held, locking, stop
from machines.selectors import selector

MACHINES = {
    "guard": stop(distance=DISTANCE),
    "door-2024": stop(distance={"reach_through": 120, "installed": 500, "run_down_time": "50 ms", "edition": 2024}),
    "guard-automatic": stop(["guard_clear", "feedback_closed"], restart="automatic"),
    "two-channels": stop(["channel_1", "channel_2", "feedback_closed", "reset"], RESET_LIMITS),
    "two-hand": held("two_hand", ["button_1", "button_2"], distance={"installed": 500, "run_down_time": "50 ms"}),
    "two-hand-reset": held("two_hand", ["button_1", "button_2", "reset"]),
    "enabling": held("enabling", ["enable_closed", "panic_closed"]),
    "enabling-reset": held("enabling", ["enable_closed", "panic_closed", "reset"]),
    "guard-locking": locking(),
    "guard-locking-pulse": locking(RESET_LIMITS),
    "selector": selector(),
    "selector-pulse": selector(2, RESET_LIMITS),
    "selector-delayed": selector(2, {"response_time": "1 s"}),
}
