"""The command as a whole: the demo, exit codes, the width and encoding of its output, and the public names."""

import subprocess
import sys

import pytest

import plcsafety
import plcsafety_rigs
from support import EXAMPLES, codes, example, write_project


@pytest.mark.long
def test_the_demo_does_the_whole_job(cli, tmp_path):
    assert [line[:11] for line in cli("demo").stdout.splitlines() if line.startswith("Step")] == [
        f"Step {n} of 4" for n in (1, 2, 3, 4)
    ]
    folder = tmp_path / "plcsafety-demo"
    assert {path.name for path in folder.iterdir()} == {"cell.yaml", "cell.records.sqlite", "report.html"}
    assert cli.json("demo")["test"]["verdict"] == "pass"
    (folder / "cell.yaml").write_text("mine")
    assert "left as it is" in cli.refused("demo")


@pytest.mark.long
def test_the_example_cell(cli, examples):
    assert cli.json("assess", "cell.yaml", "--live", "--simulate")["verdict"] == "met"
    run = cli.json("test", "cell.yaml", "--simulate", "--tester", "CI", "--log", "other.sqlite")
    assert [(test["verdict"], test["evidence"], test["record"]) for test in run["tests"]] == [
        ("pass", "simulated", n) for n in (1, 2, 3)
    ]
    record = cli.json("log", "show", "cell.yaml", 1, "--log", "other.sqlite")
    assert (record["machine"], record["function"], record["tester"]) == ("MC-0001", "SF2", "CI")
    assert [module["order_number"] for module in record["devices"][0]["modules"]][1] == "6ES7136-6BA00-0CA0"
    wrong = cli.json("assess", "cell.yaml", "--simulate", "--fault", "standard-module", exit=1)
    assert "module-mismatch" in codes(wrong["findings"])


def test_not_met_outranks_unknown(cli, tmp_path):
    parts = {"good": {"pfh": "1e-9"}, "bad": {"pfh": "1e-4", "sil": 1}}
    functions = {name: {"requires": "SIL 1", "chain": [name]} for name in parts}
    assert (
        cli.json("assess", write_project(tmp_path, {"parts": parts, "functions": functions}), exit=1)["verdict"]
        == "not-met"
    )
    del functions["bad"]
    (function,) = cli.json("assess", write_project(tmp_path, {"parts": parts, "functions": functions}), exit=3)[
        "functions"
    ]
    assert (
        function.items()
        >= {
            "id": "good",
            "required": "SIL 1",
            "pfh": 1e-9,
            "pfd": None,
            "sil": None,
            "pl": None,
            "verdict": "unknown",
        }.items()
    )


@pytest.mark.parametrize(
    "command",
    [
        ["--help"],
        ["test", "--help"],
        ["scan", "cell.yaml", "--simulate"],
        ["assess", "cell.yaml", "--compare"],
        ["assess", "process-loop.yaml"],
        ["components"],
        ["simulate", "--list-faults"],
        ["judge", "recordings.yaml", "robot", "robot-sound.csv"],
    ],
    ids=" ".join,
)
@pytest.mark.long_beyond(2)
def test_output_fits_80_columns_and_cuts_nothing_off(cli, examples, command):
    cli.env["COLUMNS"] = "80"
    text = cli(*command).stdout
    assert max(map(len, text.splitlines())) <= 80 and "…" not in text


@pytest.mark.parametrize("columns", [{}, {"COLUMNS": "120"}])
def test_names_appear_as_typed(cli, tmp_path, columns):
    cli.env |= columns
    project = example("recordings.yaml")
    project["functions"]["SF1"]["name"] = "[bold]Tür[/] :smile: <b>"
    assert "[bold]Tür[/] :smile: <b>" in cli("assess", write_project(tmp_path, project)).stdout


def test_a_terminal_that_is_not_utf_8_gets_no_traceback(cli):
    cli.env |= {"PYTHONIOENCODING": "ascii"}
    assert "\\u03bbDU" in cli("assess", EXAMPLES / "cell.yaml", "--explain", "SF1").stdout


def test_help_imports_nothing_heavy():
    code = "import sys, plcsafety.cli; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "scipy", "pydantic", "yaml", "snap7", "pymodbus", "jinja2"} & set(loaded)


@pytest.mark.parametrize("package", [plcsafety, plcsafety_rigs])
def test_every_public_name_resolves(package):
    assert all(getattr(package, name) for name in package.__all__)
    assert not hasattr(package, "no_such_name")


def test_each_public_function_has_its_own_file_in_the_api():
    functions = [name for name in plcsafety.__all__ if name.islower() and name != "__version__"]
    for name in functions:
        assert getattr(plcsafety, name).__module__ == f"plcsafety.api.{name}"


def test_redirected_output_is_utf_8_whatever_the_locale(cli):
    cli.env |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "λDU" in cli("assess", EXAMPLES / "cell.yaml", "--explain", "SF1").stdout
