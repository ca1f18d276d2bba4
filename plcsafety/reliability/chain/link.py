"""One link of a chain: what goes into its calculation, and what comes out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from plcsafety.errors import InputError
from plcsafety.findings import Finding, doubt, warning
from plcsafety.project.functions import Architecture, Subsystem
from plcsafety.project.project import Project
from plcsafety.project.quantities import HOUR, YEAR, show_duration
from plcsafety.reliability.bands import below
from plcsafety.reliability.chain.claims import BROKEN, Limit, ceilings, of_category, tightest
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.rates import Rates, rates
from plcsafety.reliability.worksheet import CalculationStep, Missing, Term, Worksheet

if TYPE_CHECKING:
    from plcsafety.reliability.methods.annex_k import AnnexK

T = TypeVar("T")
HFT: Mapping[Architecture, int] = {"1oo1": 0, "2oo2": 0, "1oo2": 1, "2oo3": 1, "1oo3": 2}
_LEAST_BETA = 0.005  # IEC 61508-6, Table D.4
_ENOUGH_TESTS = 100  # for each demand: IEC 61508-2, 7.4.4.1.4
_SLOWEST_TEST = 87.6 * HOUR  # a hundredth of a year, the longest time between demands in high demand


class UnfitData(InputError):
    """The project is wrong for the method that was asked for, though another may take it."""


@dataclass(frozen=True, slots=True)
class Link:
    """`lacks` says, for `pfh`, `pfd` and `limit`, what would settle the one that is None."""

    id: str
    structure: str
    pfh: float | None = None
    pfd: float | None = None
    limit: Limit | None = None
    redundant: bool | None = None
    pfh_max: float | None = None
    method: str | None = None
    channels: tuple[tuple[str, ...], ...] = ()
    uses_interval: bool = False
    lacks: Mapping[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    steps: tuple[CalculationStep, ...] = ()


@dataclass(slots=True)
class Calculation:
    """A subsystem on its way through a method."""

    project: Project
    name: str
    settings: Subsystem
    channels: Sequence[Sequence[RatedPart]]
    test_channel: Sequence[RatedPart]
    method: str
    low_demand: bool
    annex_k: "Callable[[], AnnexK]"
    sheet: Worksheet = field(default_factory=Worksheet)
    lacks: dict[str, str] = field(default_factory=dict)

    @property
    def parts(self) -> list[RatedPart]:
        return [part for channel in self.channels for part in channel]

    @property
    def category(self) -> str | None:
        """The subsystem's, or that of its only part."""
        return self.settings.category or (self.parts[0].values.get("category") if len(self.parts) == 1 else None)

    @property
    def _has_category_2s_rule(self) -> bool:
        """High demand is at least one a year, so that many tests must fit into a year."""
        interval, tests = self.settings.diagnostic_test_interval, self.settings.tests_per_demand
        return self.category == "2" and tests is not None and not below(YEAR, tests * (interval or 0.0))

    def _too_seldom_tested(self) -> str | None:
        interval, tests = self.settings.diagnostic_test_interval, self.settings.tests_per_demand
        if self.low_demand or self._has_category_2s_rule:
            return None
        if interval is not None and below(_SLOWEST_TEST, interval):
            return f"a diagnostic_test_interval of {show_duration(interval)} is above 87.6 h"
        return f"{tests:g} tests_per_demand are below 100" if tests is not None and tests < _ENOUGH_TESTS else None

    def rates(self, part: RatedPart) -> Rates:
        """With no second channel, a test that comes after the demand has detected nothing."""
        found, why = rates(self.sheet, part), self._too_seldom_tested()
        if why is None or HFT[self.architecture()] or not found.detected.value:
            return found
        message = (
            f"With HFT 0, {why}, so detected failures count as dangerous (IEC 61508-2, 7.4.4.1.4). "
            "Test more often, or add a second channel."
        )
        self.sheet.findings.append(warning("slow-diagnostics", self.name, message))
        unnoticed = self.sheet.let(f"λDU'({part.name})", found.undetected + found.detected, "/h")
        return Rates(unnoticed, self.sheet.let(f"λDD'({part.name})", 0.0, "/h", why), found.safe)

    def _key(self, key: str) -> tuple[str, ...]:
        # A part that stands alone in a chain is a single channel with the project's defaults.
        return ("subsystems", self.name, key) if self.name in self.project.subsystems else ("defaults", key)

    def cite(self, key: str) -> str:
        return self.project.cite(self._key(key))

    def unfit(self, key: str, message: str) -> UnfitData:
        return UnfitData(f"{self.project.document.where(self._key(key))}: {message}")

    def missing(self, key: str) -> Missing:
        where = f"the subsystem '{self.name}' or to " if self.name in self.project.subsystems else ""
        return Missing(f"Add '{key}' to {where}'defaults'.")

    def setting(self, key: str, symbol: str, unit: str = "") -> Term:
        value = getattr(self.settings, key)
        if value is None:
            raise self.missing(key)
        return self.sheet.let(symbol, value / HOUR if unit == "h" else value, unit, self.cite(key))

    def beta(self) -> Term:
        if self.settings.beta is None:
            raise self.unfit("beta", "a redundant subsystem needs 'beta', its share of common-cause failures. Add it.")
        if below(self.settings.beta, _LEAST_BETA):
            message = (
                f"No table gives a beta of {100 * self.settings.beta:g} %: the best is 0.5 %. "
                "Score it by IEC 61508-6, Annex D."
            )
            self.sheet.findings.append(doubt("implausible-figure", self.name, message))
        return self.setting("beta", "β")

    def architecture(self) -> Architecture:
        """The stated one, or the one that the category implies."""
        if len(self.channels) == 1:
            return "1oo1"
        if self.settings.architecture:
            return self.settings.architecture
        if len(self.channels) == 2 and self.settings.category in ("3", "4"):
            return "1oo2"
        raise self.missing("architecture")

    def attempt(self, what: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except Missing as missing:
            self.lacks[what] = str(missing)
            return None

    def link(
        self,
        structure: str,
        *,
        pfh: Term | None = None,
        pfd: Term | None = None,
        limit: Limit | None = None,
        redundant: bool | None = None,
        pfh_max: float | None = None,
    ) -> Link:
        """The result, with `limit` held down to what the subsystem and its parts declare."""
        if limit:
            own = [Limit.declared(self.settings.sil, self.settings.pl, f"declared ({self.cite('sil')})")]
            own += [Limit.of_part(part, f"{part.name}'s own claim limit") for part in self.parts]
            stated = [*of_category(self.settings.category, self.name), *ceilings(self.parts), *filter(None, own)]
            stated += [BROKEN] * any(finding.code == "category-rule" for finding in self.sheet.findings)
            limit = tightest([limit, *stated])
        tests = self.settings.tests_per_demand
        if pfh and self._has_category_2s_rule and tests and below(tests, _ENOUGH_TESTS) and self.method != "iso13849":
            pfh = self.sheet.let("PFH of Category 2", 1.1 * pfh, "/h")
        return Link(
            self.name,
            structure,
            pfh.value if pfh else None,
            pfd.value if pfd else None,
            limit,
            redundant,
            pfh_max,
            self.method,
            tuple(tuple(part.name for part in channel) for channel in self.channels),
            "T" in self.sheet.steps,
            self.lacks,
            tuple(dict.fromkeys(self.sheet.findings)),
            tuple(self.sheet.steps.values()),
        )

    def nothing(self, reason: str) -> Link:
        self.lacks |= dict.fromkeys(("pfh", "pfd", "limit"), reason)
        return self.link(f"{len(self.channels)} channels")
