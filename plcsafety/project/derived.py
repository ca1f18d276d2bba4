"""Derived signals, which are computed from other signals with `magnitude`, `any` or `all`.

A leaf of a derived signal is a source that is read from a device, directly or through other
derived signals.
"""

import math
from collections.abc import Mapping

from plcsafety.inventory import Value
from plcsafety.project.devices import Signal
from plcsafety.project.names import require_signal
from plcsafety.reading.yaml import Document

_MAX_DEPTH = 8


class Derived(Signal):
    """A computed signal. It has the `device` of its first source and the `update_time` of its slowest."""

    sources: dict[str, Signal] = {}

    @property
    def step(self) -> float:
        return abs(self.scale) * math.hypot(*(source.step for source in self.sources.values()))

    def value(self, read: Mapping[str, Value], prefix: str = "") -> Value:
        """Compute the value. `read` has the logical value of each leaf, under `prefix` plus its name."""
        values = []
        for name, source in self.sources.items():
            if isinstance(source, Derived):
                values.append(source.value(read, prefix))
            else:
                values.append(read[prefix + name])
        if self.magnitude:
            return math.hypot(*values) * self.scale
        result = any(values) if self.any else all(values)
        return result != self.invert


def leaf_signals(name: str, signal: Signal) -> dict[str, Signal]:
    """Return the device signals that a signal is computed from. A device signal returns itself."""
    if not isinstance(signal, Derived):
        return {name: signal}
    found: dict[str, Signal] = {}
    for source_name, source in signal.sources.items():
        found |= leaf_signals(source_name, source)
    return found


def prefix_of(key: str) -> str:
    """Return the prefix for the leaves of the derived signal `key`, which keeps their names unique."""
    return f"{key}: "


def signals_to_read(signals: Mapping[str, Signal]) -> dict[str, Signal]:
    """Replace each derived signal by its leaves, whose names get its prefix."""
    found = {}
    for key, signal in signals.items():
        prefix = prefix_of(key) if isinstance(signal, Derived) else ""
        for name, leaf in leaf_signals(key, signal).items():
            found[prefix + name] = leaf
    return found


def compute_values(signals: Mapping[str, Signal], read: Mapping[str, Value]) -> dict[str, Value]:
    """Compute the values of `signals` from a reading of `signals_to_read(signals)`.

    A signal is left out if it, or one of its leaves, was not read.
    """
    values = {}
    for key, signal in signals.items():
        if key in read or signals_to_read({key: signal}).keys() <= read.keys():
            values[key] = signal.value(read, prefix_of(key)) if isinstance(signal, Derived) else read[key]
    return values


def with_derived(
    document: Document, declared: Mapping[str, Signal], on_devices: Mapping[str, Signal]
) -> dict[str, Signal]:
    """Resolve the derived signals. Return them with those `on_devices`, in the order of the file."""
    resolved = dict(on_devices)

    def resolve(name: str, dependents: tuple[str, ...]) -> None:
        signal = declared[name]
        formula = signal.formula or ""
        at = ("signals", name, formula)
        source_names = getattr(signal, formula)
        if name in dependents or len(dependents) > _MAX_DEPTH:
            how = "derived from itself" if name in dependents else f"more than {_MAX_DEPTH} steps from a device"
            raise document.error(at, f"'{name}' is {how}. Name signals that are on a device.")
        if not source_names or len(set(source_names)) < len(source_names):
            raise document.error(at, "list the signals that it comes from, each once.")
        for source in source_names:
            if source in declared and source not in resolved:
                resolve(source, (*dependents, name))
            known = resolved if source in resolved else declared
            require_signal(document, at, source, known, analog=formula == "magnitude")
        _check_invert_and_scale(document, name, signal)
        resolved[name] = _derive(signal, {source: resolved[source] for source in source_names})

    for name in declared:
        if name not in resolved:
            resolve(name, ())
    return {name: resolved[name] for name in declared}


def _check_invert_and_scale(document: Document, name: str, signal: Signal) -> None:
    is_number = signal.formula == "magnitude"
    if is_number and signal.invert:
        raise document.error(("signals", name, "invert"), "a number has no 'invert'. Remove it.")
    if not is_number and signal.scale != 1:
        raise document.error(("signals", name, "scale"), "a bool has no 'scale'. Remove it.")


def _derive(signal: Signal, sources: dict[str, Signal]) -> Derived:
    first_source = next(iter(sources.values()))
    fields = {
        **dict(signal),
        "device": first_source.device,
        "address": f"{signal.formula} of {', '.join(sources)}",
        "type": "real" if signal.formula == "magnitude" else "bool",
        "update_time": max(source.update_time or 0.0 for source in sources.values()),
    }
    return Derived.model_construct(**fields, sources=sources)
