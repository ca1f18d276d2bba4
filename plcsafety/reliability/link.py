"""One link of a chain: what goes into its calculation, and what comes out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from plcsafety.errors import InputError
from plcsafety.findings import Finding
from plcsafety.project.functions import Architecture, Subsystem
from plcsafety.project.project import Project
from plcsafety.project.quantities import HOUR
from plcsafety.reliability.bands import PL_OF_SIL, both_limits
from plcsafety.reliability.parts import RatedPart
from plcsafety.reliability.worksheet import Missing, Step, Term, Worksheet

if TYPE_CHECKING:
    from plcsafety.reliability.annex_k import AnnexK

T = TypeVar("T")
HFT: Mapping[Architecture, int] = {"1oo1": 0, "2oo2": 0, "1oo2": 1, "2oo3": 1, "1oo3": 2}


class UnfitData(InputError):
    """The project is wrong for the method that was asked for, though another may take it."""


@dataclass(frozen=True, slots=True)
class Limit:
    """The most that may be claimed, whatever the figure: a SIL, a PL rank, and what sets them."""

    sil: int
    pl: int
    reason: str

    @classmethod
    def of_sil(cls, sil: int, reason: str) -> "Limit":
        return cls(sil, PL_OF_SIL[sil], reason)

    @classmethod
    def declared(cls, sil: int | None, pl: str | None, reason: str) -> "Limit | None":
        limits = both_limits(sil, pl)
        return cls(*limits, reason) if limits else None


def tightest(limits: Sequence[Limit]) -> Limit:
    reason = min(limits, key=lambda limit: (limit.sil, limit.pl)).reason
    return Limit(min(limit.sil for limit in limits), min(limit.pl for limit in limits), reason)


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
    steps: tuple[Step, ...] = ()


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
            own += [
                Limit.declared(part.values.get("sil"), part.values.get("pl"), f"{part.name}'s own claim limit")
                for part in self.parts
            ]
            limit = tightest([limit, *filter(None, own)])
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
            tuple(self.sheet.findings),
            tuple(self.sheet.steps.values()),
        )

    def nothing(self, reason: str) -> Link:
        self.lacks |= dict.fromkeys(("pfh", "pfd", "limit"), reason)
        return self.link(f"{len(self.channels)} channels")
