"""Faults of a two-hand control or an enabling device."""

from plcsafety_simulators.faults.entry import NEVER, Row, Scope

_TWO_HAND = Scope(("two_hand",))
_ENABLING = Scope(("enabling",))
_RETURN_BLOCKED_BY_LOGIC = _ENABLING.where(
    "return_blocked_by: controller", lambda test: test.return_blocked_by == "controller"
)


# fmt: off
ROWS: list[Row] = [
    ("button-bridged", "wiring", _TWO_HAND, "single-button", {"bridged": ("button_1", "button_2")},
     "A short between the two buttons"),
    ("buttons-not-timed", "logic", _TWO_HAND, "synchronous", {"synchronous_time": NEVER},
     "One button can be tied down"),
    ("button-window-long", "timing", _TWO_HAND, "synchronous", {"synchronous_time": 1.5},
     "The time allowed between the two buttons is 50 % too long"),
    ("one-hand-restarts", "logic", _TWO_HAND, "reinitiation", {"restarts_half_released": True},
     "Releasing and pressing one button starts it again"),
    ("panic-bridged", "wiring", _ENABLING, "pressed-through", {"stuck": {"panic_closed": True}},
     "Pressing the switch through does nothing"),
    ("enables-on-return", "logic", _RETURN_BLOCKED_BY_LOGIC, "return", {"restarts_half_released": True},
     "It starts as the switch comes back from pressed through"),
]
# fmt: on
