"""The SIL and PL bands, and the architectural limits.

A PL is a rank here: 1 to 5 for PL a to e, and 0 for no PL.
"""

PL_LETTERS = "abcde"
# IEC 61508-1 Tables 2 and 3, and ISO 13849-1 Table 2: a level needs a figure below its bound.
SIL_BOUNDS = {1: 1e-5, 2: 1e-6, 3: 1e-7, 4: 1e-8}
LOW_DEMAND_BOUNDS = {1: 1e-1, 2: 1e-2, 3: 1e-3, 4: 1e-4}
PL_BOUNDS = {1: 1e-4, 2: 1e-5, 3: 3e-6, 4: 1e-6, 5: 1e-7}
ROBOT_CLASS_II_PFH = 4.43e-7  # Amicucci, Pera and Del Prete, after a draft of ISO 10218-1

SIL_OF_PL = (0, 0, 1, 1, 2, 3)  # indexed by PL rank
PL_OF_SIL = (0, 3, 4, 5, 5)  # indexed by SIL

# IEC 61508-2 Tables 2 and 3, as printed in Börcsök, "Safety considerations".
# Each row has its lowest SFF, and the highest SIL for HFT 0, 1 and 2.
_ROUTE_1H = {
    "A": ((0.99, (3, 4, 4)), (0.9, (3, 4, 4)), (0.6, (2, 3, 4)), (0.0, (1, 2, 3))),
    "B": ((0.99, (3, 4, 4)), (0.9, (2, 3, 4)), (0.6, (1, 2, 3)), (0.0, (0, 1, 2))),
}
_EDGES = (*SIL_BOUNDS.values(), *PL_BOUNDS.values(), *LOW_DEMAND_BOUNDS.values(), ROBOT_CLASS_II_PFH)
_ROUNDING_ERROR = 1e-12


def below(value: float, bound: float) -> bool:
    """Compare so that a rounding error cannot move a value that is exactly on a bound to below it."""
    return value < bound * (1 - _ROUNDING_ERROR)


def at_least(value: float, bound: float) -> bool:
    return not below(value, bound)


def band(value: float, bounds: dict[int, float]) -> int:
    """Return the highest level whose bound the value is below, or 0."""
    return sum(below(value, bound) for bound in bounds.values())


def route_1h(part_type: str, sff: float, hft: int) -> int:
    """Return the highest SIL that Route 1H allows. An SFF on an edge belongs to the higher row."""
    return next(sils[hft] for lowest_sff, sils in _ROUTE_1H[part_type] if at_least(sff, lowest_sff))


def pl_rank(letter: str) -> int:
    return PL_LETTERS.index(letter) + 1


def pl_letter(rank: int | None) -> str | None:
    return PL_LETTERS[rank - 1] if rank else None


def sil_and_pl_rank(sil: int | None, pl: str | None) -> tuple[int, int] | None:
    """Return a declared SIL and PL rank. If only one is declared, the other is derived from it."""
    if pl is None:
        return None if sil is None else (sil, PL_OF_SIL[sil])
    rank = pl_rank(pl)
    return (SIL_OF_PL[rank] if sil is None else sil), rank


def show_figure(value: float | None, digits: int = 3) -> str:
    """Format a PFH or PFD in scientific notation. Digits are added if rounding would change its band."""
    if value is None:
        return "unknown"
    if value == 0:
        return "0"
    while True:
        text = f"{value:.{digits - 1}e}"
        if digits > 15 or all(below(float(text), edge) == below(value, edge) for edge in _EDGES):
            mantissa, exponent = text.split("e")
            return f"{mantissa}e{int(exponent)}"
        digits += 1
