"""Checks during a run that a value which changed in a merged read also changed at its own address.

Two registers can be equal at rest, such as a command and its feedback. If the device shifts one
into the place of the other, that shows only while the machine moves.
"""

from collections import Counter
from collections.abc import Callable, Mapping

from plcsafety.connectors.protocol import Reader
from plcsafety.inventory import Value

COMPARISONS = 4  # so many in a row must disagree, as a value can change between two reads
_MAX_CHECKED_CHANGES = 8  # of each signal


def is_outside(value: Value | None, before: Value, after: Value) -> bool:
    """Return whether the signal cannot have had `value` between two readings.

    A number that is changing may also lie a little outside them, because of noise.
    """
    tolerance = 0 if isinstance(before, bool) else abs(after - before)
    return value is None or not min(before, after) - tolerance <= value <= max(before, after) + tolerance


def with_spot_checks(merged: Reader, alone: Mapping[str, Reader], report_shifted: Callable[[str], None]) -> Reader:
    """Wrap the `merged` reader. After a signal changes, it is also read with its reader in `alone`.

    This adds at most one request to a sample. It never delays the sample that shows the change.
    """
    last: dict[str, Value] = {}
    to_check: dict[str, int] = {}  # with the number of comparisons so far
    checked_changes = Counter[str]()

    def compare(name: str, own_value: Value, merged_value: Value) -> None:
        to_check[name] += 1
        if not is_outside(own_value, last[name], merged_value):
            del to_check[name]
        elif to_check[name] == COMPARISONS:
            del to_check[name]
            report_shifted(name)

    def queue_changed_signals(values: Mapping[str, Value]) -> None:
        for name in alone:
            if values[name] != last[name] and name not in to_check and checked_changes[name] < _MAX_CHECKED_CHANGES:
                to_check[name] = 0
                checked_changes[name] += 1

    def read() -> dict[str, Value]:
        if to_check:
            name = next(iter(to_check))
            own_value = alone[name]()[name]
            values = merged()
            compare(name, own_value, values[name])
        else:
            values = merged()
        if last and values != last:
            queue_changed_signals(values)
        last.update(values)
        return values

    return read
