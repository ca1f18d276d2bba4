"""Findings: what an engineer should know about a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]
_ORDER = {"error": 0, "warning": 1, "note": 2}


@dataclass(frozen=True, slots=True)
class Finding:
    """An error makes what it touches not met; `doubt` makes it unknown."""

    code: str
    severity: Severity
    subject: str
    message: str
    doubt: bool = False

    def to_json(self) -> dict[str, str]:
        return {"code": self.code, "severity": self.severity, "subject": self.subject, "message": self.message}


def error(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "error", subject, message)


def doubt(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "warning", subject, message, doubt=True)


def warning(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "warning", subject, message)


def note(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "note", subject, message)


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each finding once, the gravest first."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: (_ORDER[f.severity], not f.doubt)))
