"""Arithmetic that remembers how it went.

A method computes with `Term`s, and the explanation is those same terms written out. So the formula
that is shown is the one that gave the result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from plcsafety.findings import Finding
from plcsafety.reliability.bands import show_figure

_BINDING = {" + ": 1, " − ": 1, "·": 2, "/": 2, "^": 3}
_POWERS = {2: "²", 3: "³"}


class Term:
    """A number and its origin: a named quantity, a constant, or `operator` applied to `operands`."""

    __slots__ = ("operands", "operator", "value")

    def __init__(self, value: float, operator: str = "", operands: Sequence[Term] = ()) -> None:
        self.value, self.operator, self.operands = value, operator, operands

    def __add__(self, other: Term | float) -> Term:
        other = _term(other)
        return Term(self.value + other.value, " + ", (self, other))

    def __sub__(self, other: Term | float) -> Term:
        other = _term(other)
        return Term(self.value - other.value, " − ", (self, other))

    def __mul__(self, other: Term | float) -> Term:
        other = _term(other)
        return Term(self.value * other.value, "·", (self, other))

    def __truediv__(self, other: Term | float) -> Term:
        other = _term(other)
        return Term(self.value / other.value if other.value else math.inf, "/", (self, other))

    def __pow__(self, other: Term | float) -> Term:
        other = _term(other)
        return Term(self.value**other.value, "^", (self, other))

    def __radd__(self, other: float) -> Term:
        return Term(other) + self

    def __rsub__(self, other: float) -> Term:
        return Term(other) - self

    def __rmul__(self, other: float) -> Term:
        return Term(other) * self

    def __rtruediv__(self, other: float) -> Term:
        return Term(other) / self

    def written(self, *, numbers: bool) -> str:
        if not self.operands:
            return self.operator if self.operator and not numbers else show_number(self.value)
        texts = [operand.written(numbers=numbers) for operand in self.operands]
        binding = _BINDING.get(self.operator)
        if binding is None:
            return f"{self.operator}({', '.join(texts)})"
        for index, operand in enumerate(self.operands):
            inner = _BINDING.get(operand.operator, 4) if operand.operands else 4
            ordered = index > 0 and self.operator in (" − ", "/")
            if inner < binding or (inner == binding and ordered) or (binding == 3 and "e-" in texts[index]):
                texts[index] = f"({texts[index]})"
        if self.operator == "^" and texts[1] in ("2", "3"):
            return texts[0] + _POWERS[int(texts[1])]
        return self.operator.join(texts)


def _term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else Term(value)


def show_number(value: float) -> str:
    if math.isfinite(value) and value and not 1e-3 <= abs(value) < 1e7:
        mantissa, exponent = show_figure(value, 6).split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    return f"{value:.7g}"


def total(terms: Iterable[Term]) -> Term:
    """A sum whose value does not depend on the order."""
    terms = tuple(terms)
    return terms[0] if len(terms) == 1 else Term(math.fsum(term.value for term in terms), " + " * bool(terms), terms)


def call(name: str, function: Callable[..., float], *arguments: Term | float) -> Term:
    terms = tuple(map(_term, arguments))
    return Term(function(*(term.value for term in terms)), name, terms)


def highest(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else call("max", max, *terms)


def lowest(terms: Sequence[Term | float]) -> Term:
    return _term(terms[0]) if len(terms) == 1 else call("min", min, *terms)


@dataclass(frozen=True, slots=True)
class CalculationStep:
    """One line of a calculation: an input with its source, or a formula."""

    symbol: str
    term: Term | None
    unit: str = ""
    source: str = ""

    def __str__(self) -> str:
        if self.term is None:
            return f"{self.symbol}: {self.source}"
        sides = (self.term.written(numbers=False), self.term.written(numbers=True), show_number(self.term.value))
        line = f"{self.symbol} = {' = '.join(dict.fromkeys(sides))} {self.unit}".rstrip()
        return f"{line}   [{self.source}]" if self.source else line


class Missing(Exception):
    """A figure cannot be computed. The message says which key would settle it."""


@dataclass(slots=True)
class Worksheet:
    steps: dict[str, CalculationStep] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def let(self, symbol: str, value: Term | float, unit: str = "", source: str = "") -> Term:
        """Write down an input or a result, and return it under its name."""
        term = _term(value)
        self.steps[symbol] = CalculationStep(symbol, term, unit, source)
        return Term(term.value, symbol)

    def remark(self, subject: str, text: str) -> None:
        self.steps[subject] = CalculationStep(subject, None, source=text)
