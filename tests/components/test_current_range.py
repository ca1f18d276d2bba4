"""Families, unconfirmed figures, PROFIsafe's share and installed libraries."""

import hashlib

import pytest

from plcsafety import find_components
from plcsafety.components.families import kind_of
from reliability.rated import chain
from support import codes, posix_only, write_project

F_CPUS = """510-1SK03 511-1FL03 511-1UL03 512-1SM03 513-1FM03 513-2GM03 514-2SN03 514-2WN03 515-2UN03 516-3FP03
516-2GP03 517-3FQ10 518-4JP00 518-4FX00 615-7DF10 672-7FC01 677-2SB42 677-2WB42 212-1AF40 215-1HF40 214-1AF50 315-2FJ14
317-6TF14 317-7UL10 318-3FL01 151-8FB01 154-8FX00 416-3FS07"""
F_MODULES = (
    "136-6DC00 526-1BH00 226-6RA32 326-1BK02 336-4GE00 138-4FA05 138-4CF03 138-7FN00 146-6FF00 146-5FF00 148-4FC00"
)
STANDARD = """511-1TK01 517-3HP00 513-1RL00 514-2DN03 514-2VN03 516-2PN00 518-3AT10 212-1AE40 214-1HG40 214-1AH50
315-2AF03 314-6CF00 317-6TK13 412-1XF03 151-8AB01 154-8AB01 131-6FD01 134-6FF00 138-6DB00 138-4CB11 521-1FH00 522-5FF00
221-1BF32 321-1BL00 331-7KF02 141-6BG00 148-4CA00 193-6PA00"""
INTERFACES = "155-6AU02 155-5AA01 153-2BA10 151-3BA23 154-4AB10 157-1AB00"


@pytest.mark.parametrize(
    ("numbers", "kind"),
    [(F_CPUS, "safety"), (F_MODULES, "safety"), (STANDARD, "standard"), (INTERFACES, "black-channel")],
)
@pytest.mark.parametrize("prefix", ["6ES7", "6es7 ", "6AG1"])
def test_siemens_numbers_are_known_by_family(numbers, kind, prefix):
    assert [number for number in numbers.split() if kind_of(f"{prefix}{number}-0AB0") != kind] == []


def test_other_families():
    numbers = ("6DL1136-6BA00-0PH1", "6DL1131-6BH00-0PH1", "6DL1155-6AU00-0PM0", "772100", "6ES7")
    assert [kind_of(number) for number in numbers] == ["safety", "standard", "black-channel", None, None]


def test_no_bundled_entry_contradicts_its_family():
    found = find_components().components
    assert [c.order_number for c in found if kind_of(c.order_number) not in (None, c.kind)] == []


@pytest.mark.parametrize(
    ("number", "use", "pfh", "pfd", "sil", "pl"),
    [
        ("6ES7136-6BA01-0CA0", [], 1e-9, 2e-5, 3, "d"),
        ("6ES7136-6BA01-0CA0", ["1oo2"], 1e-9, 2e-5, 3, "e"),
        ("6ES7136-6AA00-0CA1", ["1oo1"], 1e-9, 5e-5, 3, "d"),
        ("6ES7226-6BA32-0XB0", [], 1e-8, 5e-4, 2, "d"),
        ("6ES7226-6BA32-0XB0", ["1oo2"], 1e-10, 1e-5, 3, "e"),
        ("6ES7326-2BF10-0AB0", [], 1e-9, 1e-5, 3, "e"),
        ("UR10e", [], 1.8e-7, None, 2, "d"),
        ("SINAMICS G120", ["SS1"], 5e-8, None, 2, "d"),
    ],
)
def test_figures_from_the_manuals(number, use, pfh, pfd, sil, pl):
    result = chain([{"component": number, "use": use}])
    assert (result.pfh, result.pfd, result.sil, result.pl, result.verdict) == (pfh, pfd, sil, pl, "met")


CPU = {"component": "6ES7516-3FP03-0AB0"}
INCLUDING = {"component": "6ES7512-1SK01-0AB0"}
HF = {"component": "6ES7518-4JP00-0AB0", "sil": 3}
DI = {"component": "6ES7136-6BA00-0CA0"}
DQ = {"component": "6ES7136-6DB00-0CA0"}
LINK = {"component": "PROFIsafe"}


@pytest.mark.parametrize(
    ("parts", "requires", "verdict", "doubted"),
    [
        ([CPU], "PL e", "unknown", True),
        ([CPU], "SIL 4", "not-met", True),  # PROFIsafe alone ends at SIL 3
        *(([{**CPU, "source": text}], "PL e", "unknown", True) for text in (" ", "null", "~", "no", "-", "n/a", "TBD")),
        ([{**CPU, "pfh": "1e-9"}], "PL e", "unknown", True),
        ([{**CPU, "pl": "e"}], "PL e", "unknown", True),
        ([{**CPU, "source": "data sheet 03/2025"}], "PL e", "met", False),
        ([{**CPU, "pfh": "1e-9", "sil": 2}], "PL d", "met", False),
        ([{**CPU, "pfh": "1e-9", "sil": 2, "source": "data sheet"}], "PL e", "not-met", False),
        ([CPU, {"pfh": "1e-9", "pl": "c"}], "PL d", "not-met", True),
        ([{"component": "6ES7526-1BH00-0AB0"}], "PL e", "unknown", True),
        ([{"component": "6ES7526-1BH00-0AB0", "source": "manual"}], "PL e", "not-met", False),
    ],
)
def test_unconfirmed_figures_are_shown_and_decide_nothing(parts, requires, verdict, doubted):
    result = chain(parts, requires)
    assert result.pfh and (result.verdict, "figures-unconfirmed" in codes(result.findings)) == (verdict, doubted)


@pytest.mark.parametrize(
    ("parts", "nanos"),
    [
        ([DI, HF, DQ], 4),
        ([DI, INCLUDING, DQ], 4),
        ([DI, HF, DQ, LINK], 4),
        ([LINK, DI, INCLUDING, DQ, LINK], 4),
        ([DI, INCLUDING, INCLUDING, DQ], 5),
        ([DI, HF, HF, DQ], 5),
        ([DI, {**INCLUDING, "pfh": "1e-9"}, DQ], 4),
        ([DI, {"pfh": "2e-9", "sil": 3}, DQ], 5),
        ([DI, {"pfh": "2e-9", "sil": 3, "includes_profisafe": True}, DQ], 4),
        ([DI, {"pfh": "0.5e-9", "sil": 3, "includes_profisafe": True}, DQ], 3.5),
        ([DI], 1),
        ([{"component": "F 3236", "pfh": "1e-9"}, {"pfh": "1e-9", "sil": 3}], 2),
    ],
)
def test_profisafe_is_counted_exactly_once(parts, nanos):
    result = chain(parts, "SIL 3")
    assert (result.pfh, result.verdict) == (pytest.approx(nanos * 1e-9, rel=1e-12, abs=0), "met")


def test_profisafe_can_push_a_function_over_its_bound():
    assert chain([HF, {"pfh": "9.85e-8", "sil": 3}], "SIL 3").verdict == "not-met"


@pytest.mark.parametrize(("own", "levels"), [({"pl": "c"}, (1, "c")), ({"sil": 2}, (2, "d")), ({"pl": "e"}, (3, "e"))])
def test_lowering_one_claim_lowers_the_other(own, levels):
    result = chain([{"component": "6ES7326-2BF10-0AB0", **own}])
    assert (result.sil, result.pl) == levels


def test_an_unknown_module_says_where_its_library_is():
    for number, words in (
        ("6ES7136-6ZZ09-0CA0", "support.industry.siemens.com"),
        ("772100", "pilz.com"),
        ("XY-1", "vdma"),
    ):
        (finding,) = chain([{"component": number}]).findings
        assert words in finding.message and "components --add" in finding.message


def test_an_installed_library_serves_every_project_and_is_named_in_reports(cli, tmp_path):
    cli.env["PLCSAFETY_LIBRARIES"] = str(tmp_path / "new" / "libraries")
    content = b"order_number,pfh,sil\n6ES7 516-3FP03-0AB0,3e-9,3\n"
    (tmp_path / "maker.csv").write_bytes(content)
    (tmp_path / "unused.csv").write_bytes(b"order_number,pfh,sil\nA,3e-9,3\n")
    path = write_project(
        tmp_path, {"parts": {"cpu": CPU}, "functions": {"SF": {"requires": "SIL 3", "chain": ["cpu"]}}}
    )
    cli("assess", path, exit=3)
    assert cli.json("components", "--add", "maker.csv")["components"] == 1
    cli("components", "--add", "unused.csv")
    (tmp_path / "maker.csv").unlink()
    result = cli.json("assess", path)
    digest = hashlib.sha256(content).hexdigest()
    assert result["functions"][0]["pfh"] == pytest.approx(4e-9, abs=0)
    assert result["libraries"] == [{"file": "maker.csv", "sha256": digest, "installed": True}]
    cli("report", path, "-o", "r.html")
    assert digest in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_adding_loses_nothing_and_installs_nothing_broken(cli, tmp_path):
    cli.env["PLCSAFETY_LIBRARIES"] = str(folder := tmp_path / "libraries")
    for pfh in ("1e-9", "2e-9", "2e-9"):
        (tmp_path / "a.csv").write_text(f"order_number,pfh,sil\nOWN-1,{pfh},3\n")
        cli("components", "--add", "a.csv")
    (tmp_path / "a.csv").write_text("order_number,pfh,sil\nOWN-1,much,3\n")
    assert "a.csv:2" in cli.refused("components", "--add", "a.csv")
    assert [use["pfh"] for use in cli.json("components", "OWN-1")["components"][0]["uses"]] == [2e-9]
    assert ["1e-9" in old.read_text() for old in (folder / "replaced").iterdir()] == [True]
    (folder / "a.csv").write_text("damaged")
    assert "delete that file" in cli.refused("components")


@posix_only
def test_by_default_libraries_go_into_the_users_data_folder(cli, tmp_path):
    del cli.env["PLCSAFETY_LIBRARIES"]
    cli.env |= {"HOME": str(tmp_path / "home"), "XDG_DATA_HOME": str(tmp_path / "home" / "data")}
    (tmp_path / "a.csv").write_text("order_number,pfh,sil\nOWN-1,1e-9,3\n")
    assert cli.json("components", "--add", "a.csv")["file"].startswith(str(tmp_path / "home"))
