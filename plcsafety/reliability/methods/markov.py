"""Markov chains (IEC 61165): generated from an architecture, or drawn by the user."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from plcsafety.findings import warning
from plcsafety.project.functions import Chain
from plcsafety.reliability.chain.calculation import Calculation
from plcsafety.reliability.chain.claims import Limit
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.methods.ctmc import FirstFailure, MarkovChain
from plcsafety.reliability.methods.voting import VotedGroup, claim_limit, voted_group
from plcsafety.reliability.worksheet import Term, Worksheet, call, show_number

_ZERO_HOURS = 1e-6  # used for a repair time of zero, which would give an infinite rate


class ChannelState(NamedTuple):
    """A state of a generated chain: how many channels have failed, and how. `--explain` prints the field names."""

    undetected: int = 0
    detected: int = 0
    overhauled: int = 0  # found failed by the last proof test, and being repaired together
    common: int = 0  # detected, from one cause, and repaired together

    def __str__(self) -> str:
        return ", ".join(f"{n} {why}" for why, n in zip(self._fields, self, strict=True) if n) or "all work"


@dataclass(frozen=True, slots=True)
class _GroupModel:
    """The Markov model of a group of equal channels.

    Attributes:
        undetected: λDU of one channel, per hour.
        detected: λDD of one channel, per hour.
        mttr: The time to restore a channel after a detected failure, in hours.
        mrt: The time to repair what a proof test has found, in hours.
    """

    channels: int
    hft: int
    undetected: float
    detected: float
    beta: float = 0.0
    beta_d: float = 0.0
    mttr: float = _ZERO_HOURS
    mrt: float = _ZERO_HOURS

    def failed(self, state: ChannelState) -> bool:
        return sum(state) > self.hft

    def _transitions_from(self, state: ChannelState) -> Iterator[tuple[ChannelState, float, bool]]:
        """Yield each next state, the rate to it, and whether the transition is a detected failure."""
        du, dd, overhauled, common = state
        working = self.channels - sum(state)
        if working:
            # Undetected failures: of one channel, and of all by a common cause.
            yield state._replace(undetected=du + 1), working * (1 - self.beta) * self.undetected, False
            yield state._replace(undetected=du + working), self.beta * self.undetected, False
            # The same for detected failures.
            yield state._replace(detected=dd + 1), working * (1 - self.beta_d) * self.detected, True
            yield state._replace(common=common + working), self.beta_d * self.detected, True
        # Repairs.
        if dd:
            yield state._replace(detected=dd - 1), dd / self.mttr, False
        if overhauled:
            yield state._replace(overhauled=0), 1 / self.mrt, False
        if common:
            yield state._replace(common=0), 1 / self.mttr, False

    def transitions(self, *, shuts_down: bool) -> list[tuple[ChannelState, ChannelState, float]]:
        """Return the source, the target and the rate of every transition.

        With `shuts_down`, a detected failure that would defeat the function stops the machine
        instead. The PFH is calculated with it, and the PFD without.
        """
        transitions = []
        for counts in product(range(self.channels + 1), repeat=4):
            state = ChannelState(*counts)
            if sum(state) > self.channels:
                continue
            if shuts_down and (self.failed(state) or state.common):
                continue
            for target, rate, is_detected in self._transitions_from(state):
                stops_machine = shuts_down and is_detected and self.failed(target)
                if rate > 0 and not stops_machine:
                    transitions.append((state, target, rate))
        return transitions

    def solve(self, hours: float, *, shuts_down: bool) -> tuple[MarkovChain, dict[Hashable, float]]:
        """Return the chain, and the probability of each state just after a proof test."""
        transitions = self.transitions(shuts_down=shuts_down)
        dangerous = {state for source, target, _ in transitions for state in (source, target) if self.failed(state)}
        chain = MarkovChain(transitions, dangerous, ChannelState())
        start: dict[Hashable, float] = defaultdict(float)
        for state, probability in chain.probabilities_after(hours).items():
            assert isinstance(state, ChannelState)
            tested = state._replace(undetected=0, overhauled=state.overhauled + state.undetected)
            start[ChannelState() if shuts_down and self.failed(state) else tested] += probability
        return chain, start


def _model(group: VotedGroup, *, repairs: bool) -> _GroupModel:
    """Build the model. It asks for β and the repair times only where they matter."""
    channels = len(group.calculation.channels)
    model = _GroupModel(channels, group.hft, group.undetected.value, group.detected.value)
    if group.hft:
        model = replace(model, beta=group.calculation.beta().value, beta_d=group.beta_d().value)
    if repairs:
        mttr = max(group.mttr().value, _ZERO_HOURS)
        mrt = max(group.mrt().value, _ZERO_HOURS)
        model = replace(model, mttr=mttr, mrt=mrt)
    return model


def _pfh(sheet: Worksheet, failure: FirstFailure, interval: Term) -> Term:
    """Write the solver's result on the worksheet as PFH = −ln(1 − P(T)) / T."""
    probability = sheet.let("P(T)", failure.probability, "", "the chain's probability of a dangerous state by T")
    sheet.let("PFH max", failure.highest_rate, "/h", "the highest hazard rate in the interval")
    # The logarithm is taken from the solver, because it must stay finite where P(T) rounds to 1.
    return call("−ln", lambda _: failure.mean_rate * interval.value, 1 - probability) / interval


def calculate_generated(calculation: Calculation) -> Link:
    """Calculate a subsystem with a chain that is built from its architecture and its IEC 61508 data."""
    group = voted_group(calculation)
    sheet = calculation.sheet

    def first_failure() -> tuple[Term, float]:
        model = _model(group, repairs=group.hft > 0)
        interval = group.interval()
        for source, target, rate in model.transitions(shuts_down=True):
            danger = " (dangerous)" if model.failed(target) else ""
            sheet.remark(f"{source} → {target}{danger}", f"{show_number(rate)} /h")
        chain, start = model.solve(interval.value, shuts_down=True)
        failure = chain.first_failure(interval.value, start)
        pfh = group.with_common_cause_credit(_pfh(sheet, failure, interval))
        return sheet.let("PFH", pfh, "/h"), failure.highest_rate

    def unavailability() -> Term:
        hours = group.interval().value
        chain, start = _model(group, repairs=True).solve(hours, shuts_down=False)
        return sheet.let("PFD", chain.unavailability(hours, start), "", "the share of T with too few channels")

    pfh, pfh_max = calculation.try_compute("pfh", first_failure) or (None, None)
    pfd = calculation.try_compute("pfd", unavailability)
    limit = calculation.try_compute("limit", lambda: claim_limit(group))
    return calculation.to_link(
        group.architecture, pfh=pfh, pfd=pfd, limit=limit, redundant=group.hft > 0, pfh_max=pfh_max
    )


def calculate_drawn(calculation: Calculation, drawing: Chain) -> Link:
    """Calculate a subsystem with the chain that the project gives."""
    sheet = calculation.sheet
    settings = calculation.settings
    transitions = [(each.source, each.target, each.rate) for each in drawing.transitions]
    for index, (source, target, rate) in enumerate(transitions):
        line = calculation.project.cite(("subsystems", calculation.name, "markov", "transitions", index))
        sheet.let(f"{index + 1}. {source} → {target}", rate, "/h", line)
    has_exit = {source for source, _, _ in transitions}
    for state in sorted(set(drawing.states) - has_exit - set(drawing.dangerous)):
        message = f"Nothing leaves the state '{state}', and it is not dangerous. If that is a misspelling, correct it."
        sheet.findings.append(warning("markov-dead-end", calculation.name, message))
    interval = calculation.setting("proof_test_interval", "T", "h")
    chain = MarkovChain(transitions, drawing.dangerous, drawing.start)
    failure = chain.first_failure(interval.value)
    limit = Limit.declared(settings.sil, settings.pl, f"declared ({calculation.cite('sil')})")
    if limit is None:
        calculation.missing_data["limit"] = (
            f"A drawn chain needs its own claim limit. Add 'sil' to '{calculation.name}'."
        )
    return calculation.to_link(
        "drawn chain",
        pfh=sheet.let("PFH", _pfh(sheet, failure, interval), "/h"),
        pfd=sheet.let("PFD", chain.unavailability(interval.value), "", "the share of T in dangerous states"),
        limit=limit,
        redundant=None if settings.hft is None else settings.hft > 0,
        pfh_max=failure.highest_rate,
    )
