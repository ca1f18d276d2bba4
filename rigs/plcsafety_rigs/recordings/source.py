"""What a recorder's file holds, whatever its format: columns, each with its own times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

from plcsafety.trace import Floats

UNIX_TIMES = 3e8  # seconds; a later time is a date, as no recorder runs for ten years


def unix_time(seconds: float) -> datetime:
    return datetime.fromtimestamp(min(max(seconds, 0), 2**33), UTC)


@dataclass(frozen=True, slots=True)
class TimeBase:
    """The rows from line `first` to `last`, and their times: `start` and `scale` times the cell at `index`.

    With no `index` the rows are counted. With no `scale` the unit is not known.
    """

    first: int
    index: int | None
    scale: float | None
    start: float = 0.0
    last: int | None = None
    heading: str = "time"
    unit: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """`text` is its heading, and `name` that without the unit. One that is the `norm` of others is not listed."""

    text: str
    name: str
    unit: str
    index: int
    clock: TimeBase
    aliases: tuple[str, ...] = ()
    remark: str = ""
    norm: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """A value that is not known is NaN, and one over the range is infinite.

    With `changes`, a value holds until `tick` before the next row. `digits` is what a time's last digit is worth.
    `place` names where a sample stands in the file.
    """

    time: Floats
    values: Floats
    place: Callable[[int], str]
    changes: bool = False
    tick: float = 0.0
    digits: float = 0.0
    began: datetime | None = None
    unit_is_known: bool = True


@dataclass(frozen=True, slots=True)
class Reading:
    """`time_unit` is in seconds. A `tolerant` reading takes what is no number for unknown."""

    on_change: bool = False
    time_unit: float | None = None
    tolerant: bool = False
    progress: Callable[[str, float], None] | None = None  # the file, and the share of it that is read


class Source(Protocol):
    """One recording. `label` names it to the user. A `probe` sees wires, so a column of any two levels is one."""

    label: str
    format: str
    probe: bool

    @property
    def paths(self) -> tuple[Path, ...]: ...

    @property
    def columns(self) -> Sequence[Column]: ...

    @property
    def notes(self) -> Sequence[str]: ...

    def read(self, columns: Sequence[Column], reading: Reading) -> dict[Column, Series]: ...
