"""How far a person gets past a safeguard before it acts, after ISO 13855:2010 and :2024.

The standard's own text was not seen. The figures of 2010 are from Leuze's "Safety at work" and the manuals of the
Schmersal SLC 440 and the wenglor SEFB. Those of 2024 are from makers' guides and one third-party calculator.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plcsafety.project.tests import Distance

COARSEST_CURTAIN = 70.0  # mm; above it, a resolution can be that of one beam or of several
_TOP_EDGES = (900, 1000, 1100, 1200, 1300, 1400, 1600, 1800, 2000, 2200, 2400, 2600)
# Reaching over, by the hazard's height. Each row goes along the top edges, and is 0 from where it ends.
_OVER = {
    0: (),
    200: (600,),
    400: (900, 700),
    600: (1050, 950, 750, 550),
    800: (1150, 1050, 950, 800, 500, 450),
    1000: (1200, 1150, 1050, 950, 750, 700),
    1200: (1200, 1200, 1100, 1000, 850, 800),
    1400: (1200, 1200, 1100, 1000, 900, 850, 650),
    1600: (1150, 1150, 1100, 1000, 900, 850, 750, 450),
    1800: (1100, 1100, 950, 950, 850, 800, 750, 550),
    2000: (950, 950, 850, 850, 800, 750, 700, 550, 400),
    2200: (800, 750, 750, 700, 650, 650, 600, 550, 400, 250),
    2400: (550, 550, 550, 500, 450, 450, 400, 400, 300, 250, 100),
    2500: (400, 400, 350, 300, 300, 300, 300, 300, 250, 150, 100),
    2600: (),
}
_UNDER = {0: 850, 300: 850, 500: 800, 700: 700, 900: 450, 1100: 0}  # by the hazard's height


class Reach(NamedTuple):
    """`by_hand` says that up to 500 mm the approach is at 2000 mm/s, and not at 1600."""

    how: str
    millimetres: float
    by_hand: bool = False


def _around(steps: Sequence[int], value: float) -> set[int]:
    """The indexes of the steps on either side, of which the one with the larger distance counts."""
    return {max(bisect_right(steps, value) - 1, 0), min(bisect_left(steps, value), len(steps) - 1)}


def _over(hazard: float, top: float) -> float:
    rows = [list(_OVER.values())[row] for row in _around(list(_OVER), hazard)]
    return max((row[column] for row in rows for column in _around(_TOP_EDGES, top) if column < len(row)), default=0)


def _through(distance: Distance) -> Reach:
    size = distance.resolution or COARSEST_CURTAIN
    if distance.beams:
        return Reach("past the beams", 1200 if distance.beams == 1 else 850)
    if size <= 40:
        return Reach("through", 8 * max(size - 14, 0), by_hand=True)
    if distance.edition == 2024 and size <= 55:
        return Reach("through", 208 + 12 * (size - 40), by_hand=True)
    return Reach("through", 850)


def reaches(distance: Distance) -> Iterator[Reach]:
    """Every way that the description allows. With neither a resolution nor beams it is a two-hand control."""
    is_new, hazard = distance.edition == 2024, distance.hazard_height or 0.0
    if not (distance.resolution or distance.beams):
        yield Reach("from the buttons", 550 if is_new else 250)
    elif distance.field_height is not None:
        yield Reach("across", 1200 if is_new else max(1200 - 0.4 * distance.field_height, 850))
    else:
        yield _through(distance)
    if distance.top_edge:
        yield Reach("over", _over(hazard, distance.top_edge), by_hand=True)
    if distance.lower_edge is not None:
        gap = distance.lower_edge + (distance.resolution or COARSEST_CURTAIN)
        arm = max(list(_UNDER.values())[row] for row in _around(list(_UNDER), hazard))
        yield Reach("under", 8 * max(gap - 14, 0) if gap <= 40 else arm, by_hand=True)
