"""Faults of an emergency stop or a door."""

from plcsafety_simulators.faults.entry import Row, Scope

_STOP = Scope(("stop",))
_CHANNELS_MONITORED = _STOP.where("channel_2", lambda test: "channel_2" in test.signals and test.channel_monitoring)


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
    ("channel-2-slow", "timing", _STOP.having("channel_2"), "each-channel",
     {"late_by": 0.5, "late_channel": "channel_2"}, "One channel alone stops it late"),
]
# fmt: on
