"""For how many seconds the rig presses reset: within the test's limits, or just outside them."""

import math
from dataclasses import dataclass
from typing import Self

from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.spec import RESET_PULSE_LIMITS, reset_role
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.spec import OPTIONAL, Spec

# Some procedures press reset and do not declare its limits. Read through this spec, they get the defaults.
_RESET_BUTTON = Spec("the reset button", [reset_role(OPTIONAL)], RESET_PULSE_LIMITS, checks=[])
_LIMIT_NAMES = [limit.name for limit in RESET_PULSE_LIMITS]

_USUAL_PRESS = 0.3  # about as long as a person presses a button
_ABOVE_MINIMUM = 1.5  # of reset_min_time, to be well clear of it


def without_pulse_limits(settings: Settings) -> Settings:
    """Generated sequences give only valid reset pulses, so their rule can do without the states that time one."""
    return settings.without_limits(*_LIMIT_NAMES)


@dataclass(frozen=True, slots=True)
class ResetPulseLimits:
    shortest: float
    longest: float
    are_stated: bool

    @classmethod
    def of(cls, test: Test) -> Self:
        settings = Settings(_RESET_BUTTON, test, ["reset"])
        return cls(
            shortest=settings.limit("reset_min_time"),
            longest=settings.limit("reset_max_time"),
            are_stated=any(map(settings.is_stated, _LIMIT_NAMES)),
        )

    @property
    def has_minimum(self) -> bool:
        return self.shortest > 0

    @property
    def has_maximum(self) -> bool:
        return math.isfinite(self.longest)

    def valid(self, settling_time: float) -> float:
        """A press that the controller must accept. Between narrow limits it is their middle."""
        long_enough = max(_USUAL_PRESS, _ABOVE_MINIMUM * self.shortest + settling_time)
        middle = (self.shortest + self.longest) / 2
        return min(long_enough, middle)

    def briefest_valid(self, at_least: float) -> float:
        """The same, for a press that must fit into a short time."""
        return min(max(at_least, _ABOVE_MINIMUM * self.shortest), (self.shortest + self.longest) / 2)

    def too_short(self, margin: float) -> float:
        """At least 10 % below the minimum. At least 60 % of it, so that a minimum of half the length is found."""
        below = max(margin, self.shortest / 10)
        return max(self.shortest - below, 0.6 * self.shortest)

    def too_long(self, margin: float) -> float:
        """At least 5 % above the maximum."""
        return self.longest + max(margin, self.longest / 20)
