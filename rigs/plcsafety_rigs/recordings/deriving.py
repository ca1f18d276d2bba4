"""Calculates the roles that have derived signals from the columns of their sources."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from plcsafety.errors import InputError
from plcsafety.project.derived import Derived, leaf_signals, prefix_of, signals_to_read
from plcsafety.project.project import Project
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety.trace import Channel, Floats, combine_channels
from plcsafety_rigs.recordings.mapping import Mapper, Pick
from plcsafety_rigs.recordings.shaping import units_of


def derived_roles(project: Project, test: Test) -> dict[str, Derived]:
    signals = {role: project.signals[name] for role, name in test.signals.items()}
    return {role: signal for role, signal in signals.items() if isinstance(signal, Derived)}


def picks_of_sources(
    mapper: Mapper, project: Project, derived: Mapping[str, Derived], stated: Mapping[str, str]
) -> dict[str, Pick]:
    return {
        prefix_of(role) + leaf: mapper.of_source(role, leaf, project, stated.get(leaf))
        for role, signal in derived.items()
        for leaf in leaf_signals(role, signal)
    }


def with_sources(vocabulary: Vocabulary, derived: Mapping[str, Derived]) -> Vocabulary:
    """Add the sources to the vocabulary, so that each is read in the same way as its role."""
    inputs = signals_to_read({role: signal for role, signal in derived.items() if role in vocabulary.inputs})
    analog = {key for key, leaf in signals_to_read(derived).items() if not leaf.is_bool}
    return replace(vocabulary, inputs=(*vocabulary.inputs, *inputs), analog=vocabulary.analog | analog)


def with_derived_channels(
    channels: Mapping[str, Channel], derived: Mapping[str, Derived], picks: Mapping[str, Pick], label: str
) -> dict[str, Channel]:
    """Return the channels, with the derived ones in place of their sources."""
    sources = signals_to_read(derived)
    found = {role: channel for role, channel in channels.items() if role not in sources}
    for role, signal in derived.items():
        units = {picks[key].column.unit for key in signals_to_read({role: signal})} if signal.magnitude else set()
        found[role] = _channel(_without_double_scaling(role, signal, units, label), prefix_of(role), channels)
    return found


def _without_double_scaling(role: str, signal: Derived, units: set[str], label: str) -> Derived:
    """Drop a scale that only converts units, if the columns name their unit and are converted already."""
    known = units_of(role)
    if signal.scale == 1 or not known or units <= {""}:
        return signal
    if all(known[unit.casefold().replace(" ", "")] == signal.scale for unit in units):
        return signal.model_copy(update={"scale": 1.0})
    raise InputError(
        f"{label}: the columns for '{role}' are in {' and '.join(sorted(filter(None, units)))}, which contradicts the "
        f"scale of {signal.scale:g}. Take the units out of the headings, or correct the scale."
    )


def _channel(signal: Derived, prefix: str, channels: Mapping[str, Channel]) -> Channel:
    def formula(rows: Floats) -> Floats:
        values: Floats = rows.max(axis=0) if signal.any else rows.min(axis=0)
        if signal.magnitude:
            values = np.round(np.linalg.norm(rows, axis=0) * signal.scale, 9)
        return 1 - values if signal.invert else values

    sources = [
        _channel(source, prefix, channels) if isinstance(source, Derived) else channels[prefix + name]
        for name, source in signal.sources.items()
    ]
    return combine_channels(sources, formula)
