"""From a recording's columns to roles, from volts to levels, and from several files to one test."""

import math
from datetime import date

import numpy as np
import pytest
from openpyxl import Workbook

from machines.builders import stop
from plcsafety import InputError, due, judge, open_log
from rigs.recorded import as_csv, judged, rows_of
from rigs.recorders import in_volts, lines, one_stop, shot
from support import not_passed, write_project

COLUMNS = {"guard_clear": "CH1", "output_on": "CH2"}
MUTING = rows_of("muting-sound.csv")


def saved(folder, rows, name="a.csv", head="TIME,CH1,CH2"):
    (folder / name).write_text(lines(head + "\n", rows, ",".join(["{:.6g}"] * len(rows[0]))))
    return folder / name


def result(folder, rows, head="TIME,CH1,CH2", columns=COLUMNS, **options):
    return judge(one_stop(folder), "it", saved(folder, rows, head=head), columns=columns, log=False, **options).tests[0]


def voltage_rows(output, guard=lambda time: 24.0 * (time < 0)):
    return [(time, guard(time), output(time)) for time, *_ in shot(0, 0.0005)]


def test_the_command_maps_inverts_and_takes_several_files(cli, tmp_path):
    for name, delay in (("a.csv", 0.05), ("b.csv", 0.07)):
        saved(tmp_path, [(t, 24 - a, b) for t, a, b in in_volts(shot(delay))], name)
    arguments = "--column", "guard_clear=!ch1", "--column", "output_on=#2", "--threshold", "11 V"
    run = cli.json("judge", one_stop(tmp_path, columns={"guard_clear": "CH2"}), "it", "a.csv", "b.csv", *arguments)
    stop = run["tests"][0]["checks"][0]
    assert (stop["count"], stop["measured"]) == (2, pytest.approx([0.068, 0.072]))
    files = open_log(tmp_path / "project.yaml").record(1).details["recordings"]
    assert [(file["file"], file["thresholds"]["output_on"]) for file in files] == [("a.csv", 11), ("b.csv", 11)]


@pytest.mark.parametrize(
    ("head", "columns", "words"),
    [
        ("time,Door [V],door (raw),CH2", {"guard_clear": "door"}, r"'Door \[V\]' \(#1\) and 'door \(raw\)' \(#2\)"),
        ("time,guard clear,Guard_Clear,CH2", {}, "two columns could be 'guard_clear'"),
        ("time,a,b,CH2", {"guard_clear": "c"}, "no column 'c' .* The file has: a, b, CH2"),
        ("time,a,b,CH2", {"guard_clear": "CH2"}, "one column is both"),
        ("time,a,b,CH2", {"guard": "a"}, "no role 'guard'"),
        ("time,Channel 1,Channel 2,CH2", {}, "no column for the role"),
    ],
)
def test_an_ambiguous_mapping_is_refused(tmp_path, head, columns, words):
    with pytest.raises(InputError, match=words):
        result(tmp_path, [(t, a, a, b) for t, a, b in shot(0.05)], head, {"output_on": "CH2", **columns})


def test_a_stated_column_wins_over_one_that_is_named_like_the_role(tmp_path):
    rows = [(t, a, a, b) for t, a, b in shot(0.23)]
    assert result(tmp_path, rows, "time,guard_clear,output_on,K1", {"output_on": "K1"}).verdict == "fail"


def test_a_stated_guard_is_not_dropped_for_columns_that_are_named_like_its_channels(tmp_path):
    rows = [(t, a, int(t < 0.2), int(t < 0.2), b) for t, a, b in shot(0.23)]
    with pytest.raises(InputError, match="no use for the role 'guard_clear'"):
        result(tmp_path, rows, "time,CH1,channel_1,channel_2,CH2")


def test_a_word_is_not_cut_like_a_voltage(tmp_path):
    with pytest.raises(InputError, match=r"safety_status\.BIT"):
        rows = [(t, a, 3 - 2 * b) for t, a, b in shot(0.05)]
        result(tmp_path, rows, "timestamp,CH1,safety_status", {**COLUMNS, "output_on": "safety_status"})


def test_the_speed_of_a_universal_robot_is_that_of_its_three_axes():
    rows = []
    for row in rows_of("robot-weak-brake.csv"):
        axes = {f"actual_TCP_speed_{n}": share * row["speed"] / 1000 for n, share in enumerate((0.6, 0, -0.8))}
        rows.append({"timestamp": row["time"], **{k: v for k, v in row.items() if k not in ("time", "speed")}, **axes})
    from_axes = judged(rows, "robot", columns={"speed": "actual_TCP_speed"})
    plain = judged(rows_of("robot-weak-brake.csv"), "robot")
    assert [(c.verdict, c.measured) for c in from_axes] == [(c.verdict, c.measured) for c in plain]


def test_a_speed_that_may_have_a_thousands_mark_is_refused():
    rows = [{**row, "time": round(1000 * row["time"]), "position": 0} for row in rows_of("robot-sound.csv")[:300]]
    text = as_csv(rows).replace("time", "time [ms]").replace(",", ";").replace(";600;", ";1.200;", 1)
    with pytest.raises(InputError, match=r"'1\.200' can mean 1200 or 1\.200"):
        judged(text, "robot")


@pytest.mark.parametrize("high", [3.3, 5, 24, 230])
def test_two_clear_levels_are_cut_between_them_and_the_record_says_where(tmp_path, high):
    found = result(tmp_path, in_volts(shot(0.05), high=high, noise=high / 40))
    assert found.verdict == "pass" and [f.code for f in found.findings] == ["threshold"] * 2
    assert float(found.findings[0].message.split()[4]) == pytest.approx(high / 2, rel=0.02)


@pytest.mark.parametrize(
    "output",
    [
        lambda t: 24 + 0.4 * (math.sin(900 * t) > 0),
        lambda t: 24 - 6 * (t > 0.05),
        lambda t: 12 + 12 * math.sin(314 * t),
        lambda t: 24 * (0.8 - t),
        lambda t: 24 if t < 0.05 else 8,
        lambda t: 24 if t < 0.05 else 10 * (t < 0.6),
    ],
    ids=["ripple", "a sag", "alternating", "a ramp", "a third is left", "two steps"],
)
def test_a_signal_with_no_two_levels_never_passes(tmp_path, output):
    try:
        assert result(tmp_path, voltage_rows(output)).verdict != "pass"
    except InputError as problem:
        assert "--threshold" in str(problem)


@pytest.mark.parametrize("volts", [0.33, 3.3])
def test_an_output_that_never_changes_is_not_taken_for_off(tmp_path, volts):
    with pytest.raises(InputError, match="--threshold"):
        result(tmp_path, voltage_rows(lambda t: volts))


def test_a_shot_can_begin_in_a_dark_test(tmp_path):
    rows = voltage_rows(lambda t: 24 * (t < 0.05), lambda t: 24 * (t < 0 and round(t / 0.0005) % 40 > 0))
    project = one_stop(tmp_path, limits={"test_pulse": "1 ms"})
    assert judge(project, "it", saved(tmp_path, rows), columns=COLUMNS).verdict == "pass"


@pytest.mark.parametrize("until", [0.06, 0.15])
def test_the_negative_spike_of_a_coil_counts_as_off(tmp_path, until):
    rows = voltage_rows(lambda t: 24 if t < 0.05 else -70 * (t < until))
    assert result(tmp_path, rows).checks[0].measured == pytest.approx((0.05, 0.05), abs=0.001)


@pytest.mark.parametrize("threshold", [None, 12])
@pytest.mark.parametrize(("start", "verdict"), [(0.02, "pass"), (0.06, "inconclusive"), (0.11, "fail")])
def test_time_between_the_levels_widens_the_bracket(tmp_path, start, verdict, threshold):
    """The voltage falls for 60 ms, so it takes 48 ms from 90 to 10 %."""
    rows = voltage_rows(lambda t: 24 * min(max(1 - (t - start) / 0.06, 0), 1))
    check = result(tmp_path, rows, threshold=threshold).checks[0]
    assert (check.verdict, check.measured) == (verdict, pytest.approx((start + 0.006, start + 0.054), abs=0.0015))


def test_an_output_that_comes_back_to_half_its_voltage_does_not_pass(tmp_path):
    assert result(tmp_path, voltage_rows(lambda t: 24 if t < 0.05 else 15 * (0.3 < t < 0.4))).verdict == "inconclusive"


@pytest.mark.parametrize("high", [1, 24])
def test_contact_bounce_is_one_edge(tmp_path, high):
    def bouncing(at):
        return lambda t: high * (t < at or (t < at + 0.006 and round((t - at) / 0.0005) % 4 > 1))

    found = result(tmp_path, voltage_rows(bouncing(0.05), bouncing(0)))
    assert (found.verdict, found.checks[0].count) == ("pass", 1)
    assert found.checks[0].measured == pytest.approx((0.0435, 0.0565))


def test_an_output_that_comes_on_again_is_no_bounce(tmp_path):
    assert result(tmp_path, voltage_rows(lambda t: 24 * (t < 0.05 or 0.3 < t < 0.302))).verdict == "fail"


def _halves(examples, rows=MUTING):
    """Split a recording at a point where the machine runs idle. Each half has its own time base."""
    idle = {"curtain_clear": 1, "sensor_1": 0, "sensor_2": 0, "reset": 0, "output_on": 1}
    cut = next(n for n in range(len(rows) // 2, len(rows)) if all(row | idle == row for row in rows[n - 12 : n + 12]))
    for name, part in (("first.csv", rows[:cut]), ("second.csv", rows[cut:])):
        (examples / name).write_text(as_csv([row | {"time": round(row["time"] - part[0]["time"], 6)} for row in part]))
    return [examples / "first.csv", examples / "second.csv"]


def test_several_files_join_their_coverage(examples):
    project, halves = examples / "recordings.yaml", _halves(examples)
    assert [judge(project, "muting", half, log=False).verdict for half in halves] == ["inconclusive"] * 2
    assert judge(project, "muting", halves, log=False).verdict == "pass"
    late = judge(project, "muting", [*halves, examples / "muting-late.csv"], log=False).tests[0]
    assert not_passed(late.checks) == {"discrepancy": "fail"}


def test_a_passing_file_does_not_cancel_an_inconclusive_one(tmp_path):
    files = [saved(tmp_path, in_volts(shot(delay)), f"{delay}.csv") for delay in (0.05, 0.1)]
    assert judge(one_stop(tmp_path), "it", files, columns=COLUMNS, log=False).verdict == "inconclusive"


def test_a_test_of_several_files_is_as_old_as_the_oldest(examples):
    project, halves = examples / "recordings.yaml", _halves(examples)
    judge(project, "muting", halves[1], performed=date(2021, 1, 1))
    assert judge(project, "muting", halves).verdict == "pass"
    assert due(project).tests[0].last == date(2021, 1, 1)


def test_one_shot_counts_once_and_another_with_the_same_edges_is_new(tmp_path):
    project = one_stop(tmp_path, columns=COLUMNS)
    for month, delay, seed, status in (
        (1, 0.05, 1, "ok"),
        (2, 0.3, 2, "failed"),
        (3, 0.05, 1, "failed"),
        (4, 0.05, 3, "ok"),
    ):
        judge(project, "it", saved(tmp_path, in_volts(shot(delay), seed)), performed=date(2021, month, 1))
        assert due(project, on=date(2021, 5, 1)).tests[0].status == status


def test_every_visible_sheet_counts(tmp_path):
    book = Workbook()
    book.active.append(["Door 3"])
    for name, delay, state in (("old", 0.5, "hidden"), ("one", 0.05, "visible"), ("two", 0.23, "visible")):
        sheet = book.create_sheet(name)
        sheet.sheet_state = state
        for row in (["time", "guard_clear", "output_on"], *shot(delay)):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    (found,) = judge(one_stop(tmp_path), "it", tmp_path / "a.xlsx").tests
    assert (found.checks[0].count, found.checks[0].measured) == (2, pytest.approx((0.228, 0.232)))
    assert "a.xlsx[two]" in found.checks[0].reason and [f.code for f in found.findings] == ["sheet-skipped"] * 2


@pytest.mark.parametrize(
    ("head", "form"),
    [("Date,Time", "05.05.2022,10:00:{0:06.3f}"), ("time,timestamp", "{0:.3f},2022-05-05 10:00:{0:06.3f}")],
)
def test_a_date_in_another_column_counts(tmp_path, head, form):
    rows = [(time + 1, *rest) for time, *rest in shot(0.05)]
    (tmp_path / "a.csv").write_text(lines(f"{head},guard_clear,output_on\n", rows, form + ",{1},{2}"))
    project = one_stop(tmp_path)
    judge(project, "it", tmp_path / "a.csv")
    assert due(project).tests[0].last == date(2022, 5, 5)


def test_a_recorder_sees_an_inverted_signal_raw(tmp_path):
    project = stop(["guard_clear"], restart="automatic")
    project["signals"]["out_output_on"]["invert"] = True
    (tmp_path / "a.csv").write_text("Sample,X(ms),in_guard_clear,out_output_on\n0,0,1,0\n1,1,1,0\n")
    with pytest.raises(InputError, match="--column 'output_on=!out_output_on'"):
        judge(write_project(tmp_path, project), "it", tmp_path / "a.csv")


def test_a_long_noisy_recording_makes_a_small_record(examples):
    rows = rows_of("robot-sound.csv")
    coarse = np.array([list(row.values()) for row in rows])
    rng = np.random.default_rng(1)
    fine = np.repeat(coarse, 100, axis=0)
    fine[:, 0] = np.arange(len(fine)) / 10_000
    fine[:, 4:6] += rng.normal(0, (0.1, 0.002), (len(fine), 2))
    np.savetxt(examples / "a.csv", fine, "%.4f", ",", header=",".join(rows[0]), comments="")
    assert judge(examples / "recordings.yaml", "robot", examples / "a.csv").verdict == "pass"
    assert (examples / "recordings.records.sqlite").stat().st_size < 1e6
