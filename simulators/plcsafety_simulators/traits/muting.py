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
