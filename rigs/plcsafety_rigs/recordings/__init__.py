"""Recordings made elsewhere, read into traces."""

from pathlib import Path

from plcsafety.project.project import Project
from plcsafety_rigs.recordings.roles import Recording, Wanted


def read_recording(path: Path, project: Project, test: str, *, on_change: bool = False) -> Recording:
    wanted = Wanted(path, project, test)
    if path.suffix.lower() == ".vcd":
        from plcsafety_rigs.recordings.vcd import read_vcd

        return read_vcd(path, wanted, on_change=on_change)
    from plcsafety_rigs.recordings.table import read_samples

    return read_samples(path, wanted, on_change=on_change)
