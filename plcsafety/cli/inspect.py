import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.judge import TimeUnit
from plcsafety.cli.output import print_json, print_table, say
from plcsafety.cli.progress import showing_reading

_BLOCKS, _PLAIN = "▁▂▃▄▅▆▇█│", "__..--^^|"


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, tag list, library, export or log.")],
    time_unit: TimeUnit = None,
    as_json: options.Json = False,
) -> None:
    """Show what plcsafety sees in a file."""
    from plcsafety.inspection.files import look_at

    with showing_reading() as progress:
        sights = look_at(file, time_unit, progress)
    if as_json:
        print_json({**sights[0].facts, **({"sheets": [sight.facts for sight in sights]} if len(sights) > 1 else {})})
        return
    marks = _BLOCKS if sys.stdout.encoding.lower().startswith("utf") else _PLAIN
    for sight in sights:
        say(sight.title)
        plots = [[_plot(*plot, marks)] for plot in sight.plots] or [[]] * len(sight.rows)
        rows = [[*row, *plot] for row, plot in zip(sight.rows, plots, strict=True)]
        print_table([*sight.header, *["Plot"] * bool(sight.plots)], rows)
    for note in dict.fromkeys(note for sight in sights for note in sight.notes):
        say(f"note: {note}")


def _plot(lows: Sequence[float], highs: Sequence[float], marks: str) -> str:
    """A step that spans most of the range is a stroke."""
    known = [value for value in (*lows, *highs) if not math.isnan(value)]
    bottom, swing = min(known, default=0.0), max(known, default=0.0) - min(known, default=0.0)

    def mark(low: float, high: float) -> str:
        if math.isnan(low):
            return " "
        if not swing:
            return marks[7 * (high > 0)]
        return marks[-1] if high - low > swing / 2 else marks[round(7 * ((low + high) / 2 - bottom) / swing)]

    return "".join(map(mark, lows, highs))
