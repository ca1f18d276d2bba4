"""The traits of a light curtain with muting."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class MutingTraits:
    # Factor: the longest time between the two sensors of a pair.
    discrepancy_time: float = 1.0
    # Factor: the time after which muting ends.
    max_muting_time: float = 1.0
    # A sensor's number. The two factors above apply only if this sensor was covered first.
    only_when_first: int | None = None
    # Each interruption of the protective field starts the muting timer again.
    timer_restarts: bool = False
    # The number of a sensor that starts muting on its own.
    mutes_on_sensor: int | None = None
    # Muting lasts until every sensor is free.
    holds_until_all_free: bool = False
    # After muting has ended, a sensor that is covered again starts it again.
    rearms: bool = False
    # Muting starts although the protective field is already interrupted.
    mutes_occupied_field: bool = False
    # Any two of four sensors start muting, in any order and direction.
    ignores_order: bool = False
    # The discrepancy time of the exit pair is not monitored.
    ignores_exit_discrepancy: bool = False
    # Muting continues when the last exit sensor becomes free too early.
    ignores_last_sensor: bool = False
    # Factor: the time after which the override ends.
    max_override_time: float = 1.0
    # The override stays on after it is released, for as long as a sensor is covered.
    override_latches: bool = False
    # The override works with no sensor covered.
    override_without_load: bool = False
    # Factor: the longest dropout of a sensor that does not end the muting.
    sensor_gap: float = 1.0
    # Muting lasts for as long as the field is interrupted, even with all sensors free.
    field_holds_muting: bool = False
    # Factor: the time for which exit-only muting goes on after a sensor has gone free.
    hold_time: float = 1.0
    # The hold goes on when the field is clear again.
    hold_ignores_field: bool = False
    # Each change of a sensor starts hold_time again.
    hold_restarts: bool = False
    # After a stop of the conveyor, the timers stay suspended until all sensors are free.
    timers_stay_suspended: bool = False
    # The curtain is muted whenever the conveyor stands.
    conveyor_stop_mutes: bool = False
    # Seconds within which a second press of reset is the override.
    double_reset_time: float = 4.0
    # Every press of reset is the override.
    single_reset_overrides: bool = False
