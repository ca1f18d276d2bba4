"""Universal Robots' RTDE client: `timestamp` in seconds since power-up, and fields in SI units."""

import re
from collections.abc import Sequence

from plcsafety_rigs.recordings.formats.layout import (
    FileLayout,
    columns_of,
    find_rows,
    trimmed,
)
from plcsafety_rigs.recordings.grid import FileRows
from plcsafety_rigs.recordings.source import Column, TimeBase

_FIELD = re.compile(
    r"(actual|target)_(qd?|tcp_(pose|speed))_\d|actual_digital_(in|out)put_bits|robot_mode|runtime_state"
    r"|safety_(mode|status|status_bits)|(in|out)put_bit_register\w+"
)
_UNITS = {
    r"tcp_speed_[012]": "m/s",
    r"tcp_pose_[012]": "m",
    r"(q_\d|tcp_pose_\d)": "rad",
    r"(qd|tcp_speed)_\d": "rad/s",
}


def layout(grid: FileRows) -> FileLayout | None:
    header_at = next(find_rows(grid, _is_header), None)
    if header_at is None:
        return None
    header = trimmed(grid.head[header_at])
    names = _lower(header)
    clock = TimeBase(header_at + 2, names.index("timestamp"), 1.0, heading="timestamp")
    columns = columns_of(header, {names.index("timestamp"): clock}, [_unit(name) for name in names])
    axes = [f"actual_tcp_speed_{axis}" for axis in range(3)]
    if all(axis in names for axis in axes):
        norm = tuple(map(names.index, axes))
        columns.append(Column("actual_TCP_speed", "actual_TCP_speed", "m/s", norm[0], clock, norm=norm))
    return FileLayout(columns, len(header), regular=True)


def _is_header(row: Sequence[str]) -> bool:
    names = _lower(row)
    return "timestamp" in names and any(map(_FIELD.fullmatch, names))


def _lower(row: Sequence[str]) -> list[str]:
    return [text.lower() for text in row]


def _unit(name: str) -> str:
    return next((unit for field, unit in _UNITS.items() if re.fullmatch(f"(actual|target)_{field}", name)), "")
