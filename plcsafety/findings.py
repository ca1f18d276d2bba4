"""A finding is an error, a warning or a note that goes with a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]
_SEVERITY_ORDER = {"error": 0, "warning": 1, "note": 2}


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that an engineer should know about a result.

    Attributes:
        code: The public id of this kind of finding, such as "module-missing".
        severity: An error makes the affected safety functions "not met".
        subject: The name of the part, device, function or test that it is about.
        doubt: Something needed is not known, so the affected functions cannot be "met".
    """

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
    """Return a warning that also makes the verdict "unknown"."""
    return Finding(code, "warning", subject, message, doubt=True)


def warning(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "warning", subject, message)


def note(code: str, subject: str, message: str) -> Finding:
    return Finding(code, "note", subject, message)


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Remove duplicates, and sort by severity: errors, doubts, other warnings, notes."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: (_SEVERITY_ORDER[f.severity], not f.doubt)))
