"""Faults of a mode selector."""

from plcsafety_simulators.faults.entry import Row, Scope

_SELECTOR = Scope(("mode_selection",))
_DELAYED = _SELECTOR.where("a response time of 1 s or more", lambda test: test.limits["response_time"] >= 1)


# fmt: off
ROWS: list[Row] = [
    ("mode-change-unnoticed", "logic", _SELECTOR, "stop", {"notices_direct_change": False},
     "It keeps running if one position follows another at once"),
    ("first-position-wins", "logic", _SELECTOR, "one-position", {"takes_first_position": True},
     "With several positions selected, it runs in the first"),
    ("last-position-kept", "logic", _SELECTOR, "stop", {"keeps_last_position": True},
     "With no position selected, it keeps running in the last"),
    ("starts-without-position", "logic", _SELECTOR, "one-position", {"starts_without_position": True},
     "A reset starts it with no position selected"),
    ("mode-change-restarts", "logic", _SELECTOR, "restart-interlock", {"restarts_after": 1.0},
     "It restarts by itself after a change of position"),
    ("mode-reset-by-level", "logic", _SELECTOR, "reset-edge", {"reset_by_level": True},
     "A held or jammed reset restarts it"),
    ("mode-reset-any-tap", "logic", _SELECTOR.having("reset_min_time"), "reset-pulse", {"reset_min_time": 0.0},
     "A reset pulse may be as short as a glitch"),
    ("mode-stop-called-off", "logic", _DELAYED, "short-demand", {"calls_off_stop": True},
     "The delayed stop is called off if the demand ends during the delay"),
    ("mode-change-slow", "timing", _SELECTOR, "stop", {"late_by": 0.1},
     "The stop is 10 % late"),
]
# fmt: on
