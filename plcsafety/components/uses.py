"""Choosing among a component's use cases."""

import re
from collections.abc import Sequence

from plcsafety.components.component import Component, Use
from plcsafety.reading.text import fold

_VERSION = r"v?\s*(\d+(?:\.\d+)*)"


def _version(digits: str) -> tuple[int, ...]:
    return (*map(int, digits.split(".")), 0, 0, 0)[:4]


def covers(span: str | None, revision: str | None) -> bool:
    """Whether a library's `>= V2.0` or `V3.0 - V3.1` may hold for a revision. What is unclear may."""
    own = re.fullmatch(_VERSION, (revision or "").strip().lower())
    if not span or not own:
        return True
    version, span = _version(own[1]), span.strip().lower()
    if match := re.fullmatch(rf"(>=?|<=?|=|)\s*{_VERSION}", span):
        bound = _version(match[2])
        up_to = version[: match[2].count(".") + 1] <= bound[: match[2].count(".") + 1]
        tests = {">=": version >= bound, ">": version > bound, "<=": up_to, "<": version < bound}
        return tests.get(match[1], version >= bound and up_to)
    if match := re.fullmatch(rf"{_VERSION}\s*-\s*{_VERSION}", span):
        return covers(f">= {match[1]}", revision) and covers(f"<= {match[2]}", revision)
    return True


def matching_uses(component: Component, labels: Sequence[str], revision: str | None) -> list[Use]:
    """The uses that carry all `labels`. The library's own keys win over their translations."""
    wanted = set(map(fold, labels))
    uses = [use for use in component.uses if covers(use.revision, revision)]
    exact = [use for use in uses if wanted <= set(map(fold, use.labels))]
    return exact or [use for use in uses if wanted <= use.translations | set(map(fold, use.labels))]


def describe(use: Use) -> str:
    return f"[{', '.join(use.labels)}]" + (f" in revision {use.revision}" if use.revision else "")
