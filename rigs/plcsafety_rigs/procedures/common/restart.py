"""The restart interlock, as a part of a rule: after a demand, the machine must wait for a new reset.

A reset counts only if the button changes after the demand has ended. Either edge will do, because some certified
blocks start on the press and others on the release. With an automatic restart, the end of the demand is enough.
"""

import math
from dataclasses import dataclass
from typing import Self

from plcsafety_rigs.procedures.common import sources
from plcsafety_rigs.procedures.common.short_demand import short_demand_situation
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option, signal
from plcsafety_rigs.rules.requirements import Prohibition
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.situations import Situation, StaysOffSituation
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

RESTART = States(
    "restart",
    {
        "enabled": "The machine may run.",
        "demand": "A stop is demanded.",
        "waiting": "The demand has ended, and no reset has been given.",
        "held": "The demand ended while reset was pressed, and it is still pressed.",
        "pressed": "Reset is pressed, and the length of the press is being timed.",
        "too short": "The last press was shorter than reset_min_time.",
        "too long": "The last press was longer than reset_max_time.",
    },
)
_ON_THE_LIMIT = 1e-6  # seconds; a press of exactly reset_min_time is long enough


@dataclass(frozen=True, slots=True)
class RestartInterlock:
    """`shortest` and `longest` are the limits of a press of reset, in seconds."""

    is_manual: bool
    shortest: float = 0.0
    longest: float = math.inf

    @classmethod
    def of(cls, settings: Settings) -> Self:
        is_manual = settings.test.restart == "manual"
        return cls(is_manual, settings.limit("reset_min_time"), settings.limit("reset_max_time"))

    @property
    def inputs(self) -> list[str]:
        return ["reset"] if self.is_manual else []

    @property
    def is_timed(self) -> bool:
        return self.shortest > 0 or math.isfinite(self.longest)

    def machine(self, no_demand: Condition, bypassed: Condition = NEVER) -> StateMachine:
        """While `bypassed` holds, the machine may run despite a demand, and with no reset."""
        if not self.is_manual:
            automatic = [
                Transition(ANY, ~no_demand & ~bypassed, "demand"),
                Transition("demand", no_demand | bypassed, "enabled"),
            ]
            return StateMachine(RESTART, automatic)

        reset = signal("reset")
        is_timed = if_option(self.is_timed)
        too_short = ~after("reset_min_time", self.shortest - _ON_THE_LIMIT, reset) if self.shortest else NEVER
        too_long = after("reset_max_time", self.longest, reset)
        manual = [
            Transition(ANY, bypassed, "enabled"),
            Transition(ANY, ~no_demand, "demand"),
            Transition("demand", no_demand & reset, "held"),
            Transition("demand", no_demand, "waiting"),
            Transition(("waiting", "too short", "too long"), reset & is_timed, "pressed"),
            Transition("waiting", reset & ~is_timed, "enabled"),
            Transition(("held", "pressed"), ~reset & too_short, "too short"),
            Transition(("held", "pressed"), ~reset & too_long, "too long"),
            Transition(("held", "pressed"), ~reset, "enabled"),
            # With no upper limit, a controller need not wait for the release.
            Transition("pressed", ~too_short & is_timed & if_option(math.isinf(self.longest)), "enabled"),
        ]
        return StateMachine(RESTART, manual, explore_for_each=[reset])

    def prohibitions(self) -> list[Prohibition]:
        """Those after the demand has ended. The procedure states its own for the demand itself."""
        if not self.is_manual:
            return []
        prohibitions = [
            Prohibition(
                when=RESTART.is_in("waiting"),
                check="restart-interlock",
                text="no new reset had been given",
                source=sources.MANUAL_RESET,
            ),
            Prohibition(
                when=RESTART.is_in("held"),
                check="restart-interlock",
                also_fails=("reset-edge",),
                text="reset was still held",
                source=sources.MANUAL_RESET,
            ),
        ]
        if self.is_timed:
            prohibitions += [
                Prohibition(
                    when=RESTART.is_in("pressed"),
                    check="reset-pulse",
                    text="the reset pulse was not yet complete",
                    source=sources.RESET_PULSE,
                ),
                Prohibition(
                    when=RESTART.is_in("too short"),
                    check="reset-pulse",
                    text="the reset pulse had been too short",
                    source=sources.RESET_PULSE,
                ),
                Prohibition(
                    when=RESTART.is_in("too long"),
                    check="reset-pulse",
                    text="the reset pulse had been too long",
                    source=sources.RESET_PULSE,
                ),
            ]
        return prohibitions

    def situations(self, response_time: float, stop_limit: float | None = None) -> list[Situation]:
        """`stop_limit` is the output's time limit, if that is not response_time."""
        short_demand = short_demand_situation(stop_limit or response_time, stays_prohibited=self.is_manual)
        return [*self._staying_off(response_time), short_demand]

    def _staying_off(self, response_time: float) -> list[StaysOffSituation]:
        if not self.is_manual:
            during_demand = StaysOffSituation(
                check="restart-interlock",
                id="during-demand",
                text="a stop that lasts while the demand does",
                when=RESTART.is_in("demand"),
                seconds=response_time / 2,
            )
            return [during_demand]
        situations = [
            StaysOffSituation(
                check="restart-interlock",
                id="no-reset",
                text="a stop, then a clear field or guard for a while without a reset",
                when=RESTART.is_in("waiting"),
                seconds=response_time,
            ),
            StaysOffSituation(
                check="reset-edge",
                id="held",
                text="a reset held from before the field or guard cleared",
                when=RESTART.is_in("held"),
                seconds=response_time,
            ),
        ]
        if self.is_timed:
            situations += [
                StaysOffSituation(
                    check="reset-pulse",
                    id="too-short",
                    text="a reset pulse that is too short",
                    when=RESTART.is_in("too short") & if_option(self.shortest > 0),
                    seconds=response_time,
                ),
                StaysOffSituation(
                    check="reset-pulse",
                    id="too-long",
                    text="a reset pulse that is too long",
                    when=RESTART.is_in("too long") & if_option(math.isfinite(self.longest)),
                    seconds=response_time,
                ),
            ]
        return situations
