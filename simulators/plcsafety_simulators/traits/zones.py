"""The traits of a cause-and-effect matrix."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class ZoneTraits:
    # A defect in the matrix: two effects are swapped, or one cross is missing or extra.
    cross: Literal["swapped", "missing", "extra"] | None = None
    # Which resets restart an effect: only its own, every one, or its own and the test's.
    resets: Literal["own", "shared", "the test's reset too"] = "own"
