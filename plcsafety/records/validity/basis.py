"""What a test result rests on. If any of it changes, the result no longer speaks for the machine."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from plcsafety.inventory import number_key
from plcsafety.project.derived import Derived
from plcsafety.project.project import Project
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import OPTIONS
from plcsafety.reliability.installation.comparison import governing_devices

_NOT_HARDWARE = {"name", "source", "fault_signal", "cycles_signal"}
_WORDS = {"limits": "the test's limits", "parts": "the function's parts", "signatures": "the expected signature"}


def devices_under(project: Project, name: str) -> set[str]:
    """Those that a test's result depends on."""
    test = project.tests[name]
    governing = (device for function in test.functions for device in governing_devices(project, function))
    return {*governing, *project.devices_for(test.signals.values())}


def basis_of(project: Project, name: str) -> dict[str, Any]:
    """Only what was stated, and by value, so that spelling, order and later releases do not change it."""
    test = project.tests[name]
    options = test.model_dump(mode="json", include={*OPTIONS, "covers"}, exclude_defaults=True)
    if isinstance(test.matrix, dict):
        options["matrix"] = {cause: sorted(effects) for cause, effects in test.matrix.items()}
    chain = dict.fromkeys(link for function in test.functions for link in project.functions[function].chain)
    parts = {
        part: project.parts[part].model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude=_NOT_HARDWARE)
        for function in test.functions
        for part in project.parts_of(function)
    }
    for part in parts.values():
        if "component" in part:
            part["component"] = number_key(part["component"])
    subsystems = [project.subsystems[link] for link in chain if link in project.subsystems]
    wiring = sorted(sorted(map(sorted, subsystem.channels)) for subsystem in subsystems)
    expected = {device: project.devices[device].expect for device in devices_under(project, name)}
    return {
        "limits": {
            "procedure": test.procedure,
            "limits": test.limits,
            **options,
            "waived": sorted(test.waive),
            "checklist": sorted(test.checklist),
        },
        "parts": {"parts": parts, "channels": wiring},
        "signatures": {device: f"{int(expect.signature, 16):X}" for device, expect in expected.items() if expect},
        "signals": {
            f"{section} {role}": _wiring(project, signal)
            for section, roles in (("drive", test.drive), ("observe", test.observe))
            for role, signal in roles.items()
        },
    }


def terms_of(project: Project, name: str) -> dict[str, str]:
    """What can change without spoiling a result, and must still be shown to whoever signs."""
    required = {f"requirement of {f}": project.functions[f].requires.text for f in project.tests[name].functions}
    return {"test interval": show_duration(project.interval_of(name)), **required}


def build_of(project: Project) -> str:
    """A hash of what all its tests rest on, but for their names and limits."""
    bases = sorted(json.dumps({**basis_of(project, name), "limits": None}, sort_keys=True) for name in project.tests)
    return hashlib.sha256("".join(bases).encode()).hexdigest()


def _wiring(project: Project, name: str) -> list[object]:
    signal = project.signals[name]
    if isinstance(signal, Derived):
        return [
            signal.formula,
            sorted((_wiring(project, s) for s in signal.sources), key=str),
            signal.invert,
            signal.scale,
        ]
    return [signal.device, project.devices[signal.device].unit, signal.place, signal.invert, signal.scale]


def _is_rewired(then: Mapping[str, object], now: Mapping[str, object]) -> bool:
    """A role that went from `observe` to `drive`, or back, must keep its address too."""
    roles = {key.partition(" ")[2]: wiring for key, wiring in now.items()}
    return any(now.get(key, roles.get(key.partition(" ")[2], wiring)) != wiring for key, wiring in then.items())


def changes(then: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """A record that names no signal for a role says nothing about it."""
    rewired = _is_rewired(then.get("signals", {}), now["signals"])
    return [words for key, words in _WORDS.items() if then[key] != now[key]] + ["a signal's address"] * rewired


def as_at_first(first: Mapping[str, Any], basis: Mapping[str, Any], build: str | None) -> dict[str, Any]:
    """A recording can be held to other limits later, but it shows the machine as it was.

    `first` is its first record's details. On the same build it can serve another test, as of a second output.
    """
    is_same_build = build is not None and first.get("build") == build
    return {**(basis if is_same_build else first["basis"] or basis), "limits": basis["limits"]}
