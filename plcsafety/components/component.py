"""Components and their use cases."""

import re
from dataclasses import dataclass
from typing import Literal

from plcsafety.findings import Finding
from plcsafety.project.parts import Figures

Kind = Literal["safety", "standard", "black-channel"]

# Number ranges of fail-safe modules, recalled and not confirmed. They only prompt a warning or a
# line in a new project, and never give a figure.
_FAIL_SAFE = re.compile(
    r"6ES7(?:136|226|326|336|526|536|1384F|146.F|148.F|1517F|1518F|21..[AH]F|[345]1..[FHU]|51..S[JKM])|E[KLP][126]9\d\d"
)


@dataclass(frozen=True, slots=True)
class Use:
    labels: tuple[str, ...]
    figures: Figures
    source: str
    revision: str | None = None
    translations: frozenset[str] = frozenset()  # the labels in the library's languages, folded
    remark: str | None = None


@dataclass(frozen=True, slots=True)
class Component:
    order_number: str
    name: str
    manufacturer: str
    source: str
    kind: Kind = "safety"
    uses: tuple[Use, ...] = ()


@dataclass(frozen=True, slots=True)
class Library:
    """One file's entries. An order number can repeat, with another use case or revision."""

    components: tuple[Component, ...]
    findings: tuple[Finding, ...] = ()


def number_key(order_number: str) -> str:
    """Order numbers match without regard to spaces, hyphens and case, and otherwise exactly."""
    return re.sub(r"[\s\-\u2010-\u2015]", "", order_number).upper()


def looks_fail_safe(order_number: str) -> bool:
    return bool(_FAIL_SAFE.match(number_key(order_number)))
