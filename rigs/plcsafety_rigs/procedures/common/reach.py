"""How far a person gets past a safeguard before it acts, after ISO 13855:2010 and :2024. Lengths are in mm.

The standard's own text was not seen. The figures of 2010 are from Leuze's "Safety at work" and the manuals of the
Schmersal SLC 440 and the wenglor SEFB. Those of 2024 are from makers' guides and one third-party calculator.
The formula for a door is recalled.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plcsafety.project.distance import Distance

# Where each figure was seen. The report prints these.
_GUIDES = "makers' manuals and guides"
_LEUZE = "Leuze's guide to safety at work"
_CURTAIN_MANUALS = "the manuals of the Schmersal SLC 440 and the wenglor SEFB"
_CALCULATOR = "one third-party calculator"
_SECOND_HAND = "measuring firms' and consultants' guides"
_RECALLED = "recalled, and not seen in any document"

# Reaching through an upright field, by its resolution.
_FINGER_RESOLUTION = 14  # up to this, nothing gets through undetected
_HAND_RESOLUTION = 40
_HAND_RESOLUTION_2024 = 55  # the edition of 2024 has a second formula, up to this resolution
COARSEST_CURTAIN = 70.0  # above this, a resolution can be that of one beam or of several
_ARM_LENGTH = 850
_PAST_A_SINGLE_BEAM = 1200

_ACROSS_A_FIELD_ON_THE_FLOOR = 1200
_FROM_TWO_HAND_CONTROL = {2010: 250, 2024: 550}  # by edition
_LEAST_FROM_SHROUDED_BUTTONS = 100

# Reaching over an upright field. There is a row for each height of the hazard, and a column for each height of the
# field's top edge. Where a row ends, the reach is 0.
_TOP_EDGES = (900, 1000, 1100, 1200, 1300, 1400, 1600, 1800, 2000, 2200, 2400, 2600)
_OVER: dict[int, tuple[int, ...]] = {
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
# Reaching under an upright field with an arm, by the height of the hazard.
_UNDER = {0: 850, 300: 850, 500: 800, 700: 700, 900: 450, 1100: 0}


class Reach(NamedTuple):
    """One way to get past the safeguard.

    Attributes:
        how: It completes "reaching ..." in a message.
        millimetres: The standard's C.
        formula: How C follows from the inputs. It is empty for a constant.
        source: Where that was seen.
        by_hand: Up to a distance of 500 mm the approach is at 2000 mm/s, and not at 1600 mm/s.
        least: The distance is never less than this.
    """

    how: str
    millimetres: float
    formula: str
    source: str
    by_hand: bool = False
    least: float = 0.0


def reaches(distance: Distance) -> Iterator[Reach]:
    """Every way that the description allows. What is neither a door nor a field is a two-hand control."""
    if distance.reach_through is not None:
        yield Reach("through the door", distance.reach_through, "reach_through", _RECALLED)
    elif distance.shrouded:
        yield Reach("from shrouded buttons", 0, "", _SECOND_HAND, least=_LEAST_FROM_SHROUDED_BUTTONS)
    elif not distance.is_field:
        yield Reach("from the buttons", _FROM_TWO_HAND_CONTROL[distance.edition], "", _GUIDES)
    elif distance.field_height is not None:
        yield _across(distance.field_height, distance.edition)
    else:
        yield _through(distance)

    hazard_height = distance.hazard_height or 0.0
    if distance.top_edge:
        yield Reach("over", _over(hazard_height, distance.top_edge), "C_RO(a, b)", _CURTAIN_MANUALS, by_hand=True)
    if distance.lower_edge is not None:
        undetected_gap = distance.lower_edge + (distance.resolution or COARSEST_CURTAIN)
        yield _under(hazard_height, undetected_gap)


def _hand_through(opening: float) -> float:
    """C = 8 · (d − 14), for fingers or a hand in an opening of size d."""
    return 8 * max(opening - _FINGER_RESOLUTION, 0)


def _through(distance: Distance) -> Reach:
    if distance.beams:
        return Reach("past the beams", _PAST_A_SINGLE_BEAM if distance.beams == 1 else _ARM_LENGTH, "", _LEUZE)
    resolution = distance.resolution or COARSEST_CURTAIN
    source = _CALCULATOR if distance.edition == 2024 else _GUIDES
    if resolution <= _HAND_RESOLUTION:
        formula = "8 · (d − 14)" if resolution >= _FINGER_RESOLUTION else ""
        return Reach("through", _hand_through(resolution), formula, source, by_hand=True)
    if distance.edition == 2024 and resolution <= _HAND_RESOLUTION_2024:
        # This formula begins where the first one ends.
        millimetres = _hand_through(_HAND_RESOLUTION) + 12 * (resolution - _HAND_RESOLUTION)
        return Reach("through", millimetres, "208 + 12 · (d − 40)", source, by_hand=True)
    return Reach("through", _ARM_LENGTH, "", source)


def _across(field_height: float, edition: int) -> Reach:
    """Over a horizontal field at the height H."""
    if edition == 2024:
        return Reach("across", _ACROSS_A_FIELD_ON_THE_FLOOR, "", _GUIDES)
    millimetres = max(_ACROSS_A_FIELD_ON_THE_FLOOR - 0.4 * field_height, _ARM_LENGTH)
    return Reach("across", millimetres, "max(1200 − 0.4 · H; 850)", _LEUZE)


def _over(hazard_height: float, top_edge: float) -> float:
    longest = 0
    for height in _neighbours(list(_OVER), hazard_height):
        row = dict(zip(_TOP_EDGES, _OVER[height], strict=False))
        for edge in _neighbours(_TOP_EDGES, top_edge):
            longest = max(longest, row.get(edge, 0))
    return longest


def _under(hazard_height: float, gap: float) -> Reach:
    if gap <= _HAND_RESOLUTION:
        formula = "8 · (d + H − 14)" if gap >= _FINGER_RESOLUTION else ""
        return Reach("under", _hand_through(gap), formula, _CALCULATOR, by_hand=True)
    millimetres = max(_UNDER[height] for height in _neighbours(list(_UNDER), hazard_height))
    return Reach("under", millimetres, "C_RU(a)", _CALCULATOR, by_hand=True)


def _neighbours(headings: Sequence[int], value: float) -> set[int]:
    """A table's headings on either side of the value. Tables are not interpolated: the longer reach counts."""
    below = max(bisect_right(headings, value) - 1, 0)
    above = min(bisect_left(headings, value), len(headings) - 1)
    return {headings[below], headings[above]}
