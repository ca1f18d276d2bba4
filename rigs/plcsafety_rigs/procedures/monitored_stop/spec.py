import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common.spec import objections

_AXIS = re.compile(r"position(_[0-9]+)?")


def _needs(test: Test, present: Collection[str]) -> dict[str, bool]:
    return {"reset": test.resume == "manual" or test.stop_category < 2, "standstill_tolerance": "position" in present}


def _ignores(test: Test, present: Collection[str]) -> Collection[str]:
    return () if "standstill_tolerance" in test.limits else ("position", *axes_among(present))


def axes_among(roles: Iterable[str]) -> list[str]:
    return [role for role in roles if _AXIS.fullmatch(role)]


def _of_test(test: Test) -> Vocabulary:
    """Each further axis of `position` is a role."""
    stated = dict.fromkeys(axes_among((*test.observe, *test.columns)))
    further = tuple(role for role in stated if role != "position") if "position" in stated else ()
    return replace(VOCABULARY, outputs=VOCABULARY.outputs + further, analog=VOCABULARY.analog | {*further})


VOCABULARY = Vocabulary(
    inputs=("operator_inside", "robot_inside", "disturbance", "reset"),
    outputs=("speed", "position", "drive_power"),
    limits={
        "stop_time": "duration",
        "response_time": "duration",
        "standstill_speed": "speed",
        "standstill_tolerance": "length",
        "test_pulse": "duration",
    },
    checks=(
        *("stop-on-entry", "robot-entry", "standstill-held", "motion-trips", "stop-category", "resume"),
        "continues-outside",
    ),
    optional=frozenset({"disturbance", "position", "test_pulse"}),
    analog=frozenset({"speed", "position", "disturbance"}),
    options=("stop_category", "resume"),
    needs=_needs,
    ignores=_ignores,
    objections=objections,
    untimed=frozenset({"reset"}),
    rig_only=frozenset({"disturbance", "reset"}),
    self_acting=frozenset({"robot_inside"}),
    between={"stop_time": ()},
    of_test=_of_test,
)
