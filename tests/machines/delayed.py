"""Machines whose stop is delayed, as in stop category 1."""

from machines.builders import locking, machine, muting, stop

_DELAYED = {"response_time": "1 s"}

MACHINES = {
    "guard-delayed": stop(limits=_DELAYED),
    "two-sensor-delayed": muting(limits={**_DELAYED, "discrepancy_time": "6 s", "max_muting_time": "40 s"}),
    "guard-locking-delayed": locking(_DELAYED),
    "two-hand-delayed": machine("two_hand", ["button_1", "button_2"], ["output_on"], _DELAYED),
    "enabling-delayed": machine("enabling", ["enable_closed", "panic_closed"], ["output_on"], _DELAYED),
    "limited-speed-delayed": machine(
        "limited_speed",
        ["selected", "disturbance", "reset"],
        ["speed", "drive_power"],
        {**_DELAYED, "max_speed": 250, "settle_time": "6 s"},
    ),
}
