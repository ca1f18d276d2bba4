"""Markov chains (IEC 61165): generated from an architecture, or drawn by the user."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from plcsafety.findings import warning
from plcsafety.project.functions import Chain
from plcsafety.reliability.chain.claims import Limit
from plcsafety.reliability.chain.link import Calculation, Link
from plcsafety.reliability.methods.ctmc import FirstFailure, MarkovChain
from plcsafety.reliability.methods.voting import Group, claim_limit, voted_group
from plcsafety.reliability.worksheet import Term, Worksheet, call, show_number

_INSTANT = 1e-6  # hours; stands for a repair time of zero


class State(NamedTuple):
    """How many channels are down, and why."""

    undetected: int = 0
    detected: int = 0
    overhauled: int = 0  # found failed by the last proof test, and being repaired together
    common: int = 0  # detected, from one cause, and repaired together

    def __str__(self) -> str:
        return ", ".join(f"{n} {why}" for why, n in zip(self._fields, self, strict=True) if n) or "all work"


@dataclass(frozen=True, slots=True)
class _Model:
    channels: int
    hft: int
    undetected: float
    detected: float
    beta: float = 0.0
    beta_d: float = 0.0
    mttr: float = _INSTANT
    mrt: float = _INSTANT

    def failed(self, state: State) -> bool:
        return sum(state) > self.hft

    def _moves(self, state: State) -> Iterator[tuple[State, float, bool]]:
        """Each way out of a state, with its rate and whether it is a detected failure."""
        du, dd, overhauled, common = state
        if working := self.channels - sum(state):
            yield state._replace(undetected=du + 1), working * (1 - self.beta) * self.undetected, False
            yield state._replace(undetected=du + working), self.beta * self.undetected, False
            yield state._replace(detected=dd + 1), working * (1 - self.beta_d) * self.detected, True
            yield state._replace(common=common + working), self.beta_d * self.detected, True
        yield state._replace(detected=dd - 1), dd / self.mttr, False
        yield state._replace(overhauled=0), bool(overhauled) / self.mrt, False
        yield state._replace(common=0), bool(common) / self.mttr, False

    def transitions(self, *, shuts_down: bool) -> list[tuple[State, State, float]]:
        """With `shuts_down`, a detected failure that would lose the function stops the machine instead."""
        states = [State(*n) for n in product(range(self.channels + 1), repeat=4) if sum(n) <= self.channels]
        return [
            (state, target, rate)
            for state in states
            if not (shuts_down and (self.failed(state) or state.common))
            for target, rate, is_detected in self._moves(state)
            if rate > 0 and not (shuts_down and is_detected and self.failed(target))
        ]

    def solve(self, hours: float, *, shuts_down: bool) -> tuple[MarkovChain, dict[Hashable, float]]:
        """The chain, and the state in which a proof test leaves it."""
        transitions = self.transitions(shuts_down=shuts_down)
        dangerous = {state for move in transitions for state in move[:2] if self.failed(state)}
        chain = MarkovChain(transitions, dangerous, State())
        start: dict[Hashable, float] = defaultdict(float)
        for state, probability in chain.after(hours).items():
            assert isinstance(state, State)
            tested = state._replace(undetected=0, overhauled=state.overhauled + state.undetected)
            start[State() if shuts_down and self.failed(state) else tested] += probability
        return chain, start


def _model(group: Group, *, repairs: bool) -> _Model:
    shares = (group.calculation.beta().value, group.beta_d().value) if group.hft else (0.0, 0.0)
    times = [max(time.value, _INSTANT) for time in (group.mttr(), group.mrt())] if repairs else []
    count = len(group.calculation.channels)
    return _Model(count, group.hft, group.undetected.value, group.detected.value, *shares, *times)


def _pfh(sheet: Worksheet, failure: FirstFailure, interval: Term) -> Term:
    probability = sheet.let("P(T)", failure.probability, "", "the chain's probability of a dangerous state by T")
    sheet.let("PFH max", failure.highest_rate, "/h", "the highest hazard rate in the interval")
    # The solver carries this logarithm along, so it stays finite where P(T) rounds to 1.
    return call("−ln", lambda _: failure.mean_rate * interval.value, 1 - probability) / interval


def generated(calculation: Calculation) -> Link:
    group, sheet = voted_group(calculation), calculation.sheet

    def first_failure() -> tuple[Term, float]:
        model, interval = _model(group, repairs=group.hft > 0), group.interval()
        for source, target, rate in model.transitions(shuts_down=True):
            danger = " (dangerous)" if model.failed(target) else ""
            sheet.remark(f"{source} → {target}{danger}", f"{show_number(rate)} /h")
        chain, start = model.solve(interval.value, shuts_down=True)
        failure = chain.first_failure(interval.value, start)
        return sheet.let("PFH", group.with_credit(_pfh(sheet, failure, interval)), "/h"), failure.highest_rate

    def unavailability() -> Term:
        hours = group.interval().value
        chain, start = _model(group, repairs=True).solve(hours, shuts_down=False)
        return sheet.let("PFD", chain.unavailability(hours, start), "", "the share of T with too few channels")

    pfh, pfh_max = calculation.attempt("pfh", first_failure) or (None, None)
    pfd = calculation.attempt("pfd", unavailability)
    limit = calculation.attempt("limit", lambda: claim_limit(group))
    return calculation.link(group.architecture, pfh=pfh, pfd=pfd, limit=limit, redundant=group.hft > 0, pfh_max=pfh_max)


def drawn(calculation: Calculation, drawing: Chain) -> Link:
    sheet, settings = calculation.sheet, calculation.settings
    for index, t in enumerate(drawing.transitions):
        source = calculation.project.cite(("subsystems", calculation.name, "markov", "transitions", index))
        sheet.let(f"{index + 1}. {t.source} → {t.target}", t.rate, "/h", source)
    for state in sorted({*drawing.states} - {t.source for t in drawing.transitions} - {*drawing.dangerous}):
        message = f"Nothing leaves the state '{state}', and it is not dangerous. If that is a misspelling, mend it."
        sheet.findings.append(warning("markov-dead-end", calculation.name, message))
    interval = calculation.setting("proof_test_interval", "T", "h")
    chain = MarkovChain(((t.source, t.target, t.rate) for t in drawing.transitions), drawing.dangerous, drawing.start)
    failure = chain.first_failure(interval.value)
    limit = Limit.declared(settings.sil, settings.pl, f"declared ({calculation.cite('sil')})")
    if limit is None:
        calculation.lacks["limit"] = f"A drawn chain needs its own claim limit. Add 'sil' to '{calculation.name}'."
    return calculation.link(
        "drawn chain",
        pfh=sheet.let("PFH", _pfh(sheet, failure, interval), "/h"),
        pfd=sheet.let("PFD", chain.unavailability(interval.value), "", "the share of T in dangerous states"),
        limit=limit,
        redundant=None if settings.hft is None else settings.hft > 0,
        pfh_max=failure.highest_rate,
    )
