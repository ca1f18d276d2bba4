"""Running a project's tests, and logging them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, get_args

from plcsafety.api.inputs import File, ProjectLike, as_project, database_of, require_name
from plcsafety.checks import Check
from plcsafety.components.database import Database
from plcsafety.connectors.connection import ask_passwords
from plcsafety.connectors.exports import exports_of
from plcsafety.connectors.survey import connection_to
from plcsafety.errors import InputError
from plcsafety.findings import Finding, doubt, ranked, warning
from plcsafety.inventory import Export, Value
from plcsafety.language.translation import ENGLISH, translate_text, use_language
from plcsafety.project.project import Project
from plcsafety.reliability.chain.response import counting_outside, declared_times
from plcsafety.reliability.installation.comparison import controllers, examine
from plcsafety.runs.guided import GuidedRun
from plcsafety.runs.guided_text import GuidedTextOutput
from plcsafety.runs.imported import Answers, answered
from plcsafety.runs.record_writer import LogChoice, RecordWriter
from plcsafety.runs.results import Result, Run
from plcsafety.runs.site import EVIDENCE, Site, site_for
from plcsafety.runs.survey import devices_behind
from plcsafety_rigs.bench.bench import Hands
from plcsafety_rigs.bench.clock import RealClock
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.preflight import Mode, preflight
from plcsafety_rigs.bench.runner import Outcome, Setup, never_started, planned_seconds, run_test
from plcsafety_rigs.guided.loop import OperatorInterface
from plcsafety_rigs.procedure import procedure_of
from plcsafety_rigs.sequences.player import Progress

if TYPE_CHECKING:
    from plcsafety_simulators.logic.own_logic import Factory
    from plcsafety_simulators.traits import Traits

_NO_GAPS = "Give the device 'read_gaps: false'."
_OF_THE_PROGRAM = ("permission-denied", "safety-mode-unknown", "signature-unknown")


def chosen_tests(project: Project, tests: Sequence[str]) -> list[str]:
    for name in tests:
        require_name(project, name, project.tests, "test")
    if not project.tests:
        raise InputError(f"{project.path}: the project has no tests. Add one under 'tests'.")
    return list(dict.fromkeys(tests or project.tests))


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

    The mode "arm" moves the machine and does not ask. "observe" watches for `duration` seconds.
    "guided" gives its list and each tick to `tell`, in `language`, and takes up today's unfinished run unless it
    begins `anew`. "simulate" takes a `fault`, or `logic`: a function that returns `scan(now, inputs) -> outputs`.
    `explore` adds that many random steps from `seed` to an armed or simulated run.
    """
    loaded = as_project(project)
    names = chosen_tests(loaded, [tests] if isinstance(tests, str) else tests)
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
    campaign = LiveRun(
        RecordWriter(loaded, log, tester, note, key),
        mode,
        traits,
        duration or 0.0,
        tell,
        progress,
        (explore, seed),
        anew,
    )
    with use_language(language, loaded.names):
        return campaign.run(names, answers)


@dataclass(frozen=True, slots=True)
class LiveRun:
    """Tests that are run the same way. `traits` is the simulated machine, if it is one."""

    filing: RecordWriter
    mode: Mode
    traits: "Traits | None" = None
    duration: float = 0.0
    tell: Callable[[str], None] = print
    progress: Callable[[Progress], None] | None = None
    exploring: tuple[int, int] = (0, 0)
    anew: bool = False

    def run(self, names: Sequence[str], answers: Answers | None = None) -> Run:
        project = self.filing.project
        for name in names:
            preflight(project, name, self.mode)
            if self.traits and not self.traits.logic and not project.tests[name].is_built_in:
                raise project.document.error(
                    ("tests", name, "procedure"), "the simulators have no logic for it. Use a rig, or --logic."
                )
        if self.mode in ("arm", "guided"):
            self.filing.ensure_storable()
        database, exports = database_of(project), exports_of(project)
        for name in () if self.traits else names:
            ask_passwords(
                {device: project.devices[device] for group in self._devices(name) for device in sorted(group)}
            )
        # Nobody can look at the mounting of a simulated machine.
        manual = {name: [] if self.traits else answered(project, name, answers) for name in names}
        interrupts = Interrupts()

        def run_one(name: str) -> Result:
            if self.mode != "guided" or not procedure_of(project.tests[name]).steps:
                return self.run_one(name, database, exports, interrupts, manual[name])
            sitting = GuidedRun(self.filing, name, OperatorInterface(GuidedTextOutput(self.tell)), anew=self.anew)
            sitting.tell = lambda words: self.tell(translate_text(words))
            for index, check in enumerate(manual[name]):
                sitting.sheet = sitting.sheet.changed(index, answer={"pass": True, "fail": False}.get(check.verdict))
            return self.run_one(name, database, exports, interrupts, sitting=sitting)

        if self.mode == "observe" and not any(device.serial for device in project.devices.values()):
            with interrupts, ThreadPoolExecutor(len(names)) as pool:  # all watch the same stretch of production
                return Run(tuple(pool.map(run_one, names)), bool(interrupts.received))
        results: list[Result] = []
        for name in names:
            if interrupts.received or any(result.unsafe for result in results):
                skipped = never_started("an earlier test was interrupted, or left the rig unsafe.")
                results.append(Result(name, EVIDENCE[self.mode], tuple(skipped.checks)))
            else:
                results.append(run_one(name))
        return Run(tuple(results), bool(interrupts.received))

    def _devices(self, name: str) -> tuple[Collection[str], Collection[str]]:
        """Those that the test talks to, and those that its function depends on."""
        project = self.filing.project
        test, driving = project.tests[name], self.mode in ("arm", "simulate")
        signals = [*test.signals.values(), *([*test.drive.values(), *test.prepare] if driving else [])]
        placed = [function for function in test.functions if project.devices_of(function)]
        behind = {
            *devices_behind(project, placed),
            *(controllers(project) if len(placed) < len(test.functions) else ()),
        }
        return project.devices_for(signals), behind

    def run_one(
        self,
        name: str,
        database: Database,
        exports: Mapping[str, Export],
        interrupts: Interrupts,
        manual: Sequence[Check] = (),
        sitting: GuidedRun | None = None,
        project: Project | None = None,
    ) -> Result:
        """A `sitting` has the checklist's answers itself. `project` is the filing's, pointed at other devices."""
        project = project or self.filing.project
        test, (used, behind) = project.tests[name], self._devices(name)
        declared = declared_times(project, database, name)
        counted = replace(project, tests={**project.tests, name: counting_outside(test, declared)})
        with (
            site_for(project, exports, self.mode, used, behind, [name], self.traits, merges=True) as site,
            ExitStack() as stack,
        ):
            stack.enter_context(interrupts)
            began, found = datetime.now().astimezone(), examine(project, database, exports, site.survey)
            findings = ranked(f for function in test.functions for f in found.touching(project, function))
            doubts = tuple(_installation_check(project, findings, (), site))
            result = Result(name, site.evidence, doubts, findings=findings, declared=declared)
            sitting = None if site.unreachable else sitting
            read = (test.observe if self.mode in ("arm", "simulate") and test.drive else test.signals).values()
            for device, words in () if site.unreachable else site.shifted(read):
                findings += (warning("reads-shifted", device, f"{words} It is read apart. {_NO_GAPS}"),)
            walk = stack.enter_context(sitting.walking(site, result)) if sitting else None
            setup = Setup(
                self.mode,
                site.clock,
                interrupts,
                self._hands(name, site),
                self.duration,
                self.progress,
                self.exploring,
                walk,
            )
            outcome = (
                never_started(site.unreachable)
                if site.unreachable
                else run_test(counted, name, site.connections, setup)
            )
            is_asked_again = not site.plant and (not outcome.aborted or (walk and walk.attendant.request))
            shifted = site.shifted(read) if is_asked_again else ()
            lapses = [doubt("reads-shifted", device, f"{words} {_NO_GAPS}") for device, words in shifted]
            lapses += site.lapses() if is_asked_again else []
            result = replace(
                result,
                checks=(*outcome.checks, *manual, *_installation_check(project, findings, lapses, site)),
                resolution=round(outcome.trace.resolution, 6),
                findings=(*ranked([*findings, *lapses]), *project.findings_on(name), *_findings_of(name, outcome)),
                aborted=outcome.aborted,
                unsafe=tuple(outcome.unsafe),
            )
            if sitting:
                return sitting.conclude(result, outcome.trace, site, self._details(outcome))
            return self.filing.file(result, outcome.trace, began, site.survey, **self._details(outcome))

    def _details(self, outcome: Outcome) -> dict[str, object]:
        """For the record: what it takes to understand the run, or to do it again."""
        details: dict[str, object] = {"repeated": [asdict(repeat) for repeat in outcome.repeats]}
        if self.exploring[0]:
            details["explored"] = dict(zip(("steps", "seed"), self.exploring, strict=True))
        if self.traits and self.traits.logic:
            details["logic"] = getattr(self.traits.logic, "__qualname__", type(self.traits.logic).__name__)
        return details

    def _hands(self, name: str, site: Site) -> Hands | None:
        test = self.filing.project.tests[name]
        inputs = [role for role in test.vocabulary.inputs if role in test.signals]
        if self.mode == "guided":
            return Hands(
                [role for role in inputs if role != "disturbance"],
                lambda _, words: self.tell(translate_text(words)),
                True,
            )
        if (plant := site.plant) is None:
            return None

        def act(values: Mapping[str, Value], _: str) -> None:
            plant.act({test.observe[role]: value for role, value in values.items()})

        return Hands([role for role in inputs if role not in test.drive], act, False)


def time_needed(project: Project, name: str, explore: int = 0, seed: int = 0) -> float | None:
    """About how many seconds an armed run will hold the machine, if that can be known. No device is contacted."""
    connections = {device: connection_to(project, device, {}) for device in project.devices}
    return planned_seconds(
        project, name, connections, Setup("arm", RealClock(), Interrupts(), exploring=(explore, seed))
    )


def _findings_of(name: str, outcome: Outcome) -> Iterator[Finding]:
    for repeat in outcome.repeats:
        when = "from {:.1f} s to {:.1f} s".format(*(max(time, 0.0) for time in repeat.window))
        message = f"The samples stalled in '{repeat.title}', {when}, so it was done again. The trace holds both."
        yield warning("situation-repeated", name, message)
    for stage in (stage for stage in (outcome.standing.steps if outcome.standing else ()) if stage.is_advice):
        message = f"Step {stage.number} was not done as asked, so a fault that it is there to show could have passed."
        yield warning("step-cut-short", name, f"{message} {stage.remark}")
    if outcome.standing and outcome.standing.voided:
        when = ", ".join(f"{at:.1f} s" for at in outcome.standing.voided)
        yield warning("situation-repeated", name, f"What was done at {when} could not be judged, and was done again.")
    if outcome.left_out:
        message = (
            f"{outcome.left_out} further scenarios were left out, to keep within twice max_muting_time and five "
            "minutes. Every check's own situations were provoked. '--explore 1' lifts that bound."
        )
        yield warning("tour-shortened", name, message)


def _installation_check(
    project: Project, findings: Sequence[Finding], lapses: Sequence[Finding], site: Site
) -> list[Check]:
    """A run on other hardware or another program than the project's says nothing about the project's."""
    unread = [f for name in site.connections for f in site.survey.inventories[name].findings if f.doubt]
    unread += (finding for finding in findings if finding.doubt and finding.code in _OF_THE_PROGRAM)
    for name, found in site.survey.inventories.items():
        if project.devices[name].expect and found.signature is None:
            unread += (finding for finding in found.findings if finding.doubt)
    wrong = [finding for finding in findings if finding.severity == "error" or finding.code == "cpu-stop"]
    wrong += lapses
    if site.unreachable or not (wrong or unread):
        return []
    first = (*wrong, *unread)[0]
    return [Check("installation", "inconclusive", reason=f"{first.code}: {first.message}")]
