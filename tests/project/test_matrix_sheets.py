"""Matrices as engineers draw them."""

import openpyxl
import pytest

from machines import loaded
from machines.builders import CROSSES, matrix
from plcsafety import InputError

PLAIN = """Cause;out_robot;out_press;out_belt
in_estop;x;x;x
in_door_1;x;;
in_door_2;x;x;
in_curtain;;;x
"""
DRAWN = """Cause and effect matrix, cell 4;;;;;;;
;;;Zone A;;Zone B;;
No.;Signal;Where;OUT_ROBOT;Out Press;out_belt;Remark;Tested
;;;%Q1.0;%Q1.1;%Q1.2;;
Emergency stops;;;;;;;
1;in_estop;Panel;SS1;0;✓;all zones;x
;Doors;;;;;;
2;in_door_1;Front;X;-;;;x
No.;Signal;Where;OUT_ROBOT;Out Press;out_belt;Remark;Tested
3;in_door_2;Rear;●;1;;see drawing 7;
4;in_curtain;Infeed;;;x;;
5;# in_spare;;x;;;;
;Checked by;;J. Doe;;;;
"""


def project_with(folder, content, name="m.csv", stated=None):
    if content is not None:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    project = matrix()
    project["tests"]["it"]["matrix"] = stated or name
    return loaded(folder, project)


def crosses_of(project):
    return {cause: list(effects) for cause, effects in project.tests["it"].matrix.items()}


def workbook(path, merged=(), **sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(";")])
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(";", ",").replace("Cause", ""),
        PLAIN.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
        "Cause;out_robot;out_press;out_belt\nin_estop;1;1;1\nin_door_1;1;0;0\nin_door_2;1;1;0\nin_curtain;0;0;1",
        DRAWN,
        "out_robot;;out_press;out_belt;Reset\nY;in_estop;Y;Y;yes\nY;in_door_1;N;N\nY;in_door_2;Y;N\nN;in_curtain;N;Y",
        PLAIN.replace(";x", ";OFF").replace("OFF;;", "OFF;ON;ON") + "Tested by;JM;;",
    ],
    ids=["plain", "commas", "UTF-16", "noughts and ones", "drawn", "yes and no", "off and on"],
)
def test_a_table_gives_its_crosses(tmp_path, content):
    assert crosses_of(project_with(tmp_path, content)) == CROSSES


def test_a_workbook_gives_the_same_and_says_what_it_left_out(tmp_path):
    workbook(tmp_path / "m.xlsx", ["A1:H1", "D2:E2"], Cover="Revision;7", Matrix=DRAWN)
    project = project_with(tmp_path, None, "m.xlsx")
    assert crosses_of(project) == CROSSES
    (finding,) = project.findings
    assert all(words in finding.message for words in ("'Where'", "row 4", "'Cover'"))


def test_a_cross_that_is_merged_over_several_cells_counts_for_each(tmp_path):
    workbook(tmp_path / "m.xlsx", ["B2:D2", "B3:B4"], Matrix=PLAIN)
    assert crosses_of(project_with(tmp_path, None, "m.xlsx")) == CROSSES


def test_of_two_sheets_one_must_be_named(tmp_path):
    workbook(tmp_path / "m.xlsx", Old=PLAIN.replace("in_estop;x", "in_estop;"), New=PLAIN)
    with pytest.raises(InputError, match="both hold a matrix"):
        project_with(tmp_path, None, "m.xlsx")
    assert crosses_of(project_with(tmp_path, None, stated="m.xlsx#New")) == CROSSES


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("out_press", "out_pres", "m.csv:1: the effect 'out_pres'.*Did you mean 'out_press'"),
        ("out_belt", "Conveyor", "the effect 'Conveyor'"),
        ("out_robot", "", "column 2"),
        ("in_estop", "Not-Halt", "m.csv:2: the cause 'Not-Halt'"),
        ("in_curtain;;;x", "in_curtian;;;", "the cause 'in_curtian'"),
        ("in_curtain;;;x", "Light barrier;;;SS1", "the cause 'Light barrier'"),
        ("in_curtain;;;x", "Light barrier;;;Category one", "the cause 'Light barrier'"),
        ("out_belt\nin_estop;x;x;x", "Conveyor\nin_estop;x;x;Cat 1", "the effect 'Conveyor'"),
        ("in_door_2", "", "row 4"),
        ("in_door_2", "in_door_1", "also in row 3"),
        ("out_press", "out_robot", "has 2 columns"),
        ("in_door_2;x;x;", ";out_belt;out_robot;", "a second row of effects"),
        ("Cause;out_robot;out_press;out_belt", "a;b;c;d", "no matrix found"),
    ],
)
def test_a_cross_is_never_ignored(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        project_with(tmp_path, PLAIN.replace(old, new))
