"""`run_tests`: run a project's tests on simulators or on a machine."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, get_args

from plcsafety.api.inputs import ProjectLike, as_project
from plcsafety.errors import InputError
from plcsafety.files import File
from plcsafety.language.translation import ENGLISH, use_language
from plcsafety.runs.answers import Answers
from plcsafety.runs.live import LiveRun, select_tests
from plcsafety.runs.record_writer import LogChoice, RecordWriter
from plcsafety.runs.results import Run
from plcsafety_rigs.bench.preflight import Mode
from plcsafety_rigs.sequences.player import Progress

if TYPE_CHECKING:
    from plcsafety_simulators.logic.own_logic import Factory


def run_tests(
    project: ProjectLike,
    tests: Sequence[str] = (),
    *,
    mode: Mode,
    duration: float | None = None,
    fault: str | None = None,
    tester: str | None = None,
    note: str = "",
    log: LogChoice = None,
    key: File | None = None,
    answers: Answers | None = None,
    tell: Callable[[str], None] = print,
    progress: Callable[[Progress], None] | None = None,
    logic: "Factory | None" = None,
    explore: int = 0,
    seed: int = 0,
    anew: bool = False,
    language: str = ENGLISH,
) -> Run:
    """Run the named tests, or all, and log each unless `log` is False.

    The modes are:

    - "simulate" runs on simulators. It takes a `fault`, or `logic`: a function that returns
      `scan(now, inputs) -> outputs`.
    - "arm" moves the real machine, and does not ask first.
    - "guided" passes the operator's steps and their results to `tell`, in `language`. It resumes
      today's unfinished run, unless `anew` is set.
    - "observe" watches production for `duration` seconds.

    `explore` adds that many random steps, drawn from `seed`, to an armed or simulated run.
    """
    loaded = as_project(project)
    names = select_tests(loaded, [tests] if isinstance(tests, str) else tests)
    if mode not in get_args(Mode):
        raise InputError(f"no mode '{mode}'. Choose from: {', '.join(get_args(Mode))}.")
    if (mode == "observe") != bool(duration and duration > 0):
        raise InputError("--observe, and only that, takes a duration above zero, such as 8h.")
    if fault and mode != "simulate":
        raise InputError("--fault goes with --simulate.")
    if logic is not None and (mode != "simulate" or not callable(logic)):
        raise InputError("--logic goes with --simulate, and is a function that returns scan(now, inputs).")
    if explore < 0 or (explore and mode not in ("simulate", "arm")):
        raise InputError("--explore takes a number of steps, and goes with --simulate or --arm.")
    if anew and mode != "guided":
        raise InputError("--anew goes with --guided.")
    traits = None
    if mode == "simulate":
        from plcsafety.runs.simulation import traits_for

        traits = traits_for(loaded, fault, names, logic)
    live_run = LiveRun(
        RecordWriter(loaded, log, tester, note, key),
        mode,
        traits,
        duration=duration or 0.0,
        show_line=tell,
        progress=progress,
        random_steps=explore,
        seed=seed,
        anew=anew,
    )
    with use_language(language, loaded.names):
        return live_run.run(names, answers)
