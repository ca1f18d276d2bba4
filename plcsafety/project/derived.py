"""Signals that are worked out from others."""

import math
from collections.abc import Mapping

from plcsafety.inventory import Value
from plcsafety.project.devices import Signal
from plcsafety.project.names import require_signal
from plcsafety.reading.yaml import Document

_DEEPEST = 8


class Derived(Signal):
    """`device` is that of the first source, and `update_time` that of the slowest."""

    sources: dict[str, Signal] = {}

    @property
    def step(self) -> float:
        return abs(self.scale) * math.hypot(*(source.step for source in self.sources.values()))

    def value(self, read: Mapping[str, Value], prefix: str = "") -> Value:
        """From the logical values of its leaves, which `read` has under `prefix` and their names."""
        values = [
            source.value(read, prefix) if isinstance(source, Derived) else read[prefix + name]
            for name, source in self.sources.items()
        ]
        if self.magnitude:
            return math.hypot(*values) * self.scale
        return (any(values) if self.any else all(values)) != self.invert


def leaf_signals(name: str, signal: Signal) -> dict[str, Signal]:
    """The signals on devices that it comes from, which may be itself."""
    if not isinstance(signal, Derived):
        return {name: signal}
    return {leaf: found for each in signal.sources.items() for leaf, found in leaf_signals(*each).items()}


def prefix_of(key: str) -> str:
    return f"{key}: "


def signals_to_read(signals: Mapping[str, Signal]) -> dict[str, Signal]:
    """With each derived one replaced by its leaves."""
    return {
        prefix_of(key) * isinstance(signal, Derived) + name: leaf
        for key, signal in signals.items()
        for name, leaf in leaf_signals(key, signal).items()
    }


def compute_values(signals: Mapping[str, Signal], read: Mapping[str, Value]) -> dict[str, Value]:
    """Those of `signals` that have a value, from a reading of `to_be_read(signals)`."""
    return {
        key: signal.value(read, prefix_of(key)) if isinstance(signal, Derived) else read[key]
        for key, signal in signals.items()
        if key in read or signals_to_read({key: signal}).keys() <= read.keys()
    }


def with_derived(document: Document, stated: Mapping[str, Signal], plain: Mapping[str, Signal]) -> dict[str, Signal]:
    """All signals in the order of the file, given those on devices."""
    done = dict(plain)

    def resolve(name: str, path: tuple[str, ...]) -> None:
        signal, formula = stated[name], stated[name].formula or ""
        at, names = ("signals", name, formula), getattr(signal, formula)
        if name in path or len(path) > _DEEPEST:
            how = "derived from itself" if name in path else f"more than {_DEEPEST} steps from a device"
            raise document.error(at, f"'{name}' is {how}. Name signals that are on a device.")
        if not names or len({*names}) < len(names):
            raise document.error(at, "list the signals that it comes from, each once.")
        for source in names:
            if source in stated and source not in done:
                resolve(source, (*path, name))
            require_signal(document, at, source, done if source in done else stated, analog=formula == "magnitude")
        if signal.invert if formula == "magnitude" else signal.scale != 1:
            key, kind = ("invert", "a number") if formula == "magnitude" else ("scale", "a bool")
            raise document.error(("signals", name, key), f"{kind} has no '{key}'. Remove it.")
        sources = {source: done[source] for source in names}
        settled = {
            "device": done[names[0]].device,
            "address": f"{formula} of {', '.join(names)}",
            "type": "real" if formula == "magnitude" else "bool",
            "update_time": max(source.update_time or 0.0 for source in sources.values()),
        }
        done[name] = Derived.model_construct(**{**dict(signal), **settled}, sources=sources)

    for name in stated:
        if name not in done:
            resolve(name, ())
    return {name: done[name] for name in stated}


leaves = leaf_signals  # rename-pending


to_be_read = signals_to_read  # rename-pending
