"""A robot axis with inertia, under a safety-rated monitored stop."""

import math
from collections.abc import Mapping

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage
from plcsafety_simulators.traits import Traits

_TRAVEL_TIME = 0.15  # seconds of motion between the command and being inside, or outside
_POWER_CUTS = ("at once", "at standstill", "never")


class Robot:
    """`cruise` is its working speed, and `track` the length of its closed path; both fit its signals."""

    def __init__(self, test: Test, traits: Traits, delay: float, lag: float, cruise: float, track: float) -> None:
        limits = test.limits
        self._traits, self._cruise, self._track = traits, cruise, track
        self._braking_time = max(limits["stop_time"] - lag - delay, 1e-3)
        self._trip_speed = limits["standstill_speed"] * traits.standstill_speed
        self._trip_drift = limits.get("standstill_tolerance", math.inf) * traits.standstill_tolerance
        self._creep = limits["standstill_speed"] * traits.creep
        self._power_cut = traits.power_cut or _POWER_CUTS[test.stop_category]
        self._manual = test.resume == "manual" if traits.needs_reset is None else traits.needs_reset
        self._commanded = "robot_inside" in test.drive and "robot_inside" in test.observe
        self._axes = [role for role in test.observe if role.startswith("position")] or ["position"]
        self._contactor = OutputStage(delay, limits["response_time"], traits)
        self._speed, self._position = cruise, 0.0
        self._time = self._travelled = 0.0
        self._inside = self._reset = self._holding = self._tripped = self._pressed = self._unnoticed = False
        self._rest: tuple[float, float] | None = None  # where and when it came to a standstill
        self._short_visit = limits["stop_time"] * traits.ignores_visits_below
        self._sag = limits["standstill_speed"] * traits.sag
        self._met_at = self._tripped_at = math.inf
        self._contactor.scan(-math.inf, True)
        self.stops = 0

    @property
    def timers(self) -> tuple[float, ...]:
        return (self._time,)  # motion is integrated, so no scan can be left out

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        elapsed, self._time = now - self._time, now
        was_inside = self._inside
        self._travel(bool(inputs["robot_inside"]), elapsed)
        self._supervise(now, bool(inputs["operator_inside"]), bool(inputs.get("reset")), was_inside)
        self._tripped_at = min(self._tripped_at, now) if self._tripped else math.inf
        returns = self._traits.power_returns_after
        powered = self._contactor.scan(
            now, not self._tripped or (returns is not None and now - self._tripped_at > returns)
        )
        self._move(now, elapsed, powered, inputs.get("disturbance", 0.0))
        axes = dict.fromkeys(self._axes, self._position / len(self._axes) ** 0.5)  # it moves along the diagonal
        return {"robot_inside": self._inside, "speed": self._speed, "drive_power": powered, **axes}

    def _travel(self, wanted: bool, elapsed: float) -> None:
        if not self._commanded or wanted == self._inside:
            self._inside, self._travelled = wanted, 0.0
        elif not self._holding:
            self._travelled += elapsed * self._speed / self._cruise
            self._inside = wanted if self._travelled >= _TRAVEL_TIME else self._inside

    def _supervise(self, now: float, operator: bool, reset: bool, was_inside: bool) -> None:
        traits = self._traits
        pressed, released, self._reset = reset and not self._reset, self._reset and not reset, reset
        alone = {"operator_inside": operator, "robot_inside": self._inside}.get(traits.stops_for or "", False)
        demand = (operator and self._inside) or alone
        if traits.blind_to_own_entry:
            self._unnoticed = operator and (not was_inside or self._unnoticed)
            demand = demand and not self._unnoticed
        self._met_at = min(self._met_at, now) if demand else math.inf
        if demand and now - self._met_at >= self._short_visit:
            self.stops += not self._holding
            self._holding, self._pressed = True, False
            self._tripped |= self._power_cut == "at once" or (self._power_cut == "at standstill" and bool(self._rest))
            return
        acknowledged = pressed if traits.restart_edge == "rising" else released and self._pressed
        self._pressed |= pressed
        if acknowledged or not (self._manual or (self._tripped and traits.needs_reset is not False)):
            self._holding = self._tripped = False
            self._rest = None

    def _move(self, now: float, elapsed: float, powered: bool, disturbance: float) -> None:
        traits = self._traits
        if not self._holding:
            self._speed = min(self._cruise, max(self._speed, 0.0) + powered * elapsed * self._cruise / 0.2)
        elif self._rest is None:
            share = traits.stop_time if self.stops % traits.weak_every == 0 else Traits().stop_time
            self._speed = max(0.0, self._speed - elapsed * self._cruise / (share * self._braking_time))
            self._rest = None if self._speed else (self._position, now)
        elif traits.resumes_inside_after is not None and now - self._rest[1] > traits.resumes_inside_after:
            self._speed = min(self._cruise, self._speed + powered * elapsed * self._cruise / 0.2)
        else:
            self._speed = disturbance + self._creep if powered else self._sag
            self._monitor(self._position + self._speed * elapsed - self._rest[0])
        self._position += self._speed * elapsed
        if not self._holding:
            self._position %= self._track

    def _monitor(self, drift: float) -> None:
        size = (lambda value: value) if self._traits.monitors_one_way else abs
        self._tripped |= size(self._speed) > self._trip_speed or size(drift) > self._trip_drift
