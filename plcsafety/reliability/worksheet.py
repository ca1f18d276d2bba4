"""Arithmetic that records its own formulas.

A method calculates with `Term` objects, and `--explain` prints those same terms. The formula that
is shown is therefore always the one that gave the result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from plcsafety.findings import Finding
from plcsafety.reliability.bands import show_figure

_PRECEDENCE = {" + ": 1, " − ": 1, "·": 2, "/": 2, "^": 3}
_NEEDS_NO_BRACKETS = 4  # the precedence of a number, a symbol or a function call
_POWERS = {2: "²", 3: "³"}


class Term:
    """A number together with its formula.

    A constant has only a `value`. A named quantity has its symbol in `operator`. A formula applies
    `operator`, which is a sign or the name of a function, to `operands`.
    """

    __slots__ = ("operands", "operator", "value")

    def __init__(self, value: float, operator: str = "", operands: Sequence[Term] = ()) -> None:
        self.value = value
        self.operator = operator
        self.operands = operands

    def __add__(self, other: Term | float) -> Term:
        other = _as_term(other)
        return Term(self.value + other.value, " + ", (self, other))

    def __sub__(self, other: Term | float) -> Term:
        other = _as_term(other)
        return Term(self.value - other.value, " − ", (self, other))

    def __mul__(self, other: Term | float) -> Term:
        other = _as_term(other)
        return Term(self.value * other.value, "·", (self, other))

    def __truediv__(self, other: Term | float) -> Term:
        other = _as_term(other)
        return Term(self.value / other.value if other.value else math.inf, "/", (self, other))

    def __pow__(self, other: Term | float) -> Term:
        other = _as_term(other)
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
        """Return the formula as text, with symbols or with their numbers put in."""
        if not self.operands:
            return self.operator if self.operator and not numbers else show_number(self.value)
        texts = [operand.written(numbers=numbers) for operand in self.operands]
        precedence = _PRECEDENCE.get(self.operator)
        if precedence is None:
            return f"{self.operator}({', '.join(texts)})"
        for index, operand in enumerate(self.operands):
            inner = _NEEDS_NO_BRACKETS
            if operand.operands:
                inner = _PRECEDENCE.get(operand.operator, _NEEDS_NO_BRACKETS)
            order_matters = index > 0 and self.operator in (" − ", "/")  # a − (b − c)
            is_power_of_small_number = self.operator == "^" and "e-" in texts[index]  # (1e-6)²
            if inner < precedence or (inner == precedence and order_matters) or is_power_of_small_number:
                texts[index] = f"({texts[index]})"
        if self.operator == "^" and texts[1] in ("2", "3"):
            return texts[0] + _POWERS[int(texts[1])]
        return self.operator.join(texts)


def _as_term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else Term(value)


def show_number(value: float) -> str:
    """Format a number for a worksheet. Very small and very large ones get scientific notation."""
    if math.isfinite(value) and value and not 1e-3 <= abs(value) < 1e7:
        mantissa, exponent = show_figure(value, 6).split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    return f"{value:.7g}"


def total(terms: Iterable[Term]) -> Term:
    """Return the sum of the terms. Its value does not depend on their order."""
    terms = tuple(terms)
    if len(terms) == 1:
        return terms[0]
    operator = " + " if terms else ""
    return Term(math.fsum(term.value for term in terms), operator, terms)


def call(name: str, function: Callable[..., float], *arguments: Term | float) -> Term:
    """Apply `function` to the arguments. The formula shows it as `name`."""
    terms = tuple(map(_as_term, arguments))
    return Term(function(*(term.value for term in terms)), name, terms)


def highest(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else call("max", max, *terms)


def lowest(terms: Sequence[Term | float]) -> Term:
    return _as_term(terms[0]) if len(terms) == 1 else call("min", min, *terms)


@dataclass(frozen=True, slots=True)
class CalculationStep:
    """One line of a calculation: an input with its source, a formula, or a remark that has no `term`."""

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


class MissingData(Exception):
    """A figure cannot be calculated. The message says which key the user must add."""


@dataclass(slots=True)
class Worksheet:
    """The steps of one calculation, by symbol, and the findings that were made along the way."""

    steps: dict[str, CalculationStep] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def let(self, symbol: str, value: Term | float, unit: str = "", source: str = "") -> Term:
        """Record an input or a result. The returned term appears in later formulas as `symbol`."""
        term = _as_term(value)
        self.steps[symbol] = CalculationStep(symbol, term, unit, source)
        return Term(term.value, symbol)

    def remark(self, subject: str, text: str) -> None:
        self.steps[subject] = CalculationStep(subject, None, source=text)
