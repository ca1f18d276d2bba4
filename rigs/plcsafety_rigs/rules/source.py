"""Where a requirement comes from, and how well that source is known."""

from dataclasses import dataclass
from typing import Self

from plcsafety_rigs.rules.errors import RuleError


@dataclass(frozen=True, slots=True)
class Source:
    """Make one with `recalled`, `quoted` or `own`, so that it says how it is known."""

    reference: str
    how_known: str

    def __post_init__(self) -> None:
        if not self.reference.strip() or not self.how_known.strip():
            raise RuleError("a source needs its reference, and must say how it is known")

    @classmethod
    def recalled(cls, reference: str) -> Self:
        """The clause's text was not seen."""
        return cls(reference, "recalled")

    @classmethod
    def quoted(cls, reference: str, by: str) -> Self:
        """The clause's text was not seen, but another document that reports it was."""
        return cls(reference, f"as reported by {by}")

    @classmethod
    def own(cls, reason: str) -> Self:
        """No standard asks for it."""
        return cls(reason, "plcsafety's own rule")

    def __str__(self) -> str:
        return f"{self.reference} ({self.how_known})"
