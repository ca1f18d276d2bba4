"""The recorders' file formats.

Each module has a function `layout`. It looks at a file's first rows, and returns where the times
and values are, or None if the file is not in its format.
"""

from collections.abc import Callable
from typing import NamedTuple

from plcsafety_rigs.recordings.formats import (
    codesys,
    keysight,
    picoscope,
    rigol,
    rtde,
    saleae,
    siglent,
    sigrok,
    table,
    tektronix,
    tia,
    twincat,
)
from plcsafety_rigs.recordings.formats.layout import FileLayout
from plcsafety_rigs.recordings.grid import FileRows


class Format(NamedTuple):
    """`name` is the format's public id, and `delimiters` are the separators to try."""

    name: str
    layout: Callable[[FileRows], FileLayout | None]
    delimiters: str = ";\t,"


# The first that fits is taken.
FORMATS = (
    Format("codesys", codesys.layout),
    Format("twincat", twincat.layout, "\t;,: "),
    Format("sigrok", sigrok.layout, ";\t, "),
    Format("tia", tia.layout),
    Format("rtde", rtde.layout, ";\t, "),
    Format("keysight", keysight.layout),
    Format("rigol", rigol.layout),
    Format("siglent", siglent.layout),
    Format("tektronix", tektronix.layout),
    Format("picoscope", picoscope.layout),
    Format("saleae", saleae.layout),
    Format("table", table.layout),
)
