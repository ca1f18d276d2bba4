"""The example recordings as rows, to change and judge again."""

import csv
import tempfile
from pathlib import Path

from plcsafety import judge
from support import EXAMPLES, example, write_project


def rows_of(name):
    with (EXAMPLES / name).open(newline="") as file:
        return [{role: float(value) for role, value in row.items()} for row in csv.DictReader(file)]


def changed(rows, start, end, **values):
    return [{**row, **values} if start - 1e-6 <= row["time"] < end - 1e-6 else row for row in rows]


def without(rows, start, end):
    return [row for row in rows if not start - 1e-6 <= row["time"] < end - 1e-6]


def as_csv(rows):
    return "".join(
        ",".join(map(str, line)) + "\n" for line in (rows[0], *([f"{v:.9g}" for v in row.values()] for row in rows))
    )


def as_vcd(rows):
    roles = [role for role in rows[0] if role != "time"]
    kinds = {role: "real 64" if role in ("speed", "position") else "wire 1" for role in roles}
    text = "$timescale 10 ms $end\n$scope module top $end\n" + "".join(
        f"$var {kinds[r]} {chr(65 + n)} {r} $end\n" for n, r in enumerate(roles)
    )
    text += "$upscope $end\n$enddefinitions $end\n"
    for last, row in zip([{}, *rows], rows, strict=False):
        changes = [(chr(65 + n), r) for n, r in enumerate(roles) if row[r] != last.get(r)]
        values = [f"r{row[r]} {code}" if "real" in kinds[r] else f"{row[r]:.0f}{code}" for code, r in changes]
        text += f"#{round(100 * row['time'])} {' '.join(values)}\n" if values or row is rows[-1] else ""
    return text


def judged(content, test="muting", name="trace.csv", on_change=False, top=None, **changes):
    """The checks for rows, text or bytes. `changes` are merged into the test."""
    project = {**example("recordings.yaml"), **(top or {})}
    declared = project["tests"][test]
    declared.update({**changes, "limits": {**declared["limits"], **changes.get("limits", {})}})
    content = as_csv(content) if isinstance(content, list) else content
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return (
            judge(write_project(folder, project), test, Path(folder) / name, log=False, on_change=on_change)
            .tests[0]
            .checks
        )
