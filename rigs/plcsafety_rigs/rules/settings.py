"""One test's roles, limits and options, as a rule reads them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.errors import RuleError
from plcsafety_rigs.rules.spec import Spec


@dataclass(frozen=True, slots=True)
class Settings:
    """Every method raises for a name that the spec does not declare, so a misspelt name cannot read as "not given".

    Attributes:
        roles: Those that the trace has, or that the rig can act on.
    """

    spec: Spec
    test: Test
    roles: Collection[str]

    def has(self, role: str) -> bool:
        return self.spec.role(role).name in self.roles

    def is_stated(self, limit: str) -> bool:
        return self.spec.limit(limit).name in self.test.limits

    def limit(self, name: str) -> float:
        """The stated value or the default, but never more than its standard allows."""
        declared = self.spec.limit(name)
        value: float | None = self.test.limits.get(name, declared.default)
        if value is None:
            raise RuleError(f"the limit '{name}' is not stated, and {self.spec.name} gives it no default")
        return value if declared.at_most is None else min(value, declared.at_most)

    @property
    def response_time(self) -> float:
        return self.limit("response_time")

    def without_limits(self, *names: str) -> Self:
        removed = {self.spec.limit(name).name for name in names}
        limits = {name: value for name, value in self.test.limits.items() if name not in removed}
        return replace(self, test=self.test.model_copy(update={"limits": limits}))
