"""A robot axis with inertia, under a safety-rated monitored stop."""

import math
from collections.abc import Mapping
from enum import Enum, auto

from plcsafety.project.tests import Test
from plcsafety_simulators.logic.restart import OutputStage
from plcsafety_simulators.traits import Traits

_TRAVEL_TIME = 0.15  # seconds at working speed, from the command to being inside or outside
_ACCELERATION_TIME = 0.2  # seconds from standstill to working speed
_BIT_THRESHOLD = 5.0  # mm/s; of a standstill bit, if the test states no standstill_speed
_POWER_CUT_BY_CATEGORY = {0: "at once", 1: "at standstill", 2: "never"}


def standstill_speed_of(test: Test) -> float:
    return float(test.limits.get("standstill_speed", _BIT_THRESHOLD))


class RobotState(Enum):
    RUNNING = auto()
    BRAKING = auto()
    STANDSTILL = auto()  # speed and position are monitored


class Robot:
    """Brakes to a standstill while the robot and the operator are both in the shared workspace.

    A trip removes drive power. The stop category causes one, and so does motion at standstill.

    `delay` is the output's delay and `lag` that of the signals, in seconds. `working_speed` and
    `path_length` are chosen to fit the signals. The path is closed, so the position wraps round.
    """

    def __init__(
        self, test: Test, traits: Traits, delay: float, lag: float, working_speed: float, path_length: float
    ) -> None:
        limits = test.limits
        self._traits = traits
        self._working_speed = working_speed
        self._path_length = path_length
        self._time_for_braking = max(limits["stop_time"] - lag - delay, 1e-3)
        self._standstill_speed = standstill_speed_of(test)
        self._trip_speed = self._standstill_speed * traits.standstill_speed
        self._trip_drift = limits.get("standstill_tolerance", math.inf) * traits.standstill_tolerance
        self._creep_speed = self._standstill_speed * traits.creep
        self._sag_speed = self._standstill_speed * traits.sag
        self._shortest_demand = limits["stop_time"] * traits.ignores_visits_below
        self._power_cut = traits.power_cut or _POWER_CUT_BY_CATEGORY[test.stop_category]
        self._resumes_manually = test.resume == "manual" if traits.needs_reset is None else traits.needs_reset
        self._travels_on_command = "robot_inside" in test.drive and "robot_inside" in test.observe
        self._axes = [role for role in test.observe if role.startswith("position")] or ["position"]
        self._contactor = OutputStage(delay, limits["response_time"], traits)
        self._contactor.scan(-math.inf, True)  # it already has power when the test begins

        # Motion
        self._state = RobotState.RUNNING
        self._speed = working_speed
        self._position = 0.0
        self._last_scan = 0.0
        self._is_inside = False
        self._time_travelled = 0.0
        self._standstill_position = 0.0
        self._standstill_since = 0.0

        # Safety logic
        self._demand_since = math.inf
        self._operator_came_first = False
        self._is_tripped = False
        self._tripped_at = math.inf
        self._last_reset = False
        self._pressed_after_demand = False
        self.stops = 0

    @property
    def timers(self) -> tuple[float, ...]:
        return (self._last_scan,)  # motion is integrated, so no scan can be skipped

    def scan(self, now: float, inputs: Mapping[str, float]) -> dict[str, float]:
        elapsed = now - self._last_scan
        self._last_scan = now
        was_inside = self._is_inside
        self._travel(bool(inputs["robot_inside"]), elapsed)

        reset = bool(inputs.get("reset"))
        if self._has_demand(now, bool(inputs["operator_inside"]), was_inside):
            self._stop()
        else:
            self._resume_if_allowed(reset)
        self._last_reset = reset

        powered = self._switch_power(now)
        self._move(now, elapsed, powered, inputs.get("disturbance", 0.0))
        # It moves along the diagonal, so all axes have the same position.
        positions = dict.fromkeys(self._axes, self._position / len(self._axes) ** 0.5)
        motion = {"speed": self._speed, "standstill": abs(self._speed) <= self._standstill_speed, **positions}
        return {"robot_inside": self._is_inside, "drive_power": powered, **motion}

    def _travel(self, commanded_inside: bool, elapsed: float) -> None:
        """Move into or out of the shared workspace."""
        if not self._travels_on_command or commanded_inside == self._is_inside:
            self._is_inside = commanded_inside
            self._time_travelled = 0.0
        elif self._state is RobotState.RUNNING:
            self._time_travelled += elapsed * self._speed / self._working_speed
            if self._time_travelled >= _TRAVEL_TIME:
                self._is_inside = commanded_inside

    def _has_demand(self, now: float, operator_inside: bool, robot_was_inside: bool) -> bool:
        traits = self._traits
        if traits.stops_for == "operator_inside":
            demand = operator_inside
        elif traits.stops_for == "robot_inside":
            demand = self._is_inside
        else:
            demand = operator_inside and self._is_inside
        if traits.blind_to_own_entry:
            self._operator_came_first = operator_inside and (not robot_was_inside or self._operator_came_first)
            demand = demand and not self._operator_came_first
        self._demand_since = min(self._demand_since, now) if demand else math.inf
        return demand and now - self._demand_since >= self._shortest_demand

    def _stop(self) -> None:
        if self._state is RobotState.RUNNING:
            self._state = RobotState.BRAKING
            self.stops += 1
        self._pressed_after_demand = False
        if self._power_cut == "at once":
            self._is_tripped = True
        if self._power_cut == "at standstill" and self._state is RobotState.STANDSTILL:
            self._is_tripped = True

    def _resume_if_allowed(self, reset: bool) -> None:
        pressed = reset and not self._last_reset
        released = self._last_reset and not reset
        starts_on_press = self._traits.restart_edge == "rising"
        is_acknowledged = pressed if starts_on_press else released and self._pressed_after_demand
        if pressed:
            self._pressed_after_demand = True

        trip_needs_reset = self._is_tripped and self._traits.needs_reset is not False
        needs_reset = self._resumes_manually or trip_needs_reset
        is_called_off = self._traits.calls_off_braking and self._state is RobotState.BRAKING
        if is_acknowledged or is_called_off or not needs_reset:
            self._state = RobotState.RUNNING
            self._is_tripped = False

    def _switch_power(self, now: float) -> bool:
        """Return whether the drive has power."""
        self._tripped_at = min(self._tripped_at, now) if self._is_tripped else math.inf
        returns_after = self._traits.power_returns_after
        has_returned = returns_after is not None and now - self._tripped_at > returns_after
        return self._contactor.scan(now, not self._is_tripped or has_returned)

    def _move(self, now: float, elapsed: float, powered: bool, disturbance: float) -> None:
        resumes_after = self._traits.resumes_inside_after
        if self._state is RobotState.RUNNING:
            self._speed = max(self._speed, 0.0)
            self._accelerate(elapsed, powered)
        elif self._state is RobotState.BRAKING:
            self._brake(now, elapsed)
        elif resumes_after is not None and now - self._standstill_since > resumes_after:
            self._accelerate(elapsed, powered)
        else:
            self._speed = disturbance + self._creep_speed if powered else self._sag_speed
            self._monitor_standstill(elapsed)
        self._position += self._speed * elapsed
        if self._state is RobotState.RUNNING:
            self._position %= self._path_length

    def _accelerate(self, elapsed: float, powered: bool) -> None:
        if powered:
            self._speed += elapsed * self._working_speed / _ACCELERATION_TIME
        self._speed = min(self._working_speed, self._speed)

    def _brake(self, now: float, elapsed: float) -> None:
        traits = self._traits
        factor = traits.stop_time if self.stops % traits.weak_every == 0 else Traits().stop_time
        braking_time = factor * self._time_for_braking
        self._speed = max(0.0, self._speed - elapsed * self._working_speed / braking_time)
        if self._speed == 0:
            self._state = RobotState.STANDSTILL
            self._standstill_position = self._position
            self._standstill_since = now

    def _monitor_standstill(self, elapsed: float) -> None:
        speed = self._speed
        drift = self._position + speed * elapsed - self._standstill_position
        if not self._traits.monitors_one_way:
            speed = abs(speed)
            drift = abs(drift)
        if speed > self._trip_speed or drift > self._trip_drift:
            self._is_tripped = True
