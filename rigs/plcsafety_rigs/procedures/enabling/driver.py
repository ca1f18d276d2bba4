"""Operates an enabling switch whose contact stays open on the way back from position 3."""

import math
from collections.abc import Mapping

from plcsafety_rigs.bench.bench import Bench
from plcsafety_rigs.procedures.common.hold_to_run import HoldToRunDriver
from plcsafety_rigs.procedures.enabling.stays_open import QUICKEST_REGRIP
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings

_ENABLE = "enable_closed"
_PANIC = "panic_closed"


class SwitchDriver(HoldToRunDriver):
    """The scenarios move the operator's hand, and the enabling contact does not always follow it.

    Either the rig works a real switch and observes its contact, or it is to behave as such a switch does.
    """

    def __init__(self, bench: Bench, settings: Settings, rule: Rule, *, acts_as_switch: bool) -> None:
        super().__init__(bench, settings, rule)
        self._acts_as_switch = acts_as_switch
        # A run begins with both contacts open.
        self._hand = {_ENABLE: False, _PANIC: False}
        self._awaits_release = True
        self._left_position_3_at = -math.inf

    def value(self, role: str) -> bool:
        return self._hand[role] if role in self._hand else super().value(role)

    def open_panic_contact_alone(self) -> None:
        """Both contacts open in position 3, so the enabling contact would hide a panic contact that is bridged."""
        self.bench.put({_PANIC: False})
        self.expect_stop()
        self.put({_PANIC: False})

    def _write(self, values: Mapping[str, bool]) -> None:
        was_pressed_through = not self._hand[_PANIC]
        self._hand |= {role: value for role, value in values.items() if role in self._hand}
        is_held = self._hand[_ENABLE]
        self._awaits_release = not self._hand[_PANIC] or (self._awaits_release and is_held)
        if is_held and not self._awaits_release:
            self._wait_as_a_hand_would()

        contacts = dict(values)
        if self._awaits_release and self._acts_as_switch:
            contacts[_ENABLE] = False
        elif self._awaits_release and _ENABLE in contacts:
            self.bench.put({_ENABLE: contacts.pop(_ENABLE)}, confirm=False)
        self.bench.put(contacts)
        if was_pressed_through and self._hand[_PANIC]:
            self._left_position_3_at = self.bench.now()

    def _wait_as_a_hand_would(self) -> None:
        """So that the judge can tell a new grip from a contact that closes on the way back."""
        self.watch(self._left_position_3_at + QUICKEST_REGRIP + self.settling_time - self.bench.now())
