"""One run of one test on connected devices."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from plcsafety.checks import Check
from plcsafety.connectors.connection import Connection
from plcsafety.errors import PlcSafetyError
from plcsafety.inventory import Value
from plcsafety.project.project import Project
from plcsafety.project.vocabulary import response_time
from plcsafety.trace import Trace
from plcsafety_rigs.bench.bench import Bench, OperatorActions, Scenario
from plcsafety_rigs.bench.clock import Clock
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.preflight import Mode, written_signals
from plcsafety_rigs.bench.recorder import Recorder
from plcsafety_rigs.bench.session import RigSession
from plcsafety_rigs.guided.guide import Guide
from plcsafety_rigs.guided.loop import GuidedLoop
from plcsafety_rigs.guided.progress import GuidedProgress
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.judge.verdicts import cut_short, waived
from plcsafety_rigs.procedure import judge_trace, procedure_of
from plcsafety_rigs.sequences.player import Player, Progress, Repeat, estimate

_GUIDED_REPEATS = 2


@dataclass(frozen=True, slots=True)
class Outcome:
    """`left_out` counts the scenarios for which there was no time. `standing` is that of a guided run."""

    checks: Sequence[Check]
    trace: Trace
    aborted: str | None = None
    unsafe: Sequence[str] = ()
    repeats: Sequence[Repeat] = ()
    left_out: int = 0
    standing: GuidedProgress | None = None


@dataclass(frozen=True, slots=True)
class Setup:
    """How a run is carried out. `duration` is for `observe`. `exploring` is how many random steps, and their seed."""

    mode: Mode
    clock: Clock
    interrupts: Interrupts
    hands: OperatorActions | None = None
    duration: float = 0.0
    progress: Callable[[Progress], None] | None = None
    exploring: tuple[int, int] = (0, 0)
    walk: GuidedLoop | None = None  # for a guided run of a procedure that has steps


def never_started(reason: str) -> Outcome:
    reason = f"the run did not finish: {reason}"
    return Outcome([Check("run", "inconclusive", reason=reason)], Trace({}, 0.0, 0.0), reason)


def run_test(project: Project, name: str, connections: Mapping[str, Connection], setup: Setup) -> Outcome:
    return _Run(project, name, connections, setup).outcome()


def planned_seconds(project: Project, name: str, connections: Mapping[str, Connection], setup: Setup) -> float | None:
    """About how long the run would take. Nothing is read or written. A plugin's stimulus cannot be asked in advance."""
    if not project.tests[name].is_built_in:
        return None
    run = _Run(project, name, connections, setup)
    return estimate(run.scenarios(), run.budget)


class _Run:
    def __init__(self, project: Project, name: str, connections: Mapping[str, Connection], setup: Setup) -> None:
        self._test = test = project.tests[name]
        self._procedure, self._setup = procedure_of(test), setup
        self._is_driving = setup.mode in ("arm", "simulate")
        self._drive = drive = test.drive if self._is_driving else {}
        response = response_time(test)
        observe = test.observe if drive else test.signals
        self._driven, observed = ({role: project.signals[s] for role, s in roles.items()} for roles in (drive, observe))
        thinning = self._procedure.thinning(test) if self._procedure.thinning and not self._is_driving else None
        self._recorder = recorder = Recorder(connections, observed, self._driven, setup.clock, response, thinning)
        resets = [drive["reset"]] if "reset" in drive else []
        self._session = RigSession(recorder, project.signals, resets, setup.clock, setup.interrupts, 2 * response)
        self._bench = Bench(
            recorder,
            {**self._driven, **observed},
            self._driven,
            self._write,
            setup.interrupts,
            setup.hands,
            self._procedure.prompts,
            patient=setup.mode == "observe",
            exploring=setup.exploring,
        )
        # Random steps are asked for on top of the test's own time.
        is_bounded = self._procedure.budget and self._is_driving and not setup.exploring[0]
        self.budget = self._procedure.budget(test) if self._procedure.budget and is_bounded else math.inf
        self._player = Player(name, self._bench, recorder, self.budget, progress=setup.progress)
        self._guide = Guide(test, self._procedure, self._bench.lag) if setup.walk else None
        self._heard: tuple[tuple[float, int], Judgement] | None = None
        if self._is_driving and self._procedure.hear and test.is_built_in:
            self._player.hear = lambda repeated: self._hear(recorder.trace(), repeated)

    def _hear(self, trace: Trace, repeated: Sequence[Window]) -> Judgement:
        """In stepped time the trace has often not grown since it was last judged."""
        if self._heard is None or self._heard[0] != (trace.end, len(repeated)):
            self._heard = (trace.end, len(repeated)), self._procedure.evaluate(trace, self._test, repeated)
        return self._heard[1]

    def _write(self, role: str, value: Value) -> None:
        if self._session.last_sent(self._drive[role]) != value:
            self._session.write(self._drive[role], value, role)

    def scenarios(self) -> list[Scenario]:
        if self._setup.mode == "observe":
            return [Scenario("", "watching", self._setup.duration, lambda: self._bench.wait(self._setup.duration))]
        if self._setup.walk and self._guide:
            return [
                Scenario("", "by hand", 0.0, partial(self._setup.walk.run, self._guide, self._bench, self._recorder))
            ]
        return list(self._procedure.scenarios(self._bench, self._test))

    def outcome(self) -> Outcome:
        session, test, player, aborted = self._session, self._test, self._player, None
        try:
            # Planning takes a moment, in which no machine should be waiting.
            planned = self.scenarios() if test.is_built_in else None
            if planned is not None and self._is_driving and player.progress:
                player.progress(Progress(player.test, "taking hold", 0.0, estimate(planned, self.budget)))
            with session:
                if self._is_driving:
                    self._take_hold()
                self._recorder.start()
                self._perform(self.scenarios() if planned is None else planned)
        except PlcSafetyError as problem:
            aborted = str(problem)
        except Exception as problem:  # a plugin's stimulus can raise anything, and the run must still be recorded
            aborted = f"the stimulus failed with {problem!r}."
        if session.unsafe and not aborted:
            aborted = "the signals could not be returned to their safe values."
        if session.trace.channels.keys() < test.signals.keys():
            return Outcome(never_started(aborted or "").checks, session.trace, aborted, session.unsafe)
        trace, standing = session.trace, None
        if self._setup.walk and self._guide:
            standing = self._guide.standing(trace := self._setup.walk.whole(trace))
            judged = standing.checks
        else:
            judged = self._hear(trace, player.repeated).checks if player.hear else judge_trace(trace, test)
        checks = waived(judged, test.waive)
        if aborted:
            checks = cut_short(checks, f"the run did not finish: {aborted}")
        return Outcome(checks, trace, aborted, session.unsafe, player.repeats, player.left_out, standing)

    def _take_hold(self) -> None:
        procedure, session, drive = self._procedure, self._session, self._drive
        # The first input of a vocabulary is its demand, so this order also releases the demands first.
        session.take([drive[role] for role in procedure.vocabulary.inputs if role in drive])
        session.take(written_signals(self._test))
        for role, signal in sorted(
            self._driven.items(), key=lambda item: (item[0] not in procedure.demands, item[0] != "reset")
        ):
            # A guard begins open, so that the trace shows what its first clearing does.
            self._write(role, False if role in procedure.demands else procedure.idle.get(role, signal.safe or 0.0))
        for name, value in self._test.prepare.items():
            session.write(name, value)

    def _perform(self, scenarios: Sequence[Scenario]) -> None:
        self._player.play(scenarios)
        self._player.shorten_failures()
        for _ in range(_GUIDED_REPEATS if self._bench.by_hand else 0):
            # A hand is sometimes too slow, and then the situation that was asked for did not occur.
            checks = judge_trace(self._recorder.trace(), self._test)
            unseen = {c.id for c in checks if not c.count or c.unseen is not None} - self._test.waive.keys()
            if again := [scenario for scenario in scenarios if scenario.check in unseen]:
                self._bench.tell(
                    f"Not seen yet: {', '.join(sorted({s.check for s in again}))}. Those steps come again."
                )
                self._player.play(again)
