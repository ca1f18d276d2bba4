"""Writes the matrix in docs/faults.md from the catalogue: python tests/fault_table.py"""

from pathlib import Path

from plcsafety_simulators.faults import FAULTS

PAGE = Path(__file__).resolve().parent.parent / "docs" / "faults.md"
INTRODUCTION = """# Fault matrix

Each fault is one small change to a correct simulated machine. The judge sees only the trace, never the fault's name.
The tests run every row on one machine, or on all machines with `PLCSAFETY_THOROUGH=1`. They also show that correct
machines pass in every arrangement, and that every check detects at least one fault.

```console
$ plcsafety simulate --list-faults
$ plcsafety test demo.yaml loading_stop --simulate --fault robot-creeps  # exit 1
```

| fault | kind | defect | shows in | caught by | verdict |
|---|---|---|---|---|---|
"""


def page():
    rows = []
    for fault in FAULTS.values():
        where = ", ".join(f"`{name}`" for name in fault.scope.procedures) or "`assess --live`"
        if fault.scope.needs:
            where += f" with {fault.scope.needs}"
        checks = ", ".join(f"`{check}`" for check in fault.caught_by)
        rows.append(f"| `{fault.name}` | {fault.kind} | {fault.description} | {where} | {checks} | {fault.verdict} |\n")
    _, heading, score = PAGE.read_text(encoding="utf-8").partition("\n## Mutation score")
    return INTRODUCTION + "".join(rows) + heading + score


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
