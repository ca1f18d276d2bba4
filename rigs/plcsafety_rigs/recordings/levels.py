"""Finds the two levels of a switched voltage, and the threshold between off and on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from plcsafety.trace import Floats

Zones = NDArray[np.int8]  # for each sample, one of the next four
OFF, ON, BETWEEN, UNKNOWN = range(4)

_MOST_SAMPLES = 200_000  # that are used to find the levels
_BAND = 0.2  # of the swing; a sample this near to a level is at that level
_SMALLEST_SWING = 1.0  # volts; a smaller swing may be ripple
_OVER_THE_RANGE = 5.0  # volts; it stands for a level that is only known to be well above off


@dataclass(frozen=True, slots=True)
class Cut:
    """How a voltage is turned into on and off.

    Attributes:
        at: The threshold.
        off: A value up to this is off.
        on: A value above this is on. Between `off` and `on`, the signal is in an edge.
        levels: The low and the high level, if the signal has two clear ones.
    """

    at: float
    off: float
    on: float
    levels: tuple[float, float] | None = None

    def zones(self, values: Floats) -> Zones:
        zones = np.full(len(values), BETWEEN, np.int8)
        zones[values <= self.off] = OFF
        zones[values > self.on] = ON
        zones[np.isnan(values)] = UNKNOWN
        return zones


def _subsample(values: Floats) -> Floats:
    """Return evenly spread known values. One over the range counts as the extreme within the range."""
    stride = len(values) // _MOST_SAMPLES + 1
    sample = values[::stride][~np.isnan(values[::stride])]
    finite = sample[np.isfinite(sample)]
    return np.clip(sample, finite.min(), finite.max()) if len(finite) else finite


def two_levels(values: Floats, *, in_volts: bool) -> tuple[float, float] | None:
    """Return the two levels that the signal rests at, if off is near 0 and on is well above it."""
    sample = _subsample(values)
    if found := _levels_of(sample, in_volts):
        return found
    if in_volts and np.isposinf(values).any() and len(sample) and np.abs(sample).max() < _SMALLEST_SWING:
        return _levels_of(_subsample(np.where(np.isposinf(values), _OVER_THE_RANGE, values)), in_volts)
    # A coil that is switched off gives a negative spike. If there are few, try again without them.
    is_spike = sample < -_BAND * sample.max(initial=0.0)
    are_few = 0 < is_spike.sum() < len(sample) / 4 and _count_edges(is_spike) <= 20
    return _levels_of(sample[~is_spike], in_volts) if are_few else None


def _count_edges(flags: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(flags[1:] != flags[:-1]))


def _levels_of(sample: Floats, in_volts: bool) -> tuple[float, float] | None:
    if not len(sample):
        return None
    smallest_swing = _SMALLEST_SWING if in_volts else 0.0
    # Rare extreme values first count as outliers. If that finds no levels, they may be a level.
    for outlier_share in (0.05, 0.005, 0.0005, 0.0):
        is_high = sample > np.quantile(sample, (outlier_share, 1 - outlier_share)).mean()
        if is_high.all() or not is_high.any():
            continue
        lows = sample[~is_high]
        highs = sample[is_high]
        low = float(np.median(lows))
        high = float(np.median(highs))
        swing = high - low
        is_low_near_zero = abs(low) <= _BAND * high
        share_at_low = np.mean(lows < low + _BAND * swing)
        share_at_high = np.mean(highs > high - _BAND * swing)
        rests_at_both = min(share_at_low, share_at_high) >= 0.6
        is_noise = len(np.unique(sample[:1000])) > 2 and _count_edges(is_high) > max(20, min(len(highs), len(lows)))
        if is_low_near_zero and swing >= smallest_swing and rests_at_both and not is_noise:
            return low, high
    return None


def cut_between(levels: tuple[float, float], threshold: float | None = None) -> Cut:
    """Cut at the threshold, or halfway between the levels if there is none."""
    low, high = levels
    if threshold is None:
        threshold = (low + high) / 2
    band = _BAND * (high - low)
    return Cut(threshold, min(low + band, threshold), max(high - band, threshold), levels)


def cut_at_threshold(threshold: float, levels: tuple[float, float] | None) -> Cut:
    """Cut at the user's threshold. The levels are used only if it lies between them."""
    if levels and levels[0] < threshold < levels[1]:
        return cut_between(levels, threshold)
    return Cut(threshold, threshold, threshold)


def rests_at_one_level(values: Floats, cut: Cut, *, may_be_off: bool) -> bool:
    """Return whether a signal stays at one of the two levels of another signal's cut."""
    sample = _subsample(values)
    if not len(sample) or not cut.levels:
        return False
    low, high = cut.levels
    zones = cut.zones(sample)
    is_on = np.mean(zones == ON) > 0.99
    is_off = np.mean(zones == OFF) > 0.99 and abs(np.median(sample) - low) < (high - low) / 20
    return bool(is_on or (may_be_off and is_off))
