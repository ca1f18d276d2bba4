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
    """Where a column's rows are, and how to find their times: `start + scale * cell`, in seconds.

    Attributes:
        first: The line of the first row, counted from 1.
        index: The index of the time column. With None, the row's number is used as the cell.
        scale: Seconds for each unit of the cell. With None, the unit is not known.
        last: The line of the last row. With None, the rows run to the end of the file.
        heading: The time column's heading, for messages.
        unit: The unit as the file writes it. If there is one but no `scale`, it was not understood.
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
    """One column of values.

    Attributes:
        text: The heading as it is written.
        name: The heading without its unit.
        index: Its place in a row, counted from 0.
        aliases: Other names by which the user can select it.
        remark: A warning for the user, if a role uses this column.
        norm: If not empty, the column is not in the file. It is the magnitude of these columns.
    """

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
    """The samples of one column. All times are in seconds.

    Attributes:
        values: NaN where the value is not known, and infinite where it is over the range.
        place: Gives the file and line of a sample, from its index.
        changes: The rows are changes, so each value lasts until `tick` before the next row.
        digits: The value of the last digit in which the times are written.
        began: When the recording began, if the file says so.
        unit_is_known: False if the times are bare numbers that were taken for seconds.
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
class ReadOptions:
    """The options for reading a file.

    Attributes:
        on_change: The rows are changes, and not samples.
        time_unit: The unit of the times in seconds, if the user has given one.
        tolerant: A cell that is not a number counts as unknown, and is no error.
        progress: Receives the file's label and the share that has been read, from 0 to 1.
    """

    on_change: bool = False
    time_unit: float | None = None
    tolerant: bool = False
    progress: Callable[[str, float], None] | None = None


class Source(Protocol):
    """One recording, which can be read column by column.

    Attributes:
        label: Its name in messages.
        format: The id of its format.
        probe: The recorder measures wires. So a column of whole numbers is a voltage, not a word of bits.
    """

    label: str
    format: str
    probe: bool

    @property
    def paths(self) -> tuple[Path, ...]: ...

    @property
    def columns(self) -> Sequence[Column]: ...

    @property
    def notes(self) -> Sequence[str]: ...

    def read(self, columns: Sequence[Column], reading: ReadOptions) -> dict[Column, Series]: ...
