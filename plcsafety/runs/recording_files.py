"""Reading the files that `judge` is given."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from plcsafety.errors import InputError, suggest
from plcsafety.findings import Finding, note
from plcsafety.project.derived import leaves
from plcsafety.project.project import Project
from plcsafety.reading import times
from plcsafety.reading.kinds import misplaced
from plcsafety_rigs.recordings.deriving import derived_roles
from plcsafety_rigs.recordings.opening import NoRecording, Opened, open_file, recordings_among
from plcsafety_rigs.recordings.recording import Recording, Wanted, read_source
from plcsafety_rigs.recordings.source import Reading

Threshold = float | Mapping[str, float] | None


def time_unit_of(name: str | None) -> float | None:
    if name is not None and times.unit_size(name) is None:
        raise InputError(f"--time-unit '{name}' is not a unit of time. Use {times.UNIT_NAMES}.")
    return times.unit_size(name) if name else None


def wanted_for(
    project: Project, test: str, columns: Mapping[str, str] | None, threshold: Threshold, reading: Reading
) -> Wanted:
    roles = project.tests[test].vocabulary.roles
    derived = derived_roles(project, project.tests[test])
    sources = [name for role, signal in derived.items() for name in leaves(role, signal)]
    thresholds = dict(threshold) if isinstance(threshold, Mapping) else {} if threshold is None else {"": threshold}
    mapped = [name for name in columns or () if name not in sources]
    for option, names in (("--column", mapped), ("--threshold", filter(None, thresholds))):
        if strange := [role for role in names if role not in roles]:
            raise InputError(f"{option}: the test '{test}' has no role '{strange[0]}'. {suggest(strange[0], roles)}")
    if not all(map(math.isfinite, thresholds.values())):
        raise InputError("--threshold needs a voltage, such as 12.")
    return Wanted(project, project.tests[test], columns or {}, thresholds, reading)


def open_recording(path: Path) -> Opened:
    try:
        return open_file(path)
    except NoRecording as problem:
        raise misplaced(path, "recording") or problem from None


def read_recordings(paths: Sequence[Path], wanted: Wanted) -> tuple[list[Recording], list[Finding]]:
    """The recordings in these files, and a word on all that was passed over."""
    if not paths:
        raise InputError("no recording was given. Name at least one file.")
    files = {path: open_recording(path) for path in {path.resolve(): path for path in paths}.values()}
    skipped = [note("sheet-skipped", path.name, word) for path, opened in files.items() for word in opened.skipped]
    sheets = [source for opened in files.values() if len(opened.sources) > 1 for source in opened.sources]
    recordings = []
    for source in recordings_among([source for opened in files.values() for source in opened.sources]):
        if recording := read_source(source, wanted, optional=source in sheets):
            recordings.append(recording)
        else:
            skipped.append(note("sheet-skipped", source.paths[0].name, f"{source.label} has none of the roles."))
    for path in files.keys() - {path for recording in recordings for path in recording.paths}:
        read_source(files[path].sources[0], wanted)  # it says which role is missing
    return recordings, skipped
