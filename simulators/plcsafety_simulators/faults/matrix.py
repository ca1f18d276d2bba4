"""Faults of a cause-and-effect matrix."""

from plcsafety_simulators.faults.entry import Row, Scope
from plcsafety_simulators.logic.matrix import wiring_of


def _cross(defect: str, needs: str = "") -> Scope:
    return Scope(("matrix",), needs, lambda test: wiring_of(test, defect) is not None)


# fmt: off
ROWS: list[Row] = [
    ("outputs-swapped", "wiring", _cross("swapped", "two effects that differ"), "effects", {"cross": "swapped"},
     "The first effect and the next that differs from it are swapped"),
    ("cross-missing", "logic", _cross("missing"), "effects", {"cross": "missing"},
     "The first cross of the matrix was never programmed"),
    ("cross-extra", "logic", _cross("extra", "an empty cell"), "unaffected", {"cross": "extra"},
     "The first empty cell of the matrix switches off too"),
]
# fmt: on
