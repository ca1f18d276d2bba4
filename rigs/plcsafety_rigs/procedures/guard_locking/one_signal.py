"""A switch that reports "closed and locked" as one signal, as Euchner's MGB and CTP do.

Only the test can declare that. A recording that lacks the lock's column never does, because the lock's contact would
then go untested without anybody having said so.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from plcsafety.project.devices import Signal
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Setting
from plcsafety.trace import Trace
from plcsafety_rigs.rules.spec import Contradiction

_CLOSED = "guard_closed"
_LOCKED = "guard_locked"
_OTHER_ROLES = {"unlock_request", "reset", "output_on", "unlock"}


def has_one_signal(test: Test) -> bool:
    """For a loaded test, in which `with_one_role_for_one_signal` has been applied."""
    if _LOCKED in test.signals:
        return False
    if _LOCKED in test.columns:
        return test.columns[_LOCKED] == test.columns.get(_CLOSED)
    # A test may list only those columns that are not named like their roles. It has then left nothing out.
    lists_every_role = {*test.signals, *test.columns} >= {_CLOSED, *_OTHER_ROLES}
    return _CLOSED in test.signals or lists_every_role


def with_one_role_for_one_signal(test: Test, setting: Setting) -> Test:
    """If both roles have the same signal, only guard_closed is kept. So the rig writes each signal once."""
    drive = test.drive
    observe = test.observe
    if _sources(test, _CLOSED, setting.signals) & _sources(test, _LOCKED, setting.signals):
        drive = _merged("drive", drive, setting)
        observe = _merged("observe", observe, setting)
    signals = {**drive, **observe}
    columns = test.columns
    if _CLOSED in signals and _LOCKED not in signals and columns.get(_LOCKED) == columns.get(_CLOSED):
        columns = {role: heading for role, heading in columns.items() if role != _LOCKED}
    return test.model_copy(update={"drive": drive, "observe": observe, "columns": columns})


def _source(name: str, signals: Mapping[str, Signal]) -> object:
    """Two names for one address are one signal."""
    signal = signals[name]
    if signal.formula:
        return name
    return signal.device, signal.place, signal.invert


def _sources(test: Test, role: str, signals: Mapping[str, Signal]) -> set[object]:
    return {_source(roles[role], signals) for roles in (test.drive, test.observe) if role in roles}


def _merged(section: str, roles: Mapping[str, str], setting: Setting) -> dict[str, str]:
    merged = dict(roles)
    locked = merged.pop(_LOCKED, None)
    if locked is None:
        return merged
    closed = merged.setdefault(_CLOSED, locked)
    if _source(closed, setting.signals) != _source(locked, setting.signals):
        raise setting.document.error(
            (*setting.at, section, _LOCKED),
            "it has a signal of its own here, and shares one with 'guard_closed' elsewhere in the test. Give it its "
            "own under both 'drive' and 'observe', or remove it.",
        )
    return merged


def contradictions(test: Test) -> Iterator[Contradiction]:
    has_one_column = _LOCKED in test.columns and test.columns[_LOCKED] == test.columns.get(_CLOSED)
    if has_one_column and _LOCKED in test.signals:
        yield ("columns", _LOCKED), "it has its own signal, and the column of 'guard_closed'. Give it its own column."


def lock_repeats_guard(trace: Trace) -> bool:
    """Whether the trace has the same samples under both roles."""
    if _LOCKED not in trace.channels:
        return False
    closed = trace.channels[_CLOSED]
    locked = trace.channels[_LOCKED]
    if not np.array_equal(closed.values != 0, locked.values != 0):
        return False
    # A signal's update time widens the brackets of only the role that has the signal. So they need only overlap.
    return bool(np.all(closed.until[:-1] <= locked.since[1:]) and np.all(locked.until[:-1] <= closed.since[1:]))
