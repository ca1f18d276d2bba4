"""Nothing in a table, a workbook or a number is dropped or guessed without a message."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook

from plcsafety import InputError, assess, find_components, load_project
from plcsafety.project import quantities
from plcsafety.reading.workbook import sheets
from reliability.rated import subsystem
from support import ROOT, codes, example, write_project


def book(hidden=(), merged=(), **named):
    workbook = Workbook()
    file = io.BytesIO()
    for title, rows in named.items():
        sheet = workbook.create_sheet(title)
        sheet.sheet_state = dict(hidden).get(title, "visible")
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    workbook.save(file)
    return file.getvalue()


def edited(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(old, new, source.read(name)))
    return file.getvalue()


def library(tmp_path, content):
    path = tmp_path / ("a.xlsx" if isinstance(content, bytes) else "a.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    found = find_components("Q-", libraries=[path]).to_json()
    return {c["order_number"]: c["uses"] for c in found["components"] if c["order_number"][:2] == "Q-"}, found[
        "findings"
    ]


HEAD = ["order_number", "pfh", "pl"]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_library_is_all_its_visible_sheets(tmp_path, state):
    data = book(
        {"old": state},
        old=[HEAD, ["Q-1", 1e-9, "e"]],
        cover=[["Our parts"]],
        sensors=[HEAD, ["Q-1", 2e-6, "c"]],
        drives=[["PL", "Order number"], ["d", "Q-2"]],
    )
    uses, findings = library(tmp_path, data)
    assert {number: [use["pl"] for use in each] for number, each in uses.items()} == {"Q-1": ["c"], "Q-2": ["d"]}
    assert uses["Q-2"][0]["source"] == "a.xlsx[drives]:2"
    assert [re.findall("'(old|cover)'", f["message"]) for f in findings if f["code"] == "sheet-skipped"] == [
        ["old"],
        ["cover"],
    ]


def test_the_error_names_a_hidden_sheet(tmp_path):
    with pytest.raises(InputError, match="'old' was not read: it is hidden"):
        library(tmp_path, book({"old": "hidden"}, old=[HEAD, ["Q-1", 1e-9, "e"]]))


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    rows = [["Parts"], HEAD, [None, "1/h"], ["Q-1", 1e-9, "c"], [None, 2e-9], ["Q-2", 3e-9], ["Q-3", 4e-9]]
    uses, _ = library(tmp_path, book(merged=["A1:C1", "A2:A3", "C2:C3", "A4:A5", "C4:C6"], parts=rows))
    assert [(number, use["pfh"], use["pl"]) for number in uses for use in uses[number]] == [
        ("Q-1", 1e-9, "c"),
        ("Q-1", 2e-9, "c"),
        ("Q-2", 3e-9, "c"),
        ("Q-3", 4e-9, None),
    ]


def test_a_formula_counts_only_with_its_result(tmp_path):
    data = book(parts=[HEAD, ["Q-1", "=1E-9*2", "e"]])

    def stored(kind, value):
        return edited(data, rb"><f>1E-9\*2</f><v ?(/>|></v>)", b' t="%s"><f>1E-9*2</f><v>%s</v>' % (kind, value))

    for uncalculated in (data, stored(b"n", b"0")):  # XlsxWriter stores a 0
        with pytest.raises(InputError, match="sheet 'parts', cell B2: a formula with no stored result"):
            library(tmp_path, uncalculated)
    assert library(tmp_path, stored(b"n", b"2E-9"))[0]["Q-1"][0]["pfh"] == 2e-9
    assert library(tmp_path, stored(b"str", b""))[0]["Q-1"][0]["pfh"] is None
    assert library(tmp_path, edited(stored(b"n", b"0"), b'fullCalcOnLoad="1"', b""))[0]["Q-1"][0]["pfh"] == 0


def test_cells_as_text():
    row = [
        time(14, 5, 9, 250400),
        timedelta(seconds=1.234),
        datetime(2026, 3, 31, 14, 5),
        1.2,
        1.234,
        7,
        True,
        None,
        "x",
    ]
    _, sheet = sheets(book(a=[[], row]), Path("a.xlsx"))
    texts = ["14:05:09.250400", "1.2340 s", "2026-03-31T14:05:00", "1.2", "1.2340", "7", "True", "", "x"]
    assert list(sheet.rows()) == [(1, []), (2, texts)]


@pytest.mark.parametrize(
    "text",
    [
        "order_number;PFHd (1/h);SIL (IEC 61508);PL (ISO 13849-1);MTTFd [a];Cat. (max)\nQ-1;1e-8;3;e;50;4\n",
        "order_number;PFH (IEC 62061);SIL（IEC 61508）;PL [-];MTTFd (ISO 13849) [Jahre];Cat\nQ-1;1e-8;3;e;50;4\n",
        "order_number;pfh;sil;pl;mttfd;category\n;[FIT];-;(ISO 13849-1);years;\nQ-1;10;3E+00;e;5,0E+01;4.00E+00\n",
        "order_number;pfh;sil;pl;mttfd;category\nUnit;h-1;;;a;\nQ-1;1e-8;3,000;e;50;4,0\n" * 2,
    ],
)
def test_brackets_units_and_whole_numbers(tmp_path, text):
    uses, findings = library(tmp_path, text)
    assert [uses["Q-1"][0][key] for key in ("pfh", "sil", "pl", "mttfd", "category")] == [1e-8, 3, "e", 50, "4"]
    assert not findings


@pytest.mark.parametrize(
    ("text", "expected_text"),
    [
        ("order_number;pfh;pl\n;;d\nQ-1;1e-9;e\n", ":2: order_number"),
        ("order_number;pfh [1/h]\n;FIT\nQ-1;1\n", "a second unit"),
        ("order_number;pfh [1e-9/h]\nQ-1;1\n", "pfh"),
        ("order_number;b10d [Mio]\nQ-1;1\n", "b10d"),
        ("order_number;sil\nQ-1;2.5E+00\n", "not a whole number"),
        ("order_number;mttfd [a]\nQ-1;1.200\n", "can mean 1200"),
        ("order_number;pl\nQ-1;c\n\norder_number;pl;pfh\nQ-1;e;1e-9\n", ":4: a second table"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, text, expected_text):
    with pytest.raises(InputError, match=expected_text):
        library(tmp_path, text)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    ("parse", "unit"),
    [
        *((quantities.duration, unit) for unit in ("ms", "s", "min", "h", "d", "months", "a")),
        *((quantities.length, unit) for unit in ("", "mm", "m")),
        *((quantities.speed, unit) for unit in ("mm/s", "m/min")),
        (quantities.rate, "fit"),
        (quantities.count, ""),
        (quantities.signal_value, ""),
    ],
)
def test_a_possible_thousands_mark_is_refused_in_every_unit(parse, unit, mark):
    with pytest.raises(ValueError, match=r"can mean 1200 or 1\.2"):
        parse(f"1{mark}200 {unit}")
    assert parse(f"1{mark}2000 {unit}") * 1000 == pytest.approx(parse(f"1200 {unit}"))
    assert parse(f"0{mark}125 {unit}") * 8 == pytest.approx(parse(f"1 {unit}"))


def test_a_number_with_one_possible_reading_is_taken():
    assert [*map(quantities.fraction, ("0.990", "1.000", "1,000", "99.500 %", "99,500 %"))] == [
        0.99,
        1,
        1,
        0.995,
        0.995,
    ]
    assert [*map(quantities.integer, ("3E+00", "5.02E+02", "2.0", "1,0000"))] == [3, 502, 2, 1]
    with pytest.raises(ValueError, match="can mean 2000"):
        quantities.integer("2.000")


def test_an_advised_interval_can_be_typed_in():
    """PFD = λ·(T/2 + MTTR) reaches 0.01 at 39,984 h, which is 4.564 a."""
    part = {"lambda_du": "5e-7", "lambda_s": "5e-6", "type": "A"}
    result = subsystem([part], requires="SIL 2", demand="low", architecture="1oo1")
    assert "Longest proof test interval that meets it: 4.56 a." in result.advice()


def sampled(tmp_path, content):
    (tmp_path / "t.x").write_bytes(content if isinstance(content, bytes) else content.encode())
    project = example("laser-guard.yaml")
    name, function = next((n, f) for n, f in project["functions"].items() if "passive_barrier" in f)
    barrier = {k: v for k, v in function["passive_barrier"].items() if k not in ("mean", "standard_deviation")}
    function["passive_barrier"] = {**barrier, "samples": "t.x"}
    loaded = load_project(write_project(tmp_path, project))
    return loaded.functions[name].passive_barrier.samples.times, codes(assess(loaded).findings)


def test_samples(tmp_path):
    assert sampled(tmp_path, "time\nms\n900\n950\n1200\n")[0] == (0.9, 0.95, 1.2)
    assert sampled(tmp_path, "no;time [s]\n1;11,812\n2;11,85\n3;12,003\n")[0] == (11.812, 11.85, 12.003)
    for text in ("time [ms]\n900\n950\n1.200\n", "time [ms]\n1.100\n1.150\n1.200\n"):
        with pytest.raises(InputError, match="can mean 1"):
            sampled(tmp_path, text)
    with pytest.raises(InputError, match=":5: this row holds no measured time"):
        sampled(tmp_path, "no;time [s]\n1;10\n2;11\n3;12\nTotal;33\n")
    data = book({"old": "hidden"}, old=[["t [s]"], [99]], a=[["t [s]"], [1.234], [2.345]], b=[["t [ms]"], [500]])
    times, found = sampled(tmp_path, data)
    assert (times, "sheet-skipped" in found) == ((1.234, 2.345, 0.5), True)


def test_annex_k_over_two_sheets_and_in_fit(tmp_path):
    lines = (ROOT / "configs/tables/iso13849-annex-k.csv").read_text().splitlines()
    head, *rows = (line.split(",") for line in lines)
    rows = [[float(years), *(float(pfh) * 1e9 if pfh else None for pfh in rest)] for years, *rest in rows]
    top = [head, ["a", *["FIT"] * (len(head) - 1)]]
    (tmp_path / "k.xlsx").write_bytes(book({"old": "hidden"}, old=[head], a=top + rows[:5], b=top + rows[5:]))
    project = {
        "method": "iso13849",
        "annex_k": "k.xlsx",
        "parts": {name: {"mttfd": "30 a", "dc": "90 %"} for name in "ab"},
        "subsystems": {"s": {"category": 3, "channels": ["a", "b"], "ccf_score": 70}},
        "functions": {"SF": {"requires": "PL d", "chain": ["s"]}},
    }
    result = assess(write_project(tmp_path, project))
    (expected,) = (row[head.index("cat3_dc90")] for row in rows if row[0] == 30)
    assert result.functions[0].pfh == pytest.approx(expected * 1e-9)
    assert "sheet-skipped" in codes(result.findings)
