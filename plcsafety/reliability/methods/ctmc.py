"""Solving a continuous-time Markov chain, with small probabilities kept to full relative precision.

One call of `expm` is only accurate next to the largest entry. So it is used for a step so short that
little happens in it, and the step is then doubled by products of non-negative matrices, in which
nothing cancels.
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
    probability: float
    mean_rate: float  # −ln(1 − P(T))/T
    highest_rate: float


class MarkovChain:
    def __init__(self, transitions: Transitions, dangerous: Collection[Hashable], start: Hashable) -> None:
        transitions = list(transitions)
        self.states = list(dict.fromkeys([start, *(state for t in transitions for state in t[:2])]))
        index = {state: i for i, state in enumerate(self.states)}
        self._rates: Matrix = np.zeros((len(index), len(index)))
        for source, target, rate in transitions:
            self._rates[index[source], index[target]] += rate
        self._dangerous = np.array([state in dangerous for state in self.states])

    def _vector(self, start: Mapping[Hashable, float] | None) -> Matrix:
        start = start or {self.states[0]: 1.0}
        return np.array([start.get(state, 0.0) for state in self.states])

    def first_failure(self, hours: float, start: Mapping[Hashable, float] | None = None) -> FirstFailure:
        """Dangerous states are final here, whatever leads out of them."""
        rates = np.where(self._dangerous[:, None], 0.0, self._rates)
        into_danger = rates[:, self._dangerous].sum(axis=1)
        ladder = _doublings(rates, hours)[0]
        state = np.where(self._dangerous, 0.0, self._vector(start))
        state /= state.sum()
        highest = float(state @ into_danger)
        for step in ladder[:-_GRID_DOUBLINGS]:  # a fast transient would fall between the grid's points
            alive = np.where(self._dangerous, 0.0, state @ step)
            highest = max(highest, float(alive @ into_danger / alive.sum())) if alive.any() else highest
        exposure = 0.0
        for _ in range(2**_GRID_DOUBLINGS):
            state = state @ ladder[-1 - _GRID_DOUBLINGS]
            failed, state = float(state[self._dangerous].sum()), np.where(self._dangerous, 0.0, state)
            survived = float(state.sum())
            if survived < 1e-300:
                return FirstFailure(1.0, float(into_danger.max()), float(into_danger.max()))
            exposure -= math.log1p(-failed) if failed < 0.5 else math.log(survived)
            state /= survived
            highest = max(highest, float(state @ into_danger))
        return FirstFailure(-math.expm1(-exposure), exposure / hours, max(highest, exposure / hours))

    def unavailability(self, hours: float, start: Mapping[Hashable, float] | None = None) -> float:
        """The share of the interval spent in dangerous states."""
        return float((self._vector(start) @ _doublings(self._rates, hours)[1])[self._dangerous].sum())

    def after(self, hours: float) -> dict[Hashable, float]:
        return dict(zip(self.states, map(float, _doublings(self._rates, hours)[0][-1][0]), strict=True))


def _doublings(rates: Matrix, hours: float) -> tuple[list[Matrix], Matrix]:
    """Transition matrices for ..., T/4, T/2 and T, and their mean over [0, T]."""
    size, exits = len(rates), rates.sum(axis=1)
    count = _GRID_DOUBLINGS + 4 + max(0, math.ceil(math.log2(max(exits.max() * hours, 1.0))))
    # The upper right block of this exponential is the mean over the step (Van Loan).
    block = np.zeros((2 * size, 2 * size))
    block[:size, :size] = (rates - np.diag(exits)) * (hours / 2.0**count)
    block[:size, size:] = np.eye(size)
    solved = np.clip(np.asarray(expm(block), dtype=np.float64), 0.0, None)
    ladder, mean = [solved[:size, :size]], solved[:size, size:]
    for _ in range(count):
        step = ladder[-1]
        mean = (mean + step @ mean) / 2
        doubled = step @ step
        ladder.append(doubled / doubled.sum(axis=1, keepdims=True))
    return ladder, mean
