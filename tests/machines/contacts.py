"""A timed feedback loop with test pulses, and an enabling switch that stays open on its way back."""

from machines.builders import held, stop

MACHINES = {
    "guard-feedback": stop(
        ["guard_clear", "feedback_closed", "reset"], {"feedback_time": "400 ms", "test_pulse": "10 ms"}
    ),
    "enabling-stays-open": held("enabling", ["enable_closed", "panic_closed"], return_blocked_by="switch"),
}
