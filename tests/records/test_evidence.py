"""A proof test is current only if this machine, as it is now, was seen to pass."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines.builders import stop
from plcsafety import InputError, due, export_trace, judge, merge_logs, open_log
from records.filed import another, file_run
from rigs.recorded import as_vcd, rows_of
from support import EXAMPLES, environment, example, not_passed, posix_only, write_project
from wire import ModbusDevice

ON = date(2021, 6, 1)


def status(folder, on=ON):
    return {test.id: test.status for test in due(folder / "recordings.yaml", on=on).tests if test.id != "robot"}


def edit(folder, change):
    project = example("recordings.yaml")
    change(project)
    write_project(folder, project, "recordings.yaml")


def resaved(folder):
    """The sound recording in other bytes."""
    text = (folder / "muting-sound.csv").read_text()
    (folder / "muting-semicolons.csv").write_text(text.replace(",", ";").replace("\n", "\r\n"))
    (folder / "muting-cut.csv").write_text("".join(text.splitlines(keepends=True)[:-7]))
    (folder / "muting-dump.vcd").write_text(as_vcd(rows_of("muting-sound.csv")))
    return ["muting-semicolons.csv", "muting-cut.csv", "muting-dump.vcd", another(folder, 0, stamped=1_620_000_000)]


def test_the_shorter_interval_counts(examples):
    edit(
        examples,
        lambda p: (p["tests"]["muting"].update(interval="5 a"), p.update(defaults={"proof_test_interval": "1 a"})),
    )
    file_run(examples, performed="2021-01-01")
    assert status(examples, date(2022, 1, 2)) == {"muting": "overdue"}


def test_a_recording_counts_once_in_any_file(examples):
    file_run(examples, performed="2021-01-01")
    file_run(examples, "muting-late.csv", "2021-02-01")
    for name in resaved(examples):
        assert file_run(examples, name, "2021-05-03").verdict == "pass"
        assert status(examples) == {"muting": "failed"}
    file_run(examples, another(examples, 1), "2021-05-03")
    assert status(examples) == {"muting": "ok"}


def test_it_clears_no_changed_part_and_serves_no_second_machine(examples):
    file_run(examples, performed="2021-01-01")
    edit(examples, lambda p: p["parts"]["chain"].update(pfh="4e-8"))
    file_run(examples, performed="2021-02-01")
    assert status(examples) == {"muting": "invalidated"}
    edit(examples, lambda p: p.update(machine={"serial": "twin"}))
    with pytest.raises(InputError, match="record 1, of the machine"):
        file_run(examples)


def test_a_files_own_dates_count(examples):
    name = another(examples, 1, stamped=int(datetime(2021, 3, 4, 9).timestamp()))
    with pytest.raises(InputError, match="stamped 2021-03-04"):
        file_run(examples, name, "2021-05-01")
    record = file_run(examples, name).record
    assert open_log(examples / "recordings.yaml").record(record).performed.replace(tzinfo=None) == datetime(
        2021, 3, 4, 9
    )


@pytest.mark.parametrize(("year", "commissioned"), [(2012, None), (2019, "2020-01-01"), (2090, None)])
def test_an_impossible_date_needs_performed(examples, year, commissioned):
    edit(examples, lambda p: p.update({"commissioned": commissioned} if commissioned else {}))
    name = another(examples, 1, "muting-late.csv", int(datetime(year, 1, 3).timestamp()))
    file_run(examples, performed="2021-01-01")
    with pytest.raises(InputError, match="--performed"):
        file_run(examples, name)
    file_run(examples, name, "2021-02-01")
    assert status(examples) == {"muting": "failed"}


def test_within_a_day_a_failure_outranks_a_pass_unless_the_order_is_known(examples):
    path = examples / "recordings.yaml"
    judge(path, "muting", examples / "muting-late.csv", performed=datetime(2021, 2, 1, 9))
    file_run(examples, performed="2021-02-01")
    assert status(examples) == {"muting": "failed"}
    judge(path, "muting", examples / another(examples, 1), performed=datetime(2021, 2, 1, 10))
    assert status(examples) == {"muting": "ok"}


@pytest.mark.parametrize("on_change", [False, True])
@pytest.mark.parametrize("name", ["out.csv", "out.vcd"])
@pytest.mark.parametrize(("first", "then"), [("45 ms", "45 ms"), ("45 ms", "120 ms"), ("120 ms", "45 ms")])
def test_an_export_never_does_better(examples, name, on_change, first, then):
    """Its stops are bracketed at 30 to 50 ms."""
    edit(examples, lambda p: p["tests"]["muting"]["limits"].update(response_time=first))
    export_trace(open_log(examples / "recordings.yaml"), file_run(examples).record, examples / name)
    edit(examples, lambda p: p["tests"]["muting"]["limits"].update(response_time=then))
    assert (
        judge(examples / "recordings.yaml", "muting", examples / name, on_change=on_change, log=False).verdict
        == "inconclusive"
    )


def test_a_failure_outlives_its_tests_name(cli, examples):
    file_run(examples, "muting-late.csv", "2021-02-01")
    edit(examples, lambda p: p["tests"].pop("muting"))
    file_run(examples, "robot-sound.csv")
    assert [t["status"] for t in cli.json("due", "recordings.yaml", exit=1)["tests"]] == ["ok", "failed"]
    cli("report", "recordings.yaml", "-o", "report.html", exit=1)
    assert "Tests are open: muting" in (examples / "report.html").read_text(encoding="utf-8")
    edit(examples, lambda p: p["tests"].update(curtain=p["tests"].pop("muting")))
    judge(examples / "recordings.yaml", "curtain", examples / "muting-sound.csv", performed=date(2021, 3, 1))
    assert status(examples) == {"curtain": "ok"}


def test_due_notices_a_record_that_was_edited_out_of_its_view(cli, examples):
    file_run(examples)
    file_run(examples, "muting-late.csv")
    with closing(sqlite3.connect(examples / "recordings.records.sqlite")) as connection:
        connection.executescript("DROP TRIGGER no_update; UPDATE records SET machine = 'x' WHERE id = 2")
    assert "record 2 was altered" in cli("due", "recordings.yaml", exit=1).stderr


def test_due_cannot_tell_with_nothing_to_schedule_or_an_unknown_date(cli, examples):
    edit(examples, lambda p: p.pop("tests"))
    assert cli.json("due", "recordings.yaml", exit=3)["verdict"] == "unknown"
    edit(examples, lambda p: (p["tests"].pop("robot"), p["parts"]["chain"].update(b10d=1000, operations_per_year=500)))
    file_run(examples)
    assert cli.json("due", "recordings.yaml", exit=3)["tests"][0]["status"] == "ok"


def test_a_changed_address_invalidates_and_report_exits_1(cli, examples):
    def wired(address):
        def change(project):
            project["devices"] = {"plc": {"connector": "s7", "host": "127.0.0.1"}}
            project["signals"] = {"K1": {"device": "plc", "address": address}}
            project["tests"]["muting"]["observe"] = {"output_on": "K1"}

        return change

    edit(examples, wired("Q0.0"))
    file_run(examples, performed="2021-01-01")
    edit(examples, wired("%A0.0"))
    assert status(examples) == {"muting": "ok"}
    edit(examples, wired("Q0.1"))
    assert cli.json("report", "recordings.yaml", "-o", "report.html", exit=1)["verdict"] == "invalidated"


def test_the_stop_itself_cannot_be_waived(examples):
    edit(examples, lambda p: p["tests"]["robot"].update(waive={"stop-on-entry": "no time", "motion-trips": "no rig"}))
    lines = (examples / "robot-sound.csv").read_text().splitlines(keepends=True)
    (examples / "robot-late.csv").write_text("".join([lines[0], *lines[850:1200]]))
    result = file_run(examples, "robot-late.csv")
    assert not_passed(result.checks)["stop-on-entry"] == "inconclusive"


def test_one_address_is_not_both_input_and_output(cli, tmp_path):
    project = stop()
    project["signals"]["out_output_on"] = {"device": "rig", "address": "Coil 0"}
    path = write_project(tmp_path, project)
    for arguments in (("test", path, "--simulate"), ("judge", path, "it", "none.csv")):
        assert "same address as the input 'guard_clear'" in cli.refused(*arguments)


@pytest.mark.parametrize(("digits", "verdict"), [("", "inconclusive"), (".000", "pass")])
def test_whole_seconds_cannot_show_100_ms(tmp_path, digits, verdict):
    rows = [(0, 1, 1), (3, 0, 0), (6, 1, 1), (9, 0, 0), (12, 0, 0)]
    lines = ["time,guard_clear,output_on", *(f"{time}{digits},{guard},{output}" for time, guard, output in rows)]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    path = write_project(tmp_path, stop(["guard_clear"], restart="automatic"))
    assert judge(path, "it", tmp_path / "a.csv", on_change=True).verdict == verdict


@posix_only
@pytest.mark.parametrize("mode", ["--arm", "--guided"])
def test_nothing_moves_unless_its_result_can_be_stored(cli, tmp_path, mode):
    import resource

    project = stop()
    project["tests"]["it"]["observe"] |= project["tests"]["it"]["drive"]
    with ModbusDevice() as rig:
        project["devices"]["rig"]["port"] = rig.port
        full_disk = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))}
        assert "cannot write the log" in cli("test", write_project(tmp_path, project), mode, exit=2, **full_disk).stderr
        assert rig.connections == []
    assert [path.name for path in tmp_path.iterdir()] == ["project.yaml"]


OWN_TESTS = """
import pytest

def test_subtests(plcsafety_rig, subtests):
    with subtests.test():
        assert False

def test_skipped(plcsafety_rig):
    pytest.skip("not today")

@pytest.fixture
def breaks_down():
    yield
    assert False

def test_teardown(breaks_down, plcsafety_rig):
    pass

def test_never_ran(plcsafety_rig):
    pressed = plcsafety_rig.set("estop_1", False)
    plcsafety_rig.assert_within(pressed, plcsafety_rig.wait_for("contactors_on", False), "100 ms")
"""


def test_the_pytest_plugin_logs_what_pytest_saw(examples):
    (examples / "test_own.py").write_text(OWN_TESTS)
    options = ["test_own.py", "--plcsafety-project", "demo.yaml", "--plcsafety-mode", "simulate", "-m", "not plcsafety"]
    subprocess.run([sys.executable, "-m", "pytest", *options], cwd=examples, env=environment(), capture_output=True)
    verdicts = [record.verdict for record in open_log(examples / "demo.yaml").records()]
    assert verdicts == ["fail", "inconclusive", "fail", "inconclusive"]


def _act(folder, action, files, state):
    path = folder / "recordings.yaml"
    kind, number = action
    test = next(name for name in state["tests"] if name != "robot")
    if kind in ("judge", "judge elsewhere"):
        log = folder / "laptop.sqlite" if kind == "judge elsewhere" else None
        day = date(2021, 5, 3) if number % 2 else None
        judge(path, test, folder / files[number % len(files)], performed=day, on_change=number % 3 == 0, log=log)
    elif kind == "export":
        files.append(f"out-{len(files)}.{'csv' if number % 2 else 'vcd'}")
        export_trace(open_log(path), 1, folder / files[-1])
    elif kind == "merge":
        merge_logs(path, [folder / "laptop.sqlite"])
    elif kind == "rename":
        state["tests"][f"renamed {number}"] = state["tests"].pop(test)
    else:
        state["tests"][test]["limits"]["response_time"] = f"{120 + number} ms"
    write_project(folder, json.loads(json.dumps(state)), "recordings.yaml")


@settings(max_examples=20)
@given(
    st.sampled_from(["failure", "part", "time"]),
    st.lists(
        st.tuples(
            st.sampled_from(["judge", "judge elsewhere", "export", "merge", "rename", "edit"]), st.integers(0, 11)
        ),
        min_size=3,
        max_size=7,
    ),
)
@pytest.mark.long
def test_nothing_but_a_new_recording_makes_a_test_current(tmp_path_factory, spoilt_by, actions):
    folder = tmp_path_factory.mktemp("evidence")
    for name in ("recordings.yaml", "muting-sound.csv", "muting-late.csv"):
        shutil.copy(EXAMPLES / name, folder)
    state = example("recordings.yaml")
    del state["tests"]["robot"]
    file_run(folder, performed="2019-01-01" if spoilt_by == "time" else "2021-01-01")
    if spoilt_by == "failure":
        file_run(folder, "muting-late.csv", "2021-02-01")
    state["parts"]["chain"]["pfh"] = "4e-8" if spoilt_by == "part" else state["parts"]["chain"]["pfh"]
    write_project(folder, state, "recordings.yaml")
    files = ["muting-sound.csv", *resaved(folder)]
    for action in (*actions, ("merge", 0)):
        with suppress(InputError):
            _act(folder, action, files, state)
        assert {due(folder / "recordings.yaml", on=on).verdict for on in (ON, date.today())} == {"overdue"}
