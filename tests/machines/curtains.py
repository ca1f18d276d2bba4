"""Light curtains with muting."""

from machines.builders import DISTANCE, FOUR, RESET_LIMITS, TWO, muting, without_limit

MACHINES = {
    "two-sensor": muting(),
    "two-sensor-all-options": muting(
        [*TWO, "muting_enable", "override"], {**RESET_LIMITS, "max_override_time": "2 s"}, distance=DISTANCE
    ),
    "two-sensor-automatic": muting(TWO[:3], restart="automatic"),
    "four-parallel": muting(FOUR, arrangement="four-parallel"),
    "four-parallel-backward": muting(FOUR, arrangement="four-parallel", direction="backward"),
    "four-sequential": without_limit(muting(FOUR, arrangement="four-sequential"), "discrepancy_time"),
    "four-sequential-forward": muting(FOUR, arrangement="four-sequential", direction="forward"),
    "exit-only": muting(limits={"hold_time": "2 s", "max_muting_time": "6 s"}, arrangement="exit-only"),
    "two-sensor-gap": muting([*TWO, "conveyor_running"], {"sensor_gap": "600 ms"}),
    "two-sensor-double-reset": muting(
        limits={"sensor_gap": "600 ms", "max_override_time": "2 s"},
        muting_ends="last-sensor",
        override_by="double-reset",
    ),
}
