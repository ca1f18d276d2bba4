"""Solves a continuous-time Markov chain (CTMC), keeping the full relative precision of small probabilities.

The matrix exponential `expm` is accurate only relative to its largest entry. It is therefore used
for one very short step. That step is then doubled by multiplying non-negative matrices, so that
no subtraction can cancel digits.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Matrix = NDArray[np.float64]
Transitions = Iterable[tuple[Hashable, Hashable, float]]
_GRID_DOUBLINGS = 8  # the hazard rate is followed in 2^8 steps


@dataclass(frozen=True, slots=True)
class FirstFailure:
    """When a chain first reaches a dangerous state, within an interval T.

    Attributes:
        probability: P(T), the probability that this happens within T.
        mean_rate: −ln(1 − P(T)) / T, per hour. This is the PFH.
        highest_rate: The highest hazard rate within T, per hour.
    """

    probability: float
    mean_rate: float
    highest_rate: float


class MarkovChain:
    """A chain of states. Each transition has a source, a target and a rate per hour."""

    def __init__(self, transitions: Transitions, dangerous: Collection[Hashable], start: Hashable) -> None:
        transitions = list(transitions)
        named_states = [state for source, target, _ in transitions for state in (source, target)]
        self.states = list(dict.fromkeys([start, *named_states]))
        index = {state: i for i, state in enumerate(self.states)}
        self._rates: Matrix = np.zeros((len(index), len(index)))
        for source, target, rate in transitions:
            self._rates[index[source], index[target]] += rate
        self._dangerous = np.array([state in dangerous for state in self.states])

    def _start_vector(self, start: Mapping[Hashable, float] | None) -> Matrix:
        start = start or {self.states[0]: 1.0}
        return np.array([start.get(state, 0.0) for state in self.states])

    def first_failure(self, hours: float, start: Mapping[Hashable, float] | None = None) -> FirstFailure:
        """Solve for the first dangerous failure. Transitions out of dangerous states are ignored."""
        rates = np.where(self._dangerous[:, None], 0.0, self._rates)
        rates_into_danger = rates[:, self._dangerous].sum(axis=1)
        steps = _transition_matrices(rates, hours)[0]
        state = np.where(self._dangerous, 0.0, self._start_vector(start))
        state /= state.sum()
        highest = float(state @ rates_into_danger)
        # Look at the very short times first, because a fast transient would fall between the grid's points.
        for step in steps[:-_GRID_DOUBLINGS]:
            surviving = np.where(self._dangerous, 0.0, state @ step)
            if surviving.any():
                highest = max(highest, float(surviving @ rates_into_danger / surviving.sum()))
        cumulative_hazard = 0.0
        for _ in range(2**_GRID_DOUBLINGS):
            state = state @ steps[-1 - _GRID_DOUBLINGS]
            failed = float(state[self._dangerous].sum())
            state = np.where(self._dangerous, 0.0, state)
            survived = float(state.sum())
            if survived < 1e-300:
                return FirstFailure(1.0, float(rates_into_danger.max()), float(rates_into_danger.max()))
            # Both forms are equal. The one with the smaller probability is more precise.
            cumulative_hazard -= math.log1p(-failed) if failed < 0.5 else math.log(survived)
            state /= survived
            highest = max(highest, float(state @ rates_into_danger))
        mean_rate = cumulative_hazard / hours
        return FirstFailure(-math.expm1(-cumulative_hazard), mean_rate, max(highest, mean_rate))

    def unavailability(self, hours: float, start: Mapping[Hashable, float] | None = None) -> float:
        """Return the fraction of the interval that is spent in dangerous states. This is the PFD."""
        _, mean = _transition_matrices(self._rates, hours)
        return float((self._start_vector(start) @ mean)[self._dangerous].sum())

    def probabilities_after(self, hours: float) -> dict[Hashable, float]:
        """Return the probability of each state at the end of the interval."""
        steps, _ = _transition_matrices(self._rates, hours)
        from_start = steps[-1][0]
        return dict(zip(self.states, map(float, from_start), strict=True))


def _transition_matrices(rates: Matrix, hours: float) -> tuple[list[Matrix], Matrix]:
    """Return the transition matrices for ..., T/4, T/2 and T, and the mean matrix over [0, T]."""
    size = len(rates)
    exits = rates.sum(axis=1)
    count = _GRID_DOUBLINGS + 4 + max(0, math.ceil(math.log2(max(exits.max() * hours, 1.0))))
    # The upper right block of this exponential is the mean over the step (Van Loan).
    block = np.zeros((2 * size, 2 * size))
    block[:size, :size] = (rates - np.diag(exits)) * (hours / 2.0**count)
    block[:size, size:] = np.eye(size)
    solved = np.clip(np.asarray(expm(block), dtype=np.float64), 0.0, None)
    steps = [solved[:size, :size]]
    mean = solved[:size, size:]
    for _ in range(count):
        step = steps[-1]
        mean = (mean + step @ mean) / 2
        doubled = step @ step
        steps.append(doubled / doubled.sum(axis=1, keepdims=True))
    return steps, mean
