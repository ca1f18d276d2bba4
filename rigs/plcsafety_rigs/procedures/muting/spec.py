from collections.abc import Collection

from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common import spec as guarding

SENSORS = ("sensor_1", "sensor_2", "sensor_3", "sensor_4")


def _needs(test: Test, present: Collection[str]) -> dict[str, bool]:
    return {
        **dict.fromkeys(SENSORS[2:], test.arrangement != "two-sensor"),
        "reset": test.restart == "manual",
        "override": "max_override_time" in test.limits,
        "discrepancy_time": test.arrangement != "four-sequential",  # SF_MutingSeq has none
    }


def _ignores(test: Test, present: Collection[str]) -> Collection[str]:
    return SENSORS[2:] if test.arrangement == "two-sensor" else ()


def _objections(test: Test) -> guarding.Objections:
    yield from guarding.field_objections(test)
    if test.arrangement == "two-sensor" and (
        test.signals.keys() & {*SENSORS[2:]} or "direction" in test.model_fields_set
    ):
        yield ("arrangement",), "sensor_3, sensor_4 and direction need four-parallel or four-sequential."


VOCABULARY = Vocabulary(
    inputs=("curtain_clear", *SENSORS, "muting_enable", "override", "reset"),
    outputs=("output_on", "muting_lamp"),
    limits={
        "response_time": "duration",
        "discrepancy_time": "duration",
        "max_muting_time": "duration",
        "max_override_time": "duration",
        **guarding.OPTIONAL_LIMITS,
    },
    checks=(
        *("unmuted-stop", "valid-passage", "single-sensor", "discrepancy", "muting-end", "muting-timeout"),
        *("rearm", *guarding.RESTART_CHECKS, "lamp", "muting-enable", "override", "reset-pulse", "sequence"),
        "safety-distance",
    ),
    optional=frozenset({"muting_enable", "muting_lamp", "max_override_time", *guarding.OPTIONAL_LIMITS}),
    options=("distance", "arrangement", "direction", "restart"),
    needs=_needs,
    ignores=_ignores,
    objections=_objections,
    untimed=frozenset({"reset", "muting_lamp", "muting_enable"}),
    rig_only=frozenset({"reset"}),
    between={"discrepancy_time": ("curtain_clear", *SENSORS, "override"), "reset_min_time": ("reset",)},
)
