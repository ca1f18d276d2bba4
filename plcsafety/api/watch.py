"""`watch`: read the live values of signals, to check wiring or to record a trace."""

from collections.abc import Callable, Sequence
from pathlib import Path

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.project.require import require_name
from plcsafety.watching.loop import watch_signals
from plcsafety.watching.values import Watch
from plcsafety_rigs.recordings.watched import check_recording_path


def watch(
    project: ProjectLike,
    signals: Sequence[str] = (),
    *,
    duration: float = 0.0,
    output: File | None = None,
    simulate: bool = False,
    fault: str | None = None,
    show: Callable[[Watch], None] | None = None,
) -> Watch:
    """Read the named signals, or all, and return the last reading. No device is written to.

    They are read once, or for `duration` seconds or until Ctrl-C. `show` gets every reading.
    `output` is a new CSV file that `judge` reads.
    """
    loaded = as_project(project)
    requested = [signals] if isinstance(signals, str) else signals
    names = list(dict.fromkeys(requested or loaded.signals))
    for name in names:
        require_name(loaded, name, loaded.signals, "signal")
    if not names:
        raise InputError(f"{loaded.path}: the project has no signals to watch. Add them under 'signals'.")
    if fault and not simulate:
        raise InputError("a fault is for simulated devices. Add --simulate.")
    if output is not None:
        check_recording_path(Path(output))
        if not duration > 0:
            raise InputError("a recording needs a duration above zero, such as --for 60s.")
    if not simulate:
        return watch_signals(loaded, names, duration, output, show)

    from plcsafety.runs.simulation import simulated_project

    with simulated_project(loaded, fault=fault) as simulated:
        return watch_signals(simulated, names, duration, output, show)
