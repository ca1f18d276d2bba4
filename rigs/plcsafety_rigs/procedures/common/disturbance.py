"""Which speeds the rig can force on an axis through the role `disturbance`. Speeds are in mm/s."""

from plcsafety_rigs.bench.bench import Bench

_UNSIGNED_TYPES = ("uint", "udint", "ulint")


def can_force(bench: Bench, speed: float) -> bool:
    """An unsigned signal can carry only one direction, which its scale decides."""
    signal = bench.signal("disturbance")
    return signal.type not in _UNSIGNED_TYPES or speed * signal.scale >= 0


def measurably_above(bench: Bench, limit: float, factor: float) -> float:
    """`factor` times the limit, or more. It is rounded once when it is written and once when it is read."""
    resolution = max(bench.signal(role).step for role in ("disturbance", "speed") if bench.has(role))
    return max(factor * limit, limit + 2 * resolution)
