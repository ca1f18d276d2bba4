"""An entry of the fault catalogue, and the tests in which it can be detected."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from plcsafety.project.tests import Test
from plcsafety_simulators.traits import Traits

Condition = Callable[[Test], bool]
# The columns are: name, kind, scope, the checks that detect it, the traits that differ, description.
Row = tuple[str, str, "Scope", str, dict[str, Any], str]
NEVER = math.inf


@dataclass(frozen=True, slots=True)
class Scope:
    """The tests in which a fault can be detected.

    Attributes:
        procedures: The procedures of those tests. If it is empty, `assess --live` detects the fault.
        needs: What else a test must have, as text for the user.
        fits: Whether a test has that.
    """

    procedures: tuple[str, ...]
    needs: str = ""
    fits: Condition = lambda test: True

    def having(self, key: str) -> "Scope":
        """Return the scope of these procedures' tests that have this role or limit."""
        return Scope(self.procedures, key, lambda test: key in test.signals or key in test.limits)

    def where(self, needs: str, fits: Condition) -> "Scope":
        """Return the scope of these procedures' tests that meet the condition."""
        return Scope(self.procedures, needs, fits)


@dataclass(frozen=True, slots=True)
class Fault:
    """One entry of the catalogue.

    Attributes:
        name: The public id, as `--fault` takes it.
        kind: "wiring", "logic", "timing", "modules" or "communication".
        caught_by: The id of the check that detects it: one for each procedure of the scope, or
            one for all. For a fault of a device, it is the code of the finding.
        traits: The machine that has this fault.
    """

    name: str
    kind: str
    description: str
    scope: Scope
    caught_by: tuple[str, ...]
    traits: Traits

    def shows_in(self, test: Test) -> bool:
        return test.procedure in self.scope.procedures and self.scope.fits(test)

    def check_for(self, procedure: str) -> str:
        if len(self.caught_by) == 1:
            return self.caught_by[0]
        return self.caught_by[self.scope.procedures.index(procedure)]

    @property
    def verdict(self) -> str:
        """The verdict that the fault causes, of the check or of the safety function."""
        if self.scope.procedures:
            return "inconclusive" if self.traits.outage else "fail"
        return "unknown" if self.traits.cpu in ("stop", "no heartbeat", "no put/get", "optimised") else "not-met"

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "description": self.description,
            "procedures": list(self.scope.procedures),
            "needs": self.scope.needs,
            "caught_by": list(self.caught_by),
            "verdict": self.verdict,
        }
