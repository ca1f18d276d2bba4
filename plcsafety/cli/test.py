import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from plcsafety.cli import options
from plcsafety.cli.output import print_json, warn
from plcsafety.cli.progress import showing_progress
from plcsafety.cli.results import checklist_answers, confirm, show_run
from plcsafety.errors import InputError

if TYPE_CHECKING:
    from plcsafety.project.project import Project
    from plcsafety_rigs.bench.preflight import Mode
    from plcsafety_rigs.sequences.player import Progress


def test(
    project: options.ProjectFile,
    tests: Annotated[
        list[str] | None, typer.Argument(metavar="[TEST]...", help="Default: all.", show_default=False)
    ] = None,
    simulate: options.Simulate = False,
    arm: Annotated[bool, typer.Option("--arm", help="Drive the real machine. It will move.")] = False,
    guided: Annotated[bool, typer.Option("--guided", help="Tell an operator what to do, and only read.")] = False,
    anew: Annotated[bool, typer.Option("--anew", help="With --guided: do not take up an unfinished run.")] = False,
    observe: Annotated[
        str | None, typer.Option(metavar="DURATION", help="Watch production for this long, such as 8h.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before --arm.")] = False,
    fault: options.Fault = None,
    logic: Annotated[
        str | None, typer.Option(metavar="FILE.py:NAME", help="With --simulate: test this logic of your own.")
    ] = None,
    explore: Annotated[int, typer.Option(metavar="N", help="Add N random steps.", show_default=False)] = 0,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the random steps.")] = 0,
    tester: options.Tester = None,
    note: options.Note = "",
    answers: options.Answers = None,
    key: options.Key = None,
    log: options.LogFile = None,
    no_log: options.NoLog = False,
    language: options.Language = "en",
    as_json: options.Json = False,
) -> None:
    """Run tests on simulators or a machine, and log them."""
    from plcsafety.api import inputs
    from plcsafety.runs import live as testing
    from plcsafety.runs.logic_file import load_logic
    from plcsafety_rigs.bench.preflight import preflight

    loaded = inputs.as_project(project)
    names = testing.chosen_tests(loaded, tests or ())
    flags: dict[Mode, bool] = {"simulate": simulate, "arm": arm, "guided": guided, "observe": observe is not None}
    modes = [mode for mode, given in flags.items() if given]
    if len(modes) != 1:
        raise InputError(
            "choose one of --simulate, --arm, --guided and --observe DURATION. Nothing was written.\n"
            f"--arm would write:\n{_writes(loaded, names)}"
        )
    duration = None if observe is None else options.duration("--observe", observe)
    answer = checklist_answers(loaded, names, answers or ())
    if logic is not None and not simulate:
        raise InputError("--logic goes with --simulate.")
    if arm:
        for name in names:
            preflight(loaded, name, "arm")
    asks = arm and not yes and sys.stdin.isatty()
    if asks:
        for name in names:
            warn(_duration(name, testing.time_needed(loaded, name, explore, seed)))
        _warn_of_no_watchdog(loaded, names)
        warn(f"THE MACHINE WILL MOVE. This run writes:\n{_writes(loaded, names)}")
        if not confirm("Is everyone outside the danger zone, and is it secured?", default=False):
            raise InputError("not confirmed; nothing was written.")
    with showing_progress(real_time=not simulate) as progress:
        run = testing.run_tests(
            loaded,
            names,
            mode=modes[0],
            duration=duration,
            fault=fault,
            tester=tester,
            note=note,
            log=False if no_log else log,
            key=key,
            answers=answer,
            tell=lambda words: warn(words if words.startswith("[") else f">>> {words}"),
            progress=None if guided else _announcing(loaded, progress) if arm and not asks else progress,
            logic=None if logic is None else load_logic(logic),
            explore=explore,
            seed=seed,
            anew=anew,
            language=language,
        )
    print_json(run.to_json()) if as_json else show_run(run)
    for result in run.tests:
        if result.unsafe:
            warn(f"DANGER: after {result.id} the rig is NOT known to be safe. Stop the machine by hand.")
        elif result.aborted:
            warn(f"error: {result.id} did not finish: {result.aborted}")
    raise options.exit_by(run.verdict)


def _warn_of_no_watchdog(project: "Project", names: Sequence[str]) -> None:
    from plcsafety_rigs.bench.preflight import unwatched_devices

    if devices := dict.fromkeys(device for name in names for device in unwatched_devices(project, name)):
        warn(
            f"NO WATCHDOG on {', '.join(devices)}: if this process is killed, the computer sleeps or the cable is "
            "pulled, its outputs stay as they are, and the machine can run on with its guards bridged. A 'profile' can "
            "name one."
        )


def _announcing(project: "Project", show: Callable[["Progress"], None]) -> Callable[["Progress"], None]:
    """Each test says how long it will take once it is its turn at the rig."""
    announced: set[str] = set()

    def announce(progress: "Progress") -> None:
        if progress.test not in announced:
            announced.add(progress.test)
            with suppress(OSError):  # a closed pipe is no reason to abort a run
                warn(_duration(progress.test, progress.total))
                _warn_of_no_watchdog(project, [progress.test])
        show(progress)

    return announce


def _duration(name: str, seconds: float | None) -> str:
    if seconds is None:
        return f"{name}: its plugin does not say beforehand how long it will take."
    minutes, rest = divmod(round(seconds), 60)
    return f"{name} will take about {f'{minutes} min ' if minutes else ''}{rest} s."


def _writes(project: "Project", names: Sequence[str]) -> str:
    from plcsafety_rigs.bench.preflight import written_signals

    lines = []
    for name in dict.fromkeys(signal for test in names for signal in written_signals(project.tests[test])):
        signal = project.signals[name]
        safe = "NO safe value" if signal.safe is None else f"safe value {str(signal.safe).lower()}"
        lines.append(f"  {name}: {signal.device} ({project.devices[signal.device].endpoint}) {signal.address}, {safe}")
    return "\n".join(lines) or "  nothing: these tests drive no signal"
