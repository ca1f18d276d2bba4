"""A part together with the figures that count for it, and the source of each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from plcsafety.components.component import Kind
from plcsafety.findings import Finding
from plcsafety.inventory import Place
from plcsafety.project.parts import RATE_FAMILIES, file_key
from plcsafety.project.project import Project

# Every key from which a failure rate can be calculated.
RATE_KEYS = frozenset(key for family in RATE_FAMILIES for key in family)


@dataclass(frozen=True, slots=True)
class RatedPart:
    """A part of the project, with the library's figures and the project's own merged.

    Attributes:
        values: The part's keys and figures. A key that is not known is left out. Times are in seconds.
        sources: The origin of each value that was not typed in the project.
        black_channel: If the part is a black channel, the source that says so.
        remark: The library's remark on the use case.
        kind: The kind of its module, if that is known.
        place: Its device, and its station and slot there.
        claim_lowered: Whether the part's own SIL has lowered the library's PL, or the reverse.
    """

    name: str
    project: Project
    values: Mapping[str, Any]
    sources: Mapping[str, str] = field(default_factory=dict)
    black_channel: str | None = None
    remark: str | None = None
    findings: tuple[Finding, ...] = ()
    order_number: str | None = None
    kind: Kind | None = None
    place: tuple[str, Place] | None = None
    claim_lowered: bool = False

    @property
    def unconfirmed(self) -> bool:
        """Whether its figures have not been compared with the manufacturer's document."""
        return any(finding.code == "figures-unconfirmed" for finding in self.findings)

    def source(self, key: str) -> str:
        """Return where the value of `key` comes from: a library entry, a counter or a project line."""
        if key in self.sources:
            return self.sources[key]
        line = self.project.cite(("parts", self.name, file_key(key)))
        return f"{self.values['source']} ({line})" if "source" in self.values else line

    @property
    def has_rates(self) -> bool:
        return not RATE_KEYS.isdisjoint(self.values)

    @property
    def is_ready_made(self) -> bool:
        """Whether the part is rated by a declared PFH or PFD, and not calculated from failure rates.

        A declared figure has priority over a rate. The exception is a rate in the project, which
        has priority over a library's figure.
        """
        if not self.has_rates:
            return True
        declared = [key for key in ("pfh", "pfd") if key in self.values]
        if any(key in self.values and key not in self.sources for key in RATE_KEYS):
            return any(key not in self.sources for key in declared)
        return bool(declared)
