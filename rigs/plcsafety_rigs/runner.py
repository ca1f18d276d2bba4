"""One run of one test on connected devices."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from plcsafety.checks import Check
from plcsafety.connectors.connection import Connection
from plcsafety.errors import PlcSafetyError
from plcsafety.inventory import Value
from plcsafety.project.project import Project
from plcsafety.project.tests import Test, response_time
from plcsafety.trace import Trace
from plcsafety_rigs.bench import Bench, Hands, Scenario
from plcsafety_rigs.clock import Clock
from plcsafety_rigs.interrupts import Interrupts
from plcsafety_rigs.judging.verdicts import cut_short, waived
from plcsafety_rigs.preflight import Mode, written_signals
from plcsafety_rigs.procedures import judge_trace, procedure_of
from plcsafety_rigs.recorder import Recorder
from plcsafety_rigs.session import Session

_GUIDED_REPEATS = 2


@dataclass(frozen=True, slots=True)
class Progress:
    """`done` and `total` are estimated seconds of the machine's time."""

    test: str
    step: str
    done: float
    total: float


@dataclass(frozen=True, slots=True)
class Outcome:
    checks: Sequence[Check]
    trace: Trace
    aborted: str | None = None
    unsafe: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Setup:
    """How a run is carried out. `duration` is for `observe`."""

    mode: Mode
    clock: Clock
    interrupts: Interrupts
    hands: Hands | None = None
    duration: float = 0.0
    progress: Callable[[Progress], None] | None = None


def never_started(reason: str) -> Outcome:
    reason = f"the run did not finish: {reason}"
    return Outcome([Check("run", "inconclusive", reason=reason)], Trace({}, 0.0, 0.0), reason)


def run_test(project: Project, name: str, connections: Mapping[str, Connection], setup: Setup) -> Outcome:
    test = project.tests[name]
    procedure = procedure_of(test)
    response = response_time(test, procedure.vocabulary)
    drive = test.drive if setup.mode in ("arm", "simulate") else {}
    observe = test.observe if drive else test.signals
    driven, observed = ({role: project.signals[s] for role, s in roles.items()} for roles in (drive, observe))
    thinning = procedure.thinning(test) if procedure.thinning and setup.mode in ("observe", "guided") else None
    recorder = Recorder(connections, observed, driven, setup.clock, response, thinning)
    resets = [drive["reset"]] if "reset" in drive else []
    session = Session(recorder, project.signals, resets, setup.clock, setup.interrupts, 2 * response)

    def write(role: str, value: Value) -> None:
        if session.last_sent(drive[role]) != value:
            session.write(drive[role], value, role)

    bench = Bench(
        recorder,
        {**driven, **observed},
        driven,
        write,
        setup.interrupts,
        setup.hands,
        procedure.prompts,
        patient=setup.mode == "observe",
    )
    aborted = None
    try:
        with session:
            if setup.mode in ("arm", "simulate"):
                # The first input of a vocabulary is its demand, so this order also releases the demands first.
                session.take([drive[role] for role in procedure.vocabulary.inputs if role in drive])
                session.take(written_signals(test))
                for role, signal in sorted(driven.items(), key=lambda item: item[0] != "reset"):
                    write(role, procedure.idle.get(role, signal.safe or 0.0))
                for signal_name, value in test.prepare.items():
                    session.write(signal_name, value)
            recorder.start()
            _perform(name, test, bench, recorder, setup)
    except PlcSafetyError as problem:
        aborted = str(problem)
    except Exception as problem:  # a plugin's stimulus can raise anything, and the run must still be recorded
        aborted = f"the stimulus failed with {problem!r}."
    if session.unsafe and not aborted:
        aborted = "the signals could not be returned to their safe values."
    if session.trace.channels.keys() < test.signals.keys():
        return Outcome(never_started(aborted or "").checks, session.trace, aborted, session.unsafe)
    checks = waived(judge_trace(session.trace, test), test.waive)
    if aborted:
        checks = cut_short(checks, f"the run did not finish: {aborted}")
    return Outcome(checks, session.trace, aborted, session.unsafe)


def _perform(name: str, test: Test, bench: Bench, recorder: Recorder, setup: Setup) -> None:
    if setup.mode == "observe":
        _play(name, [Scenario("", "watching", setup.duration, lambda: bench.wait(setup.duration))], bench, setup)
        return
    scenarios = list(procedure_of(test).scenarios(bench, test))
    _play(name, scenarios, bench, setup)
    for _ in range(_GUIDED_REPEATS if bench.by_hand else 0):
        # A hand is sometimes too slow, and then the situation that was asked for did not occur.
        unseen = {c.id for c in judge_trace(recorder.trace(), test) if not c.count and c.id not in test.waive}
        if again := [scenario for scenario in scenarios if scenario.check in unseen]:
            bench.tell(f"Not seen yet: {', '.join(sorted({s.check for s in again}))}. Those steps come again.")
            _play(name, again, bench, setup)


def _play(name: str, scenarios: Sequence[Scenario], bench: Bench, setup: Setup) -> None:
    total, done = sum(scenario.seconds for scenario in scenarios), 0.0
    for scenario in scenarios:

        def report(scenario: Scenario = scenario, began: float = bench.now(), before: float = done) -> None:
            if setup.progress:
                setup.progress(
                    Progress(name, scenario.title, before + min(bench.now() - began, scenario.seconds), total)
                )

        bench.on_idle = report
        report()
        scenario.run()
        done += scenario.seconds
