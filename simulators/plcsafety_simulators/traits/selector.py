"""The traits of a mode selector."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SelectorTraits:
    # It stops when one position follows another with no scan in between.
    notices_direct_change: bool = True
    # With several contacts closed, it takes the first of them as the position.
    takes_first_position: bool = False
    # With no contact closed, it keeps the last position.
    keeps_last_position: bool = False
    # With no contact closed it stops, but a reset starts it again.
    starts_without_position: bool = False
