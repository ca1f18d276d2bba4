import json

import jsonschema
import pytest
import yaml

from plcsafety import InputError, load_project
from plcsafety.project.schema import project_schema
from plcsafety_rigs.procedures.specs import BUILT_IN
from support import EXAMPLES, ROOT, example, write_project

CELL = (EXAMPLES / "cell.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("plcsafety: 1", "plcsafety: 2", "Upgrade plcsafety"),
        ("method: iec61508", "metod: iec61508", "Did you mean 'method'"),
        ("method: iec61508", "method: iec61509", "Choose from"),
        ("mttr: 8 h", "mttr: 8", "needs a unit"),
        ("mttr: 8 h", "mttr: 8.760 h", "can mean 8760 or 8.76"),
        ("beta: 10 %", "beta: 99", "0.99 or 99 %"),
        ("beta: 10 %", "beta: 101 %", "above 100 %"),
        ("pfh: 2.67e-8", "pfh: 2,67E-08", "at the comma"),
        ("pfh: 2.67e-8", "pfh: -1e-9", "negative"),
        ("pfh: 2.67e-8", "pfh: .nan", "not a number"),
        ("pfh: 2.67e-8", "pfh: 1e999", "too large"),
        ("pfh: 2.67e-8", "pfh: ", "has no value"),
        ("pfh: 2.67e-8", "pfhd: 2.67e-8", "Did you mean 'pfh'"),
        ("pfh: 2.67e-8", "pfh: 1e-9, pfh: 2e-9", "repeated"),
        ("pfh: 2.67e-8", "pfh: !!python/name:os.system x", "tag"),
        ("pfh: 2.67e-8", "lambda_d: 1e-7, mttfd: 10 a", "Keep one"),
        ("pfh: 2.67e-8", "b10d: 200.000", "can mean 200000"),
        ("station: 1, slot: 2", "station: 1, slott: 2", "Did you mean 'slot'"),
        ("station: 1, slot: 2", "station: left, slot: 2", "only in a hardware export"),
        ("channels: [K1, K2]", "channels: [K1]", "1oo2 has 2"),
        ("channels: [K1, K2]", "channels: [K1, K1]", "appears twice"),
        ("chain: [door, f_di,", "chain: [dor, f_di,", "Did you mean 'door'"),
        ("chain: [door, f_di,", "chain: [K1, f_di,", "'K1' appears twice"),
        ("requires: SIL 2", "requires: SIL 5", "not a requirement"),
        ("address: coil 0, safe: false}\n  muting_1", "address: 40001}\n  muting_1", "'holding 0'"),
        ("address: discrete 0}", "address: discrete 0, safe: false}", "cannot be written"),
        ("scale: 0.1, safe: 0", "scale: 0.1, safe: 9999", "does not fit"),
        ('"%Q10.0"', '"%Q10.8"', "0 to 7"),
        ('"%Q10.0"', "%Q10.0", "quotes"),
        ('"%Q10.0"}', '"%Q10.0", type: real}', "cannot hold a real"),
        ("    port: 10102", "    unit: 3", "no setting of the s7 connector"),
        ("connector: s7", "connector: s8", "Did you mean 's7'"),
        ("procedure: muting", "procedure: mutin", "Did you mean 'muting'"),
        ("discrepancy_time: 2 s, ", "", "'discrepancy_time' is missing"),
        ("max_muting_time: 20 s", "max_mute_time: 20 s", "Did you mean 'max_muting_time'"),
        ("sensor_2: muting_2", "sensor_2: muting_1", "already plays"),
        ("output_on: conveyor_on", "output_on: tool_speed", "must be a bool"),
        ("    interval: 6 months", "    waive: {each-chanel: no access}", "Did you mean 'each-channel'"),
        ("    interval: 6 months", "    stop_category: 1", "has no 'stop_category'"),
    ],
)
def test_an_error_names_file_line_and_remedy(tmp_path, old, new, words):
    line = CELL[: CELL.index(old)].count("\n") + 1
    with pytest.raises(InputError) as caught:
        load_project(write_project(tmp_path, CELL.replace(old, new, 1)))
    assert f"project.yaml:{line}:" in str(caught.value) and words in str(caught.value)


@pytest.mark.parametrize(
    ("transitions", "words"),
    [
        ([("a", "b"), ("z", "a")], "no path leads"),
        ([("a", "b")], "no transition mentions"),
        ([("a", "z"), ("B", "z")], "nothing leads to"),
    ],
)
def test_a_chain_that_cannot_be_right_is_refused(tmp_path, transitions, words):
    markov = {
        "start": "a",
        "dangerous": ["z"],
        "transitions": [{"from": s, "to": t, "rate": "1e-7"} for s, t in transitions],
    }
    with pytest.raises(InputError, match=words):
        load_project(write_project(tmp_path, {"subsystems": {"s": {"markov": markov}}}))


def test_identifiers_stay_as_typed(tmp_path):
    text = "plcsafety: 1\nname: no\nmachine: {serial: 0010}\n"
    text += "parts:\n  1.10: {component: 12345E78}\n  on: {<<: {sil: 2, pl: c}, sil: 3}\n"
    project = load_project(write_project(tmp_path, text))
    assert (project.name, project.machine_id, project.parts["1.10"].component) == ("no", "0010", "12345E78")
    assert (project.parts["on"].sil, project.parts["on"].pl) == (3, "c")


@pytest.mark.parametrize(
    "spelling", ["1e-9", "1.0E-09", '"1,0E-09"', "1 fit", "1FIT", "1e-9 /h", "1e-9 1/h", "0.000000001"]
)
def test_spellings_of_one_rate(tmp_path, spelling):
    assert (
        load_project(write_project(tmp_path, f"plcsafety: 1\nparts: {{p: {{pfh: {spelling}}}}}")).parts["p"].pfh == 1e-9
    )


@pytest.mark.parametrize(
    "spelling", ["1 a", "1y", "1 Year", "12 months", "365 d", "8760h", "8 760 h", "8760\u00a0h", "525600 min"]
)
def test_spellings_of_one_year(tmp_path, spelling):
    assert (
        load_project(write_project(tmp_path, f"plcsafety: 1\nmission_time: {spelling}")).file.mission_time
        == 8760 * 3600
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_project_as_windows_saves_it(tmp_path, encoding):
    text = CELL.replace("Ždánsky, Balák and Rástočný", "them").replace("name: Machining cell", "name: Fräszelle")
    (tmp_path / "a.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_project(tmp_path / "a.yaml").digest == load_project(write_project(tmp_path, text)).digest


def test_the_command_refuses_bad_input_on_standard_error(cli, tmp_path):
    assert "no such file" in cli.refused("assess", "absent.yaml", "--json")
    assert "not a plcsafety project" in cli.refused("assess", write_project(tmp_path, ""))
    assert "s7://HOST" in cli.refused("scan", "ftp://127.0.0.1")


def test_the_bundled_schema_is_the_models(cli):
    bundled = json.loads((ROOT / "configs" / "project.schema.json").read_text(encoding="utf-8"))
    assert json.loads(cli("schema").stdout) == bundled, "run: plcsafety schema > configs/project.schema.json"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.name)
def test_the_schema_takes_every_example(path):
    as_an_editor_reads_it = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))
    assert list(jsonschema.Draft202012Validator(project_schema(BUILT_IN)).iter_errors(as_an_editor_reads_it)) == []


@pytest.mark.parametrize(
    ("old", "new"), [("pfh: 2.67e-8", "pfhh: 1"), ("mttr: 8 h", "mttr: 8"), ("stop_time", "stoptime"), ("1oo2", "1oo9")]
)
def test_the_schema_refuses_mistakes(old, new):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(CELL.replace(old, new)), project_schema(BUILT_IN))


def test_a_tests_interval(tmp_path):
    project = example("cell.yaml")
    project["subsystems"]["muting_sensors"]["proof_test_interval"] = "30 d"
    loaded = load_project(write_project(tmp_path, project))
    assert [loaded.interval_of(test) / 86400 for test in loaded.tests] == [30, 365, 182.5]


def test_a_new_project_loads_and_so_do_its_commented_steps(cli, tmp_path):
    cli("init", "new.yaml")
    text = (tmp_path / "new.yaml").read_text(encoding="utf-8")
    assert load_project(tmp_path / "new.yaml").functions == {}
    write_project(
        tmp_path,
        text.replace("  # ", "  ", -1).replace("# defaults", "defaults").replace("iec61508  or", "iec61508 # or"),
    )
    assert cli.json("assess", "project.yaml")["verdict"] == "met"
    assert cli.json("test", "project.yaml", "--simulate")["verdict"] == "pass"
