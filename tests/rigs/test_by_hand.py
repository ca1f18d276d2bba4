"""`test --guided` against simulators that run in real time: the list, a crash, and what is not resumed."""

import json
import os
import signal
import time
from contextlib import closing, contextmanager

import pytest

from machines.builders import machine, stop, with_column_only
from plcsafety import open_log
from plcsafety.connectors.survey import connection_to
from rigs.served import ROOMY, behind_proxies
from support import codes, eventually, not_passed, posix_only, verdicts, write_project
from wire import modbus_writes, s7_writes

START = [("guard_clear", True), ("reset", True), ("reset", False)]
OPEN, CLOSE = ("guard_clear", False), ("guard_clear", True)
STOP = [*START, OPEN, *[CLOSE] * 8, *START]  # to close it again is to wait
HELD = [*START, OPEN, ("reset", True), *[CLOSE] * 4, ("reset", False)]

pytestmark = pytest.mark.long


@contextmanager
def guided_run(cli, served, *more):
    """Yields the process, and a function that does moves until a line is printed."""
    screen = cli.folder / "screen.txt"
    with (
        screen.open("w") as file,
        closing(connection_to(served, "rig", {})) as rig,
        cli.start("test", "project.yaml", "--guided", "--json", *more, stderr=file) as run,
    ):

        def do(moves, until):
            for _ in range(8):  # a stall of this computer spoils an attempt
                for role, value in moves:
                    rig.write(served.signals[f"in_{role}"], value)
                    time.sleep(0.7)  # the hand rests, and nothing is being waited for
                if until in (text := screen.read_text(encoding="utf-8")):
                    return text
            raise AssertionError(text)

        try:
            eventually(lambda: "Next, " in screen.read_text(encoding="utf-8"), "the list")
            yield run, do
        finally:
            run.kill()


def result_of(run):
    document = json.loads(run.communicate()[0])
    return document["tests"][0], codes(document["findings"])


def test_a_run_survives_a_crash_and_a_pause(cli, tmp_path):
    project = stop(limits=ROOMY, checklist=["Is the switch firmly mounted?"])
    with behind_proxies(tmp_path, project) as (served, proxies):
        with guided_run(cli, served) as (run, do):
            text = do(HELD, "[✓] 2: seen")
            assert "another window" in cli.refused("test", "project.yaml", "--guided")
        assert "[ ] 1. From outside, press the emergency stop" in text
        if os.name == "posix":
            with guided_run(cli, served) as (run, do):
                run.send_signal(signal.SIGINT)
                paused, found = result_of(run)
            assert (run.returncode, paused["verdict"], "run-paused" in found) == (3, "inconclusive", True)
        with guided_run(cli, served, "--answer", "1=yes") as (run, do):
            text = do(STOP, "[✓] 1: seen. Stopped in")
            result, found = result_of(run)
    assert "[✓] 2. " in text and "Resuming the run that began at" in text
    assert (run.returncode, set(verdicts(result["checks"]).values()), "run-resumed" in found) == (0, {"pass"}, True)
    assert modbus_writes(proxies["rig"]) + s7_writes(proxies["plc"]) == []
    assert list(tmp_path.glob("*.guided-*")) == []
    assert len(open_log(tmp_path / "project.yaml").record(result["record"]).details["sittings"]) >= 2


@posix_only
def test_a_failure_that_a_crash_kept_from_the_log_is_logged_and_never_dropped(cli, tmp_path):
    with behind_proxies(tmp_path, stop(limits=ROOMY), "automatic-restart") as (served, _):
        with guided_run(cli, served) as (run, do):
            do(STOP, "The test has failed. restart-interlock")
        with guided_run(cli, served, "--anew") as (run, do):
            run.terminate()
            _, found = result_of(run)
    assert "run-not-resumed" in found
    assert [record.verdict for record in open_log(tmp_path / "project.yaml").records()] == ["fail", "inconclusive"]


def test_a_run_is_not_resumed_for_another_test_or_day(cli, tmp_path):
    with behind_proxies(tmp_path, stop(limits=ROOMY)) as (served, proxies):
        with guided_run(cli, served) as (_, do):
            do(HELD, "[✓] 2: seen")
        (journal,) = (path for path in tmp_path.glob("*.guided-*.json") if "sheet" not in path.name)
        kept = json.loads(journal.read_text())
        journal.write_text(json.dumps(kept | {"identity": kept["identity"] | {"day": "2026-01-01"}}))
        with guided_run(cli, served) as (_, do):
            assert "[ ] 2. " in do([], "was not resumed")
        journal.write_text(json.dumps(kept))
        other = stop(limits={"response_time": "310 ms"})
        for name, proxy in proxies.items():
            other["devices"][name]["port"] = proxy.port
        write_project(tmp_path, other)
        with guided_run(cli, served) as (_, do):
            assert "[ ] 2. " in do([], "was not resumed")
        journal.write_text("{")
        assert "is damaged" in cli.refused("test", "project.yaml", "--guided")


def test_the_terminal_says_first_that_a_named_role_is_not_recorded(cli, tmp_path):
    project = with_column_only(stop(limits=ROOMY), "feedback_closed")
    with behind_proxies(tmp_path, project) as (served, _), guided_run(cli, served) as (run, do):
        do(HELD, "[✓] 2: seen")
        text = do(STOP, "[✓] 1: seen")
        result, _ = result_of(run)
    assert text.index("This run cannot pass. The test names the role 'feedback_closed'") < text.index("[ ] 1. ")
    assert (run.returncode, result["aborted"]) == (3, None)
    assert not_passed(result["checks"]) == {"feedback": "inconclusive"}


def test_the_terminal_says_first_that_a_limit_is_beyond_its_standard(cli, tmp_path):
    project = machine("two_hand", ["button_1", "button_2"], ["output_on"], {**ROOMY, "synchronous_time": "2 s"})
    with behind_proxies(tmp_path, project) as (served, _), guided_run(cli, served) as (_, do):
        text = do([], "Next, ")
    notice = "This run cannot pass. synchronous_time is 2 s, and ISO 13851, type III allows at most 500 ms."
    assert " ".join(text.split()).index(notice) < " ".join(text.split()).index("[ ] 1. ")
