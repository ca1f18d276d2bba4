"""Whether a value that changed in a read across a hole also changed at its own address.

Registers that are equal at rest, such as a command and its feedback, show a shift only while the machine moves.
"""

from collections import Counter
from collections.abc import Callable, Mapping

from plcsafety.connectors.protocol import Reader
from plcsafety.inventory import Value

COMPARISONS = 4  # in a row, as a value can change between two reads
_MOST_CHANGES = 8  # of each signal


def is_outside(value: Value | None, before: Value, after: Value) -> bool:
    """Of what a signal can have been between two readings. One that moves is allowed some noise."""
    slack = 0 if isinstance(before, bool) else abs(after - before)
    return value is None or not min(before, after) - slack <= value <= max(before, after) + slack


def with_spot_checks(merged: Reader, alone: Mapping[str, Reader], shifted: Callable[[str], None]) -> Reader:
    """It costs a sample at most one more request, and never the sample that shows the change."""
    last: dict[str, Value] = {}
    waiting: dict[str, int] = {}  # how often each has disagreed
    changes = Counter[str]()

    def read() -> dict[str, Value]:
        name = next(iter(waiting), None)
        own = None if name is None else alone[name]()[name]
        values = merged()
        if name is not None:
            waiting[name] += 1
            if not is_outside(own, last[name], values[name]):
                del waiting[name]
            elif waiting[name] == COMPARISONS:
                del waiting[name]
                shifted(name)
        for each in alone if last and values != last else ():
            if values[each] != last[each] and each not in waiting and changes[each] < _MOST_CHANGES:
                waiting[each] = 0
                changes[each] += 1
        last.update(values)
        return values

    return read
