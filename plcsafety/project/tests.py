"""Tests, and the vocabulary of each procedure: its roles, limits, options and checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from plcsafety.project.model import Model
from plcsafety.project.quantities import (
    Duration,
    Integer,
    Interval,
    Length,
    Names,
    SignalValue,
    Text,
    any_case,
    show_duration,
)

Restart = Annotated[Literal["manual", "automatic"], any_case()]
Kind = Literal["duration", "speed", "length", "number"]


class Distance(Model):
    resolution: Length = Field(description="Detection capability, mm")
    installed: Length = Field(description="Distance from the field to the hazard, mm")
    run_down_time: Duration = Field(description="From output off to standstill; 0 s if the output shows it")


class Test(Model):
    """Once the project is loaded, `limits` are numbers: seconds, mm and mm/s."""

    __test__: ClassVar[bool] = False

    name: Text | None = None
    procedure: Text = Field(description="muting, monitored_stop, stop, or the name of an installed procedure")
    function: Text
    limits: dict[str, Any] = {}
    observe: dict[str, Text] = Field({}, description="role: signal")
    drive: dict[str, Text] = Field({}, description="role: signal")
    prepare: dict[str, SignalValue] = Field({}, description="signal: value, held for the run")
    interval: Interval | None = None
    waive: dict[str, Text] = Field({}, description="check: reason")
    checklist: Names = Field((), description="Manual steps, each answered yes or no")
    distance: Distance | None = None
    arrangement: Annotated[Literal["two-sensor", "four-parallel", "four-sequential"], any_case()] = "two-sensor"
    direction: Annotated[Literal["both", "forward", "backward"], any_case()] = "both"
    restart: Restart = "manual"
    stop_category: Annotated[Integer, Field(ge=0, le=2)] = 2
    resume: Restart = "automatic"

    @property
    def signals(self) -> dict[str, str]:
        """Role to signal. Where a role is both driven and observed, what is observed counts."""
        return {**self.drive, **self.observe}


OPTIONS = ("distance", "arrangement", "direction", "restart", "stop_category", "resume")


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """What a procedure's tests may say. `inputs` are acted on, `outputs` are the machine's answer."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    limits: Mapping[str, Kind]
    checks: tuple[str, ...]
    optional: frozenset[str] = frozenset()  # roles and limits that a test can do without
    analog: frozenset[str] = frozenset()
    options: tuple[str, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return self.inputs + self.outputs


_RESTART_CHECKS = ("restart-interlock", "reset-edge")
_RESET_LIMITS: dict[str, Kind] = {"reset_min_time": "duration", "reset_max_time": "duration"}
SENSORS = ("sensor_1", "sensor_2", "sensor_3", "sensor_4")

BUILT_IN = {
    "muting": Vocabulary(
        inputs=("curtain_clear", *SENSORS, "muting_enable", "override", "reset"),
        outputs=("output_on", "muting_lamp"),
        limits={
            "response_time": "duration",
            "discrepancy_time": "duration",
            "max_muting_time": "duration",
            "max_override_time": "duration",
            **_RESET_LIMITS,
        },
        checks=(
            *("unmuted-stop", "valid-passage", "single-sensor", "discrepancy", "muting-end", "muting-timeout"),
            *("rearm", *_RESTART_CHECKS, "lamp", "muting-enable", "override", "reset-pulse", "sequence"),
            "safety-distance",
        ),
        optional=frozenset(
            {"sensor_3", "sensor_4", "muting_enable", "override", "muting_lamp", "max_override_time", *_RESET_LIMITS}
        ),
        options=("distance", "arrangement", "direction", "restart"),
    ),
    "monitored_stop": Vocabulary(
        inputs=("operator_inside", "robot_inside", "disturbance", "reset"),
        outputs=("speed", "position", "drive_power"),
        limits={
            "stop_time": "duration",
            "response_time": "duration",
            "standstill_speed": "speed",
            "standstill_tolerance": "length",
        },
        checks=(
            *("stop-on-entry", "robot-entry", "standstill-held", "motion-trips", "stop-category", "resume"),
            "continues-outside",
        ),
        optional=frozenset({"disturbance", "reset", "position", "standstill_tolerance"}),
        analog=frozenset({"speed", "position", "disturbance"}),
        options=("stop_category", "resume"),
    ),
    "stop": Vocabulary(
        inputs=("guard_clear", "channel_1", "channel_2", "feedback_closed", "reset"),
        outputs=("output_on",),
        limits={"response_time": "duration", **_RESET_LIMITS},
        checks=("stop", "each-channel", *_RESTART_CHECKS, "feedback", "reset-pulse", "safety-distance"),
        optional=frozenset({"guard_clear", "channel_1", "channel_2", "feedback_closed", *_RESET_LIMITS}),
        options=("distance", "restart"),
    ),
}


def required_limits(test: Test, vocabulary: Vocabulary) -> list[str]:
    optional = set(vocabulary.optional)
    if test.arrangement == "four-sequential":
        optional.add("discrepancy_time")  # SF_MutingSeq has none
    if "position" in test.signals:
        optional.discard("standstill_tolerance")
    return [limit for limit in vocabulary.limits if limit not in optional]


def required_roles(test: Test, vocabulary: Vocabulary, present: set[str]) -> list[str]:
    """The roles this test cannot do without, given its options, its limits and the roles that are there."""
    roles = {role for role in vocabulary.roles if role not in vocabulary.optional}
    if test.restart == "automatic":
        roles.discard("reset")
    if test.arrangement != "two-sensor":
        roles |= {"sensor_3", "sensor_4"}
    if test.procedure == "stop":
        roles |= {"channel_1", "channel_2"} if present & {"channel_1", "channel_2"} else {"guard_clear"}
    if test.procedure == "monitored_stop" and (test.resume == "manual" or test.stop_category < 2):
        roles.add("reset")
    if "max_override_time" in test.limits and test.procedure == "muting":
        roles.add("override")
    return [role for role in vocabulary.roles if role in roles]


def response_time(test: Test, vocabulary: Vocabulary) -> float:
    """The shortest time that a recording must resolve."""
    durations = [value for name, value in test.limits.items() if vocabulary.limits[name] == "duration"]
    return float(test.limits.get("response_time") or min(durations, default=0.1))


def show_limits(limits: Mapping[str, float], vocabulary: Vocabulary | None) -> str:
    def shown(name: str, value: float) -> str:
        kind = vocabulary.limits.get(name) if vocabulary else None
        unit = {"speed": " mm/s", "length": " mm"}.get(kind or "", "")
        return f"{name} {show_duration(value) if kind == 'duration' else f'{value:g}{unit}'}"

    return ", ".join(shown(name, value) for name, value in limits.items())
