"""The key `while` of a test: the operating mode in which it is judged.

Each signal of the mode becomes an observed role with the signal's name. So it is recorded, read from recordings, stored
and exported as any role is. The procedure itself never sees these roles.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from plcsafety.inventory import Value
from plcsafety.project.devices import Device, Signal
from plcsafety.project.names import require
from plcsafety.project.signals import checked_value
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Setting, Vocabulary

# The columns that a recording has beside the signals.
_RESERVED_NAMES = ("time", "uncertain", "performed", "original", "simulated")
TOLERANCE = 1e-6  # relative; a number that was scaled, or stored as a 32-bit real, is not exact


def has_value(seen: float, wanted: Value) -> bool:
    return math.isclose(seen, wanted, rel_tol=TOLERANCE)


def show_mode(mode: Mapping[str, Value]) -> str:
    """Such as "automatic = true, station = 2"."""
    shown = {name: str(value).lower() if isinstance(value, bool) else f"{value:g}" for name, value in mode.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())


def with_mode(
    test: Test, vocabulary: Vocabulary, setting: Setting, devices: Mapping[str, Device]
) -> tuple[Test, Vocabulary]:
    """Check the test's `while`, and add its roles. A signal that can be written is also held, as under `prepare`."""
    if not test.mode:
        return test, vocabulary
    signals = setting.signals
    mode = {}
    for name, value in test.mode.items():
        key = (*setting.at, "while", name)
        require(setting.document, key, name, signals, "signal")
        if problem := _problem_with(name, test, vocabulary):
            raise setting.document.error(key, f"'{name}' {problem}.")
        try:
            mode[name] = _checked(signals[name], devices, value)
        except ValueError as mistake:
            raise setting.document.error(key, f"{mistake}.") from None

    held = {name: value for name, value in mode.items() if signals[name].safe is not None}
    completed = {
        "mode": mode,
        "observe": {**test.observe, **{name: name for name in mode}},
        "prepare": {**test.prepare, **held},
    }
    return test.model_copy(update=completed), _with_roles(vocabulary, mode)


def without_mode(test: Test) -> Test:
    """The test as its procedure sees it."""
    if not test.mode:
        return test
    mode = test.mode
    own = {
        "mode": {},
        "observe": {role: signal for role, signal in test.observe.items() if role not in mode},
        "columns": {role: heading for role, heading in test.columns.items() if role not in mode},
    }
    inputs = tuple(role for role in test.vocabulary.inputs if role not in mode)
    vocabulary = replace(test.vocabulary, inputs=inputs, analog=test.vocabulary.analog.difference(mode))
    return test.model_copy(update=own).with_vocabulary(vocabulary, is_built_in=test.is_built_in)


def _checked(signal: Signal, devices: Mapping[str, Device], value: Value) -> Value:
    if signal.magnitude:
        raise ValueError("a magnitude cannot select a mode. Name a bool, or the number of the mode")
    return checked_value(signal, devices[signal.device], value)


def _problem_with(name: str, test: Test, vocabulary: Vocabulary) -> str:
    for role, signal in (*test.drive.items(), *test.observe.items()):
        if signal == name:
            return f"plays the role '{role}', so it changes during this test. Name a signal that only shows the mode"
    if name in vocabulary.roles or name.casefold() in _RESERVED_NAMES:
        return "cannot show the mode by that name, which a role or a column already has. Rename the signal"
    if test.prepare.get(name, test.mode[name]) != test.mode[name]:
        return "is held at another value under 'prepare'. Remove it there"
    return ""


def _with_roles(vocabulary: Vocabulary, mode: Mapping[str, Value]) -> Vocabulary:
    declared = f"It is judged only in the mode {show_mode(mode)}. It shows nothing about other modes."
    numbers = [name for name, value in mode.items() if not isinstance(value, bool)]
    return replace(
        vocabulary,
        inputs=(*vocabulary.inputs, *mode),
        analog=vocabulary.analog.union(numbers),
        untimed=vocabulary.untimed.union(mode),
        self_acting=vocabulary.self_acting.union(mode),
        relaxations=lambda test: [*vocabulary.relaxations(test), declared],
    )
