"""The stop category of a robot or a drive: what a stop does with the power."""

from plcsafety.checks import CheckDescription
from plcsafety_rigs.rules.source import Source

STOP_CATEGORY = CheckDescription(
    "stop-category", "Stop category", "Drive power is removed or kept as the stop category says."
)
STOP_CATEGORIES = Source.recalled("IEC 60204-1, 9.2.2, stop categories")
