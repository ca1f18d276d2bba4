"""Faults of a cause-and-effect matrix."""

from plcsafety.project.tests import Test
from plcsafety_simulators.faults.entry import Row, Scope
from plcsafety_simulators.logic.matrix import wiring_of


def _cross(defect: str, needs: str = "") -> Scope:
    return Scope(("matrix",), needs, lambda test: wiring_of(test, defect) is not None)


def _has_zones(test: Test) -> bool:
    return len({effect.reset for effect in test.effects.values()}) > 1


_ZONES = Scope(("matrix",), "two resets", _has_zones)
_WITH_TESTS_RESET = _ZONES.where("reset, and an effect's own", lambda t: _has_zones(t) and "reset" in t.signals)

# fmt: off
ROWS: list[Row] = [
    ("outputs-swapped", "wiring", _cross("swapped", "two effects that differ"), "effects", {"cross": "swapped"},
     "The first effect and the next that differs from it are swapped"),
    ("cross-missing", "logic", _cross("missing"), "effects", {"cross": "missing"},
     "The first cross of the matrix was never programmed"),
    ("cross-extra", "logic", _cross("extra", "an empty cell"), "unaffected", {"cross": "extra"},
     "The first empty cell of the matrix switches off too"),
    ("resets-shared", "logic", _ZONES, "reset-zone", {"resets": "shared"},
     "Each reset restarts every zone"),
    ("main-reset-restarts-zone", "logic", _WITH_TESTS_RESET, "reset-zone", {"resets": "the test's reset too"},
     "The main reset also restarts a zone that has its own"),
]
# fmt: on
