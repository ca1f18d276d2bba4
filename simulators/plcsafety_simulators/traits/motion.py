"""The traits of a robot, or a drive with a limited speed."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class MotionTraits:
    # --- Robot

    # Factor of the stop time that is left after all delays: braking to a standstill. Also for a drive.
    stop_time: float = 0.45
    # `stop_time` applies to every n-th stop. The other stops use its default.
    weak_every: int = 1
    # It does not stop if the operator was inside before the robot entered.
    blind_to_own_entry: bool = False
    # Factor of standstill_speed: the speed at which it creeps at standstill, with power on.
    creep: float = 0.0
    # Factor: the speed at which the standstill monitor trips.
    standstill_speed: float = 1.0
    # Factor: the drift at which the standstill monitor trips.
    standstill_tolerance: float = 1.0
    # Only forward motion is monitored. This also applies to limited speed.
    monitors_one_way: bool = False
    # When drive power is removed. With None, the test's stop category decides.
    power_cut: Literal["at once", "at standstill", "never"] | None = None
    # Seconds of standstill after which it moves again, with the operator still inside.
    resumes_inside_after: float | None = None
    # Whether it waits for a reset before it resumes. With None, the test's `resume` decides.
    needs_reset: bool | None = None
    # Seconds after a trip at which drive power returns with no reset.
    power_returns_after: float | None = None
    # Factor of standstill_speed: the speed at which the axis sinks without power.
    sag: float = 0.0
    # Factor of stop_time: a demand that is shorter than this is ignored.
    ignores_visits_below: float = 0.0
    # A role that stops the robot on its own: "operator_inside" or "robot_inside".
    stops_for: str | None = None
    # It goes on with its program if the operator leaves while it brakes, even if it needs a reset.
    calls_off_braking: bool = False

    # --- Limited speed

    # Factor: the speed at which the monitor trips.
    max_speed: float = 1.0
    # Factor: the time from the selection of limited speed to the start of monitoring.
    settle_time: float = 1.0
    # What it does after an overspeed. With None, the test's `reaction` decides.
    reaction: Literal["sto", "ss1", "ss2"] | None = None
    # It brakes only until it is within the limit again, and then goes on.
    only_slows_down: bool = False
