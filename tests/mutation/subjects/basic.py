"""Each procedure with its strict rule."""

from mutation.programs import BLOCKS, Program
from mutation.search import Search
from mutation.subject import Subject

_MUTATED = {
    "guard": ["Restart"],
    "guard-automatic": ["Contactors"],
    "two-channels": ["Equivalent", "PulseRestart", "Contactors"],
    "two-sensor": ["TwoSensors", "Restart"],
    "two-sensor-all-options": ["TwoSensors", "Override"],
    "four-parallel": ["Parallel"],
    "four-sequential": ["Sequential"],
    **dict.fromkeys(("category-2", "category-2-manual", "category-1", "category-0"), ("MonitoredStop",)),
    "two-hand-reset": ["TwoHand"],
    "enabling-reset": ["Enabling"],
    "guard-locking": ["Locking"],
    "limited-speed": ["LimitedSpeed"],
    "matrix": ["Zones"],
}
SUBJECTS = [
    Subject(machine, [BLOCKS[name] for name in names], Program, Search, BLOCKS) for machine, names in _MUTATED.items()
]
