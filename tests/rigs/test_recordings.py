"""A recording as people really save it gives the same result as a clean one."""

import io
from datetime import datetime, timedelta

import pytest
from openpyxl import Workbook

from plcsafety import InputError
from rigs.recorded import as_csv, as_vcd, judged, rows_of
from support import not_passed

ROBOT = rows_of("robot-weak-brake.csv")
MUTING = rows_of("muting-late.csv")
CLEAN = as_csv(ROBOT)
HEADER, BODY = CLEAN.split("\n", 1)
BEGAN = datetime(2024, 3, 5, 23, 59, 50)


def outcome(checks):
    return [
        (check.id, check.verdict, check.measured and [round(time, 5) for time in check.measured]) for check in checks
    ]


def table(header=HEADER, time=lambda t: f"{t:.2f}", flag=lambda v: f"{v:.0f}", scale=1, delimiter=","):
    lines = [
        [
            time(v) if r == "time" else f"{v * scale:.6f}" if r in ("speed", "position") else flag(v)
            for r, v in row.items()
        ]
        for row in ROBOT
    ]
    return "".join(delimiter.join(line) + "\n" for line in (header.split(","), *lines))


def workbook(time=lambda t: t):
    book = Workbook()
    file = io.BytesIO()
    for row in (
        ["Brake test"],
        [],
        HEADER.split(","),
        *([time(r["time"]), bool(r["operator_inside"]), *list(r.values())[2:]] for r in ROBOT),
    ):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


FORMS = {
    "mark": lambda: CLEAN.encode("utf-8-sig"),
    "utf-16": lambda: CLEAN.replace(",", "\t").encode("utf-16"),
    "windows-1252": lambda: ("Prüfstand; Zeit, Süd\n\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": lambda: CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda: (
        '"' + CLEAN.replace(",", '"|"').replace(".", ",").replace("|", ",").replace("\n", '"\n"')[:-1]
    ),
    "blank rows": lambda: CLEAN.replace("\n", "\n\n,,,\n", 50),
    "case and spaces": lambda: (
        HEADER.upper().replace(",", " ,\u00a0").replace("_", " ") + "\n" + BODY.replace(",", " , ")
    ),
    "trailing delimiter": lambda: CLEAN.replace("\n", ",\n"),
    "extra text column": lambda: HEADER + ",comment\n" + BODY.replace("\n", ",fine\n"),
    "milliseconds": lambda: table(HEADER.replace("time", "Time [ms]"), lambda t: f"{1000 * t:.0f}"),
    "time_ms": lambda: table(HEADER.replace("time", "time_ms"), lambda t: f"{1000 * t:.0f}"),
    "units in cells": lambda: table(time=lambda t: f"{1000 * t:.0f} ms"),
    "metres": lambda: table(HEADER.replace("speed", "Speed (m/s)").replace("position", "position [m]"), scale=1e-3),
    "true and false": lambda: table(flag=lambda v: "TRUE" if v else "false"),
    "wahr und falsch": lambda: table(
        HEADER.replace("time", "Zeit"), flag=lambda v: "WAHR" if v else "FALSCH", delimiter=";"
    ).replace(".", ","),
    "iso timestamps": lambda: table(time=lambda t: (BEGAN + timedelta(seconds=t)).isoformat() + "+01:00"),
    "german timestamps": lambda: table(
        time=lambda t: f"{BEGAN + timedelta(seconds=t):%d.%m.%Y %H:%M:%S,%f}", delimiter=";"
    ),
    "seconds since 1970": lambda: table(time=lambda t: f"{1.7e9 + t:.2f}"),
    "xlsx": workbook,
    "xlsx timestamps": lambda: workbook(lambda t: BEGAN + timedelta(seconds=t)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form):
    assert outcome(judged(FORMS[form](), "robot")) == outcome(judged(CLEAN, "robot"))


@pytest.mark.parametrize(("test", "rows"), [("robot", ROBOT), ("muting", MUTING)])
def test_a_vcd_gives_the_same_result(test, rows):
    assert outcome(judged(as_vcd(rows), test, "trace.vcd")) == outcome(judged(rows, test))


def test_an_unknown_value_in_a_vcd_is_a_gap():
    text = as_vcd(rows_of("muting-sound.csv")).replace("#90 ", "#40 xA\n#70 1A\n#90 ")
    assert set(not_passed(judged(text, name="trace.vcd")).values()) == {"inconclusive"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\n0.05,", "\n0.01,", r"trace\.csv:7: time runs backwards"),
        ("\n0.05,0,", "\n0.04,1,", r"trace\.csv:7: time stands still"),
        ("\n0.05,0,", "\n0.05,,", r"trace\.csv:7: operator_inside: the cell is empty"),
        ("\n0.05,0,", "\n0.05,2,", "neither true nor false"),
        ("\n0.05,0,0,0,600,", "\n0.05,0,0,0,nan,", "not a number"),
        ("\n0.05,", "\n0,05,", "decimal commas"),
        ("\n0.05,", "\n03/04/2024 10:00:00,", "either way round"),
        ("speed,", "velocity,", "no column for the role 'speed'"),
        ("reset,", "Speed,", "two columns"),
        ("speed,", "speed [rpm],", "unknown unit"),
        ("time,", "n,", "no header row"),
    ],
)
def test_a_doubtful_recording_is_refused_with_its_place(old, new, words):
    with pytest.raises(InputError, match=words):
        judged(CLEAN.replace(old, new, 1), "robot")


def test_a_thousands_point_beside_decimal_commas_is_refused():
    with pytest.raises(InputError, match="mix points and commas"):
        judged(CLEAN.replace(",", ";").replace(".", ",").replace(";600;", ";1.200;", 1), "robot")
