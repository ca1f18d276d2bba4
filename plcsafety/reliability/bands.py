"""SIL and PL bands, and the architectural limits. A PL is a rank here: 1 to 5 for a to e, 0 for none."""

PL_LETTERS = "abcde"
# IEC 61508-1 Tables 2 and 3, and ISO 13849-1 Table 2: a level needs a figure below its bound.
SIL_BOUNDS = {1: 1e-5, 2: 1e-6, 3: 1e-7, 4: 1e-8}
LOW_DEMAND_BOUNDS = {1: 1e-1, 2: 1e-2, 3: 1e-3, 4: 1e-4}
PL_BOUNDS = {1: 1e-4, 2: 1e-5, 3: 3e-6, 4: 1e-6, 5: 1e-7}
ROBOT_CLASS_II_PFH = 4.43e-7  # Amicucci, Pera and Del Prete, after a draft of ISO 10218-1

SIL_OF_PL = (0, 0, 1, 1, 2, 3)
PL_OF_SIL = (0, 3, 4, 5, 5)

# IEC 61508-2 Tables 2 and 3 as Börcsök prints them, by least SFF, for HFT 0, 1 and 2.
_ROUTE_1H = {
    "A": ((0.99, (3, 4, 4)), (0.9, (3, 4, 4)), (0.6, (2, 3, 4)), (0.0, (1, 2, 3))),
    "B": ((0.99, (3, 4, 4)), (0.9, (2, 3, 4)), (0.6, (1, 2, 3)), (0.0, (0, 1, 2))),
}
_EDGES = (*SIL_BOUNDS.values(), *PL_BOUNDS.values(), *LOW_DEMAND_BOUNDS.values(), ROBOT_CLASS_II_PFH)
_NOISE = 1e-12


def below(value: float, bound: float) -> bool:
    """Below by more than rounding noise, so that a sum which is exactly on an edge stays on it."""
    return value < bound * (1 - _NOISE)


def at_least(value: float, bound: float) -> bool:
    return not below(value, bound)


def band(value: float, bounds: dict[int, float]) -> int:
    return sum(below(value, bound) for bound in bounds.values())


def route_1h(part_type: str, sff: float, hft: int) -> int:
    return next(limits[hft] for least, limits in _ROUTE_1H[part_type] if at_least(sff, least))


def pl_rank(letter: str) -> int:
    return PL_LETTERS.index(letter) + 1


def pl_letter(rank: int | None) -> str | None:
    return PL_LETTERS[rank - 1] if rank else None


def both_limits(sil: int | None, pl: str | None) -> tuple[int, int] | None:
    """A declared SIL and PL rank; where only one is declared, it stands for the other."""
    if pl is not None:
        return (SIL_OF_PL[pl_rank(pl)] if sil is None else sil), pl_rank(pl)
    return None if sil is None else (sil, PL_OF_SIL[sil])


def show_figure(value: float | None, digits: int = 3) -> str:
    """In scientific notation, with as many digits as keep it on its side of every edge."""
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
