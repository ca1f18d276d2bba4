"""Reads the files that `judge` is given, and checks the options that say how."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from plcsafety.errors import InputError, suggest
from plcsafety.findings import Finding, note
from plcsafety.project.derived import leaf_signals
from plcsafety.project.project import Project
from plcsafety.reading import times
from plcsafety.reading.kinds import wrong_kind_error
from plcsafety_rigs.recordings.deriving import derived_roles
from plcsafety_rigs.recordings.opening import NoRecording, Opened, open_file, recordings_among
from plcsafety_rigs.recordings.recording import Recording, RecordingRequest, read_source
from plcsafety_rigs.recordings.source import ReadOptions

Threshold = float | Mapping[str, float] | None
ALL_ROLES = ""  # the key of a threshold that applies to every role


def time_unit_of(name: str | None) -> float | None:
    """Return the length of the named unit in seconds."""
    if name is not None and times.unit_size(name) is None:
        raise InputError(f"--time-unit '{name}' is not a unit of time. Use {times.UNIT_NAMES}.")
    return times.unit_size(name) if name else None


def wanted_for(
    project: Project, test: str, columns: Mapping[str, str] | None, threshold: Threshold, reading: ReadOptions
) -> RecordingRequest:
    """Check `--column` and `--threshold` against the test's roles, and return what to read."""
    roles = project.tests[test].vocabulary.roles
    columns = columns or {}
    thresholds = _thresholds_by_role(threshold)

    # A column may also be given for a signal from which a role is derived.
    derived = derived_roles(project, project.tests[test])
    source_signals = [name for role, signal in derived.items() for name in leaf_signals(role, signal)]
    roles_by_option = {
        "--column": [name for name in columns if name not in source_signals],
        "--threshold": [name for name in thresholds if name != ALL_ROLES],
    }
    for option, names in roles_by_option.items():
        for name in names:
            if name not in roles:
                raise InputError(f"{option}: the test '{test}' has no role '{name}'. {suggest(name, roles)}")
    if not all(map(math.isfinite, thresholds.values())):
        raise InputError("--threshold needs a voltage, such as 12.")
    return RecordingRequest(project, project.tests[test], columns, thresholds, reading)


def _thresholds_by_role(threshold: Threshold) -> dict[str, float]:
    if threshold is None:
        return {}
    if isinstance(threshold, Mapping):
        return dict(threshold)
    return {ALL_ROLES: threshold}


def _open_recording(path: Path) -> Opened:
    try:
        return open_file(path)
    except NoRecording as problem:
        raise wrong_kind_error(path, "recording") or problem from None


def read_recordings(paths: Sequence[Path], wanted: RecordingRequest) -> tuple[list[Recording], list[Finding]]:
    """Return the recordings in these files, and a note for each sheet that was skipped."""
    if not paths:
        raise InputError("no recording was given. Name at least one file.")
    distinct_paths = {path.resolve(): path for path in paths}.values()
    files = {path: _open_recording(path) for path in distinct_paths}
    skipped = [note("sheet-skipped", path.name, text) for path, opened in files.items() for text in opened.skipped]
    sources = [source for opened in files.values() for source in opened.sources]
    # In a workbook with several sheets, a sheet without the test's roles is not an error.
    sheets = [source for opened in files.values() if len(opened.sources) > 1 for source in opened.sources]

    recordings = []
    for source in recordings_among(sources):
        if recording := read_source(source, wanted, optional=source in sheets):
            recordings.append(recording)
        else:
            skipped.append(note("sheet-skipped", source.paths[0].name, f"{source.label} has none of the roles."))

    used_paths = {path for recording in recordings for path in recording.paths}
    for path in files.keys() - used_paths:
        read_source(files[path].sources[0], wanted)  # This raises an error that names the missing role.
    return recordings, skipped
