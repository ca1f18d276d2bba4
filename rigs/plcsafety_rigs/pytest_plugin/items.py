"""A project's functions and tests as pytest items. Anything but met or pass is red."""

import json
from collections.abc import Generator, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from plcsafety.api.assess import assess
from plcsafety.api.load_project import load_project
from plcsafety.checks import Check
from plcsafety.errors import PlcSafetyError
from plcsafety.reliability.bands import show_figure
from plcsafety.reliability.results import Assessment
from plcsafety.runs.live import LiveRun
from plcsafety.runs.logic_file import load_logic
from plcsafety.runs.record_writer import RecordWriter
from plcsafety.runs.scripted import Conclude, custom_run
from plcsafety.runs.simulation import traits_for
from plcsafety_rigs.bench.rig import Rig

_NO_MODE = "no rig: add --plcsafety-mode simulate, or arm to drive the real machine"


class Plugin:
    def __init__(self, config: pytest.Config) -> None:
        option = config.option
        here = config.invocation_params.dir
        self.mode, self.fault = option.plcsafety_mode, option.plcsafety_fault
        self._outcomes: dict[str, set[str]] = {}
        self._to_conclude: list[Conclude] = []
        self.filing: dict[str, Any] = {
            "log": False if option.plcsafety_no_log else option.plcsafety_log and here / option.plcsafety_log,
            "tester": option.plcsafety_tester,
            "key": option.plcsafety_key and here / option.plcsafety_key,
        }
        for name in ("fault", "logic"):
            if getattr(option, f"plcsafety_{name}") and self.mode != "simulate":
                raise pytest.UsageError(f"--plcsafety-{name} goes with --plcsafety-mode simulate.")
        try:
            self.project = load_project(here / option.plcsafety_project)
            logic = load_logic(option.plcsafety_logic, here) if option.plcsafety_logic else None
            self.traits = traits_for(self.project, self.fault, None, logic) if self.mode == "simulate" else None
        except PlcSafetyError as problem:
            raise pytest.UsageError(str(problem)) from None
        config.addinivalue_line("markers", "plcsafety: a function or test of the plcsafety project")

    @cached_property
    def assessment(self) -> Assessment:
        live = bool(self.mode and self.project.devices)
        return assess(
            self.project, live=live, simulate=live and self.mode == "simulate", fault=self.fault if live else None
        )

    def pytest_report_header(self) -> str:
        return f"plcsafety: {self.project.name}, mode {self.mode or 'not given'}"

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, session: pytest.Session, items: list[pytest.Item]) -> None:
        if any("::" in argument for argument in session.config.args):
            return  # one test was asked for by name, so the machine must not run the others
        path = self.project.path
        file = ProjectCollector.from_parent(session, path=path, nodeid=path.name, plugin=self)
        items[:0] = session.genitems(file)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """A test reports once for each subtest, and once for itself."""
        if report.when == "call":
            self._outcomes.setdefault(report.nodeid, set()).add(report.outcome)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Generator[None, None, None]:
        """Any fixture can still fail the test as it is torn down, so the run is filed after the last."""
        outcomes = self._outcomes.pop(item.nodeid, set())
        try:
            return (yield)
        except BaseException:
            outcomes.add("failed")
            raise
        finally:
            self._conclude(False if "failed" in outcomes else True if outcomes == {"passed"} else None)

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self) -> None:
        """After Ctrl-C, fixtures are torn down with the session."""
        self._conclude(None)

    def _conclude(self, passed: bool | None) -> None:
        try:
            while self._to_conclude:
                self._to_conclude.pop()(passed)
        except PlcSafetyError as problem:
            raise pytest.fail.Exception(str(problem), pytrace=False) from None

    def rig(self, item: pytest.Item) -> Iterator[Rig]:
        if self.mode is None:
            pytest.fail(_NO_MODE, pytrace=False)
        filing = RecordWriter(self.project, **self.filing)
        try:
            with custom_run(filing, item.nodeid, self.traits, self._to_conclude.append) as rig:
                yield rig
                _publish(item, rig.measurements)
        except PlcSafetyError as problem:
            raise pytest.fail.Exception(str(problem), pytrace=False) from None


def _publish(item: pytest.Item, checks: Iterable[Check]) -> None:
    """Into the JUnit XML."""
    for check in checks:
        item.user_properties.append((check.id, check.verdict + (f": {check.reason}" if check.reason else "")))
        if check.measured:
            item.user_properties.append((f"{check.id}.measured", json.dumps(check.measured)))
            item.user_properties.append((f"{check.id}.limit", check.limit))


class ProjectCollector(pytest.File):
    def __init__(self, *, plugin: Plugin, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.plugin = plugin

    def collect(self) -> Iterator[pytest.Item]:
        project = self.plugin.project
        yield from (FunctionItem.from_parent(self, name=f"assess[{name}]", subject=name) for name in project.functions)
        yield from (RunItem.from_parent(self, name=f"test[{name}]", subject=name) for name in project.tests)


class _Item(pytest.Item):
    parent: ProjectCollector

    def __init__(self, *, subject: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.subject, self.plugin = subject, self.parent.plugin
        self.add_marker("plcsafety")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, PlcSafetyError | pytest.fail.Exception):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)


class FunctionItem(_Item):
    def runtest(self) -> None:
        result = next(function for function in self.plugin.assessment.functions if function.id == self.subject)
        self.user_properties += [("pfh", result.pfh), ("pfd", result.pfd), ("sil", result.sil), ("pl", result.pl)]
        self.user_properties.append(("basis", result.basis))
        if result.verdict != "met":
            reached = f"{result.measure} {show_figure(result.figure)}, {result.level}"
            lines = [f"{self.subject} is {result.verdict}: {reached}; {result.required} is required"]
            pytest.fail("\n".join(lines + [f"{f.code} {f.subject}: {f.message}" for f in result.findings]))


class RunItem(_Item):
    def runtest(self) -> None:
        plugin = self.plugin
        if plugin.mode is None:
            pytest.fail(_NO_MODE)
        run = LiveRun(RecordWriter(plugin.project, **plugin.filing), plugin.mode, plugin.traits).run([self.subject])
        (result,) = run.tests
        self.user_properties += [("evidence", result.evidence), ("record", result.record)]
        _publish(self, result.checks)
        if run.interrupted:
            raise KeyboardInterrupt
        if result.unsafe:
            self.session.shouldstop = "the rig is not known to be safe"
        if run.verdict != "pass":
            lines = [f"{c.id}: {c.verdict}. {c.reason}" for c in result.checks if c.verdict in ("fail", "inconclusive")]
            lines += (
                f"{finding.code}: {finding.message}" for finding in result.findings if finding.severity == "error"
            )
            pytest.fail("\n".join([f"{self.subject}: {run.verdict}", *lines]))
