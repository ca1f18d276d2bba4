"""The traits of a simulated machine: the settings that say how it is built.

The defaults give a correct machine. Each fault in `faults.py` changes one or two traits.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class Traits:
    """How a simulated machine is built. The comment above each trait gives its unit and meaning.

    A "factor" multiplies the test's limit of the same name, unless another limit is named.
    A factor of 1.0 is exactly at the limit, and `math.inf` switches the monitoring off.
    """

    # Makes the user's own scan function. It replaces all traits except those of the devices.
    logic: Callable[[], Any] | None = None

    # --- Differences between correct machines

    # Factor of the response time that is left after the signals' update times: one PLC scan.
    scan_cycle: float = 0.05
    # Factor of the response time that is left after the update times: the output's delay.
    response_time: float = 0.3
    # The edge of the reset signal that restarts the machine.
    restart_edge: Literal["falling", "rising"] = "falling"
    # After a sensor error or a channel discrepancy, it stays off until all is free and reset.
    locks_out: bool = False
    # The sensor at which the muting timer starts.
    timer_starts: Literal["second sensor", "first sensor"] = "second sensor"
    # Seconds of extra delay when the output comes on.
    start_delay: float = 0.0

    # --- Wiring and outputs

    # For each role that is stuck, the value that the logic always reads or writes.
    stuck: Mapping[str, bool] = field(default_factory=dict)
    # Two input roles with a short circuit between them. Both read true if either is true.
    bridged: tuple[str, str] | None = None
    # Factor of response_time by which a late stop exceeds the limit. At 0, no stop is late.
    late_by: float = 0.0
    # Only every n-th stop is late.
    late_every: int = 1
    # A stop is late only when this channel opens alone.
    late_channel: str | None = None

    # --- Restart

    # Seconds after the end of the demand at which it restarts with no reset.
    restarts_after: float | None = None
    # The level of the reset signal restarts it, so a jammed button does too.
    reset_by_level: bool = False
    # A reset during the demand is stored, and restarts it when the demand ends.
    remembers_reset: bool = False
    # The output is on while reset is pressed, even during a demand.
    reset_overrides_demand: bool = False
    # Factor: the shortest reset pulse that it accepts.
    reset_min_time: float = 1.0
    # Factor: the longest reset pulse that it accepts.
    reset_max_time: float = 1.0
    # It starts only while the contactors' feedback circuit is closed.
    checks_feedback: bool = True
    # It detects a discrepancy between the two channels.
    checks_channels: bool = True
    # The first start after power-on needs no reset.
    starts_unasked_at_first: bool = False
    # After both channels were open, one closed channel is enough to start.
    runs_on_one_channel: bool = False

    # --- Muting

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

    # --- Robot

    # Factor of the stop time that is left after all delays: braking from working speed.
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

    # --- Two-hand controls and enabling devices

    # Factor: the longest time between the two buttons.
    synchronous_time: float = 1.0
    # It restarts with no full release: from one button held, or back from pressed through.
    restarts_half_released: bool = False

    # --- Guard locking

    # Seconds after the request at which it unlocks. The standstill signal is then ignored.
    unlocks_after: float | None = None
    # An unlock request does not switch the output off.
    runs_while_unlocking: bool = False

    # --- Limited speed

    # Factor: the speed at which the monitor trips.
    max_speed: float = 1.0
    # Factor: the time from the selection of limited speed to the start of monitoring.
    settle_time: float = 1.0

    # --- Cause and effect matrix

    # A defect in the matrix: two effects are swapped, or one cross is missing or extra.
    cross: Literal["swapped", "missing", "extra"] | None = None

    # --- Devices

    # What is wrong with the module that `hardware.fault_target` chooses.
    module: Literal["standard", "missing", "faulty", "passivated"] | None = None
    # What is wrong with the CPU, or with access to its status block.
    cpu: Literal["stop", "safety mode off", "other program", "no heartbeat", "no put/get", "optimised"] | None = None
    # The fault signal of every part is on.
    fault_signals: bool = False
    # After each stop, the outputs cannot be read for four response times.
    outage: bool = False
