"""If the wrong kind of file is given, the error says which kind it is."""

import pytest

from components.test_downloads import zipped
from components.test_libraries import VDMA
from connectors.test_exports import AML, CFG
from plcsafety import InputError, assess, find_components, load_project, scan
from plcsafety.reading.kinds import KIND_NAMES, file_kind
from project.test_data_blocks import CLASSIC
from project.test_tags import ASC, FORMS
from reading.test_office_files import book
from support import EXAMPLES, ROOT, outside, write_project

FILES = {
    "cell.yaml": ("project", (EXAMPLES / "cell.yaml").read_bytes()),
    "maker.xml": ("library", VDMA.encode("utf-16")),
    "maker.zip": ("library", zipped({"a.xml": VDMA})),
    "parts.yaml": ("library", b"components:\n  - {order_number: A, pfh: 1e-9}\n"),
    "parts.csv": ("library", b"order_number;pfh;sil\n1;1e-9;3\n2;1e-9;3\n"),
    "parts.xlsx": ("library", book(a=[["order_number", "pfh"], [1, 1e-9]])),
    **{name: ("tags", text.encode()) for name, text in FORMS.items()},
    "a.asc": ("tags", ASC.encode()),
    "a.db": ("tags", CLASSIC.encode()),
    "a.aml": ("export", AML.encode()),
    "a.cfg": ("export", CFG.encode()),
    "run.csv": ("recording", b"time,I0.0\n0,1\n0.1,0\n"),
    "run.xlsx": ("recording", book(a=[["time", "x"], [0, 1], [0.1, 0]])),
    "run.vcd": ("recording", b"$timescale 1 ms $end\n$var wire 1 ! a $end\n$enddefinitions $end\n#0\n1!\n"),
    "a.sqlite": ("log", (ROOT / "tests/records/fixtures/format-1.records.sqlite").read_bytes()),
}


def on_device(path, **keys):
    device = {"connector": "s7", "host": "127.0.0.1", **keys}
    signals = {"s": {"device": "plc", "tag": "x"}} if "tags" in keys else {}
    return assess(write_project(path.parent, {"devices": {"plc": device}, "signals": signals}))


PLACES = {
    ("project",): load_project,
    ("library",): lambda path: find_components(libraries=[path]),
    ("tags", "export"): lambda path: on_device(path, tags=path.name),
    ("export",): lambda path: on_device(path, inventory={"file": path.name}),
    ("project", "export"): scan,
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_is_named_in_each_wrong_place(tmp_path, name):
    kind, content = FILES[name]
    (tmp_path / name).write_bytes(content)
    assert file_kind(tmp_path / name) == kind
    for use in (use for wanted, use in PLACES.items() if kind not in wanted):
        with pytest.raises(InputError, match=f"{name}: this is {KIND_NAMES[kind]}, not .*'plcsafety "):
            use(tmp_path / name)


def test_the_commands_name_a_wrong_kind_too(cli, tmp_path):
    for name in ("run.csv", "a.db", "cell.yaml"):
        (tmp_path / name).write_bytes(FILES[name][1])
    assert "this is a recording" in cli.refused("assess", "run.csv")
    assert "this is a recording" in cli.refused("init", "--from", "run.csv")
    assert "this is a recording" in cli.refused("log", "list", "run.csv")
    assert "this is a tag list" in cli.refused("log", "list", "cell.yaml", "--log", "a.db")


@pytest.mark.parametrize("name", ["a.aml", "a.cfg"])
def test_an_export_is_scanned_under_any_name(tmp_path, name):
    (tmp_path / "export.txt").write_bytes(FILES[name][1])
    assert scan(tmp_path / "export.txt").to_json()["devices"][0]["modules"]


def test_third_party_recordings_are_recognised():
    assert {file_kind(path) for path in outside("recordings").iterdir()} == {"recording"}


@pytest.mark.parametrize(
    "content", [b"", b"\0\1\2", b"PK\3\4", b"Dear Sir,\n1 more thing\n", b"<a>", b"parts:\n a: {pfh: 1}"]
)
def test_anything_else_is_of_no_kind(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    assert [file_kind(path) for path in (tmp_path / "a", tmp_path / "absent", tmp_path)] == [None] * 3
