"""Faults of an emergency stop or a door."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_STOP = Scope(("stop",))
_CHANNELS_MONITORED = _STOP.where("channel_2", lambda test: "channel_2" in test.signals and test.channel_monitoring)
_FEEDBACK_TIMED = _STOP.having("feedback_time")
_PULSES_DECLARED = _STOP.where(
    "test_pulse of at most 10 ms, a response time of at most 100 ms, and restart: manual",
    lambda test: (
        0 < test.limits.get("test_pulse", 0) <= 0.01
        and test.limits["response_time"] <= 0.1
        and test.restart == "manual"
    ),
)


# fmt: off
ROWS: list[Row] = [
    ("channel-2-bridged", "wiring", _STOP.having("channel_2"), "each-channel", {"stuck": {"channel_2": True}},
     "A jumper across one channel"),
    ("channels-in-parallel", "wiring", _STOP.having("channel_2"), "each-channel",
     {"bridged": ("channel_1", "channel_2")}, "It stops only when both channels open"),
    ("channels-not-compared", "logic", _CHANNELS_MONITORED, "channel-fault", {"checks_channels": False},
     "It restarts after one channel alone has opened and closed"),
    ("runs-half-closed", "logic", _STOP.having("channel_2"), "each-channel", {"runs_on_one_channel": True},
     "After both channels were open, closing one is enough"),
    ("feedback-ignored", "logic", _STOP.having("feedback_closed"), "feedback", {"checks_feedback": False},
     "It restarts with a contactor welded"),
    ("feedback-not-timed", "logic", _FEEDBACK_TIMED, "feedback-stuck", {"feedback_time": NEVER},
     "It keeps running with a bridged feedback loop"),
    ("feedback-fault-not-stored", "logic", _FEEDBACK_TIMED, "feedback-stuck", {"stores_feedback_fault": False},
     "It stops for a bridged feedback loop, and starts again by itself"),
    ("short-restart", "logic", _PULSES_DECLARED, "restart-interlock", {"on_pulses": 1, "on_pulse": 0.04},
     "After a stop, the output comes on for 40 ms"),
    ("pulse-train", "wiring", _PULSES_DECLARED, "restart-interlock",
     {"on_pulses": 10, "on_pulse": 0.01, "on_pulse_pause": 0.04},
     "After a stop, the output gives a train of short pulses"),
    ("channel-2-slow", "timing", _STOP.having("channel_2"), "each-channel",
     {"late_by": 0.5, "late_channel": "channel_2"}, "One channel alone stops it late"),
]
# fmt: on
