"""A matrix against wirings and recordings whose wrong cells are known."""

import random
from datetime import date

import openpyxl
import pypdf
import pytest

from machines import loaded
from machines.builders import CROSSES, matrix
from plcsafety import InputError, due, judge, open_log, run_tests
from support import not_passed, verdicts, write_project

EFFECTS = ["out_robot", "out_press", "out_belt"]
DELAYED = {"out_press": {"response_time": "1 s"}}


def wired(crosses, delays=None, effects=EFFECTS, by_level=()):
    """Each cause is acknowledged by itself. `delays` are by cause and effect."""

    def factory():
        tripped, state = dict.fromkeys(crosses, -99.0), {"reset": True}
        causes = {effect: [cause for cause in crosses if effect in crosses[cause]] for effect in effects}

        def scan(now, inputs):
            pressed, state["reset"] = inputs["in_reset"] and not state["reset"], inputs["in_reset"]
            for cause in crosses:
                if not inputs[cause]:
                    tripped.setdefault(cause, now)
                elif pressed or (cause in by_level and inputs["in_reset"]):
                    tripped.pop(cause, None)
            return {
                effect: not any(
                    c in tripped and now >= tripped[c] + (delays or {}).get((c, effect), 0.02) for c in each
                )
                for effect, each in causes.items()
            }

        return scan

    return factory


def simulated(folder, project, logic):
    return run_tests(loaded(folder, project), mode="simulate", logic=logic, log=False).tests[0]


def cells_with(result, verdict):
    return {(cell.cause, cell.effect) for cell in result.cells if cell.verdict == verdict}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long_beyond(3)
def test_a_miswired_cell_fails_in_exactly_the_cells_that_differ(tmp_path, seed):
    rng = random.Random(seed)
    effects = [f"out_{n}" for n in range(rng.randint(2, 6))]
    crosses = {f"in_{n}": rng.sample(effects, rng.randint(1, len(effects) - 1)) for n in range(rng.randint(2, 10))}
    if seed % 3:
        (cause, marked), is_missing = rng.choice(list(crosses.items())), seed % 3 == 1
        real = crosses | {cause: {*marked} ^ {rng.choice([e for e in effects if (e in marked) == is_missing])}}
    else:
        first, second = crosses["in_0"][0], next(e for e in effects if e not in crosses["in_0"])
        real = {c: [{first: second, second: first}.get(e, e) for e in marked] for c, marked in crosses.items()}
    own = {effect: {"response_time": "700 ms"} if rng.random() < 0.3 else {} for effect in effects}
    delays = {(cause, effect): 0.55 for cause in crosses for effect in effects if own[effect]}
    result = simulated(tmp_path, matrix(crosses, effects=own), wired(real, delays, effects))
    wrong = {(cause, effect) for cause in crosses for effect in {*crosses[cause]} ^ {*real[cause]}}
    assert cells_with(result, "fail") == wrong != set()
    assert len(cells_with(result, "pass")) == len(crosses) * len(effects) - len(wrong)
    assert {name for name, verdict in verdicts(result.checks).items() if verdict == "fail"} == {
        "effects" if effect in crosses[cause] else "unaffected" for cause, effect in wrong
    }


@pytest.mark.parametrize(("delay", "wrong"), [(0.9, set()), (1.2, {("in_door_2", "out_press")})])
def test_a_delayed_stop_has_its_own_limit(tmp_path, delay, wrong):
    result = simulated(tmp_path, matrix(effects=DELAYED), wired(CROSSES, {("in_door_2", "out_press"): delay}))
    assert (cells_with(result, "fail"), cells_with(result, "inconclusive")) == (wrong, set())
    (cell,) = (cell for cell in result.cells if (cell.cause, cell.effect) == ("in_door_2", "out_press"))
    assert cell.measured == pytest.approx((delay, delay), abs=0.021)
    assert (result.checks[0].limit, result.checks[0].measured) == (1.0, cell.measured)


def test_one_cause_that_takes_a_jammed_reset_is_found(tmp_path):
    result = simulated(tmp_path, matrix(), wired(CROSSES, by_level=["in_curtain"]))
    assert verdicts(result.checks)["reset-edge"] == "fail"
    assert result.checks[-1].reason.startswith("in_curtain → out_belt")


def test_an_effect_that_never_comes_on_leaves_its_column_open(tmp_path):
    def logic():
        scan = wired(CROSSES)()
        return lambda now, inputs: scan(now, inputs) | {"out_belt": False}

    result = simulated(tmp_path, matrix(), logic)
    assert result.verdict == "inconclusive"
    assert cells_with(result, "inconclusive") == {(cause, "out_belt") for cause in CROSSES}


class Recording:
    """A sound cell, worked step by step, with a row for each change."""

    def __init__(self):
        self.time, self.rows = 0.0, []
        self.row = {**dict.fromkeys([*CROSSES, *EFFECTS], 1), "reset": 0}
        self.after(0.0)

    def after(self, seconds, *names, to=0):
        self.time += seconds
        self.row = self.row | dict.fromkeys(names, to)
        self.rows.append((self.time, self.row))
        return self

    def trip(self, *causes, off=None, held=False, wait=1.0):
        self.after(1, *causes).after(0.05, *(off if off is not None else [e for c in causes for e in CROSSES[c]]))
        self.after(1, *["reset"] * held, to=1).after(1, *causes, to=1)
        return self.after(wait, "reset", to=1).after(0.3, "reset").after(0.03, *EFFECTS, to=1)

    def round(self, causes=CROSSES):
        for cause in causes:
            self.trip(cause)
        return self.trip("in_estop", held=True)

    def save(self, path):
        self.after(2)
        lines = [["time", *self.row], *([f"{time:.4f}", *map(str, row.values())] for time, row in self.rows)]
        path.write_text("\n".join(map(",".join, lines)))
        return path


def judged(folder, *recordings, project=None, log=False, **more):
    files = [recording.save(folder / f"{chr(97 + n)}.csv") for n, recording in enumerate(recordings)]
    return judge(write_project(folder, project or matrix()), "it", files, on_change=True, log=log, **more).tests[0]


def test_causes_may_come_in_any_order_and_in_several_files(tmp_path):
    result = judged(tmp_path, Recording().round(reversed(CROSSES)))
    assert (result.verdict, len(cells_with(result, "pass"))) == ("pass", 12)
    assert {(c.expected, c.measured) for c in result.cells} == {("off", (0.05, 0.05)), ("on", None)}
    first, second = list(CROSSES)[:2], list(CROSSES)[2:]
    assert cells_with(judged(tmp_path, Recording().round(first)), "inconclusive") == {
        (cause, effect) for cause in second for effect in EFFECTS
    }
    joined = judged(tmp_path, Recording().round(first), Recording().round(second))
    assert (joined.verdict, len(cells_with(joined, "pass"))) == ("pass", 12)


def test_causes_that_trip_together_prove_nothing(tmp_path):
    recording = Recording().round(["in_estop", "in_curtain"]).trip("in_door_1", "in_door_2")
    result = judged(tmp_path, recording)
    assert cells_with(result, "inconclusive") == {(f"in_door_{n}", effect) for n in (1, 2) for effect in EFFECTS}
    assert result.verdict == "inconclusive"


def test_an_effect_that_was_off_already_proves_nothing(tmp_path):
    recording = Recording().round(["in_estop", "in_curtain", "in_door_1"]).after(3, "out_press", "out_belt")
    result = judged(tmp_path, recording.trip("in_door_2"))
    assert cells_with(result, "inconclusive") == {("in_door_2", "out_press"), ("in_door_2", "out_belt")}


def test_a_delayed_stop_that_another_cause_began_proves_nothing(tmp_path):
    recording = Recording().round(["in_estop", "in_curtain", "in_door_1"])
    recording.after(1, "in_estop").after(0.05, "out_robot", "out_belt").after(0.1, "in_estop", to=1)
    result = judged(
        tmp_path, recording.after(0.2, "in_door_2").after(0.5, "out_press"), project=matrix(effects=DELAYED)
    )
    assert ("in_door_2", "out_press") in cells_with(result, "inconclusive")


def test_an_effect_must_stay_off(tmp_path):
    recording = Recording().round().after(1, "in_door_1").after(0.05, "out_robot").after(2, "out_robot", to=1)
    result = judged(tmp_path, recording.after(0.01, "out_robot"))
    assert (not_passed(result.checks), cells_with(result, "fail")) == (
        {"effects": "fail"},
        {("in_door_1", "out_robot")},
    )


def test_each_cause_owes_its_own_wait_for_a_reset(tmp_path):
    recording = Recording().round(["in_estop", "in_curtain", "in_door_2"]).trip("in_door_1", wait=0.02)
    (check,) = (check for check in judged(tmp_path, recording).checks if check.verdict != "pass")
    assert (check.id, check.verdict) == ("restart-interlock", "inconclusive") and "in_door_1" in check.reason


def test_a_waiver_covers_the_empty_cells_and_never_the_crosses(tmp_path):
    project = matrix(waive={"unaffected": "one zone", "effects": "no time"})
    result = judged(tmp_path, Recording().round(["in_estop"]), project=project)
    assert (verdicts(result.checks)["effects"], len(cells_with(result, "waived"))) == ("inconclusive", 5)


def test_the_record_serves_every_function_until_the_matrix_changes(tmp_path):
    project = matrix(function=["SF", "SF2"])
    project["functions"]["SF2"] = project["functions"]["SF"]
    judged(tmp_path, Recording().round(), project=project, log=None, performed=date.today())
    path = tmp_path / "project.yaml"
    assert [test.status for test in due(path).tests] == ["ok"]
    project["tests"]["it"]["matrix"] = {cause: marked[::-1] for cause, marked in reversed(CROSSES.items())}
    assert [test.status for test in due(write_project(tmp_path, project)).tests] == ["ok"]
    project["tests"]["it"]["matrix"]["in_door_1"] = ["out_robot", "out_belt"]
    assert [test.status for test in due(write_project(tmp_path, project)).tests] == ["invalidated"]


def test_a_failure_follows_each_function_when_the_test_is_split(cli, tmp_path):
    project = matrix(function=["SF", "SF2"])
    project["functions"]["SF2"] = project["functions"]["SF"]
    judged(tmp_path, Recording().trip("in_door_1", off=[]), project=project, log=None, performed=date(2026, 1, 5))
    assert [len(cli.json("log", "list", "project.yaml", "--function", f)["records"]) for f in ("SF2", "F")] == [1, 0]
    project["tests"]["it"]["function"] = "SF"
    judged(tmp_path, Recording().round(), project=project, log=None, performed=date.today())
    assert [test.status for test in due(tmp_path / "project.yaml").tests] == ["ok", "failed"]


@pytest.mark.long
def test_the_grid_is_in_the_terminal_the_json_the_export_and_the_report(cli, tmp_path):
    path = write_project(tmp_path, matrix({"=1+1": ["out_a"], "<b>": ["out_a", "out_b"]}))
    screen = cli("test", path, "--simulate", "--fault", "outputs-swapped", exit=1).stdout
    assert ["=1+1", "✗on", "✗off"] in [line.split() for line in screen.splitlines()]
    cells = cli.json("log", "show", path)["cells"]
    assert [(c["cause"], c["effect"], c["expected"], c["verdict"]) for c in cells] == [
        ("=1+1", "out_a", "off", "fail"),
        ("=1+1", "out_b", "on", "fail"),
        ("<b>", "out_a", "off", "pass"),
        ("<b>", "out_b", "off", "pass"),
    ]
    cli("log", "export", path, "-o", "log.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "log.xlsx")["Matrix 1"]
    assert [cell.value for cell in sheet[3]] == ["=1+1", "✗on", "✗off"] and sheet["A3"].data_type == "s"
    assert sheet["B4"].value == pytest.approx(1000 * cells[2]["measured"][1], abs=1)
    cli("report", path, "-o", "report.html")
    cli("report", path, "-o", "report.pdf")
    assert '<th scope="row">&lt;b&gt;</th>' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "✗off" in "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages)
    for name in ("trace.csv", "trace.vcd"):
        cli("log", "export", path, "--trace", 1, "-o", name)
    again = cli.json("judge", path, "it", "trace.csv", "--no-log", exit=1)["tests"][0]["cells"]
    assert [cell["verdict"] for cell in again] == [cell["verdict"] for cell in cells]
    assert len(open_log(path).record(1).cells) == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"matrix": {"in_estop": ["out_robt"]}}, "Did you mean 'out_robot'"),
        ({"matrix": {"in_estop": []}}, "no cause switches anything off"),
        ({"matrix": {"out_robot": ["in_estop"]}}, "Causes go down the side"),
        ({"matrix": {"in_estop": ["out_robot"], "out_robot": ["out_belt"]}}, "both a cause and an effect"),
        ({"matrix": {"in_reset": ["out_robot"]}}, "this test's reset"),
        ({"observe": {"output_on": "out_robot"}}, "no role 'output_on'"),
        ({"function": []}, "the list is empty"),
        ({"function": ["SF", "SF9"]}, "no function 'SF9'"),
    ],
)
def test_a_matrix_that_cannot_be_meant_is_refused(tmp_path, changes, words):
    project = matrix()
    project["tests"]["it"] |= changes
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, project)


def test_one_cause_must_not_stand_in_for_another_ones_reset(tmp_path):
    def logic():
        scan = wired(CROSSES)()
        return lambda now, inputs: scan(now, inputs | {"in_reset": inputs["in_reset"] or not inputs["in_curtain"]})

    assert verdicts(simulated(tmp_path, matrix(), logic).checks)["restart-interlock"] == "fail"


def test_random_steps_find_a_long_timer_and_leave_a_sound_cell_alone(tmp_path):
    def forgetful():
        scan, healthy_at = wired(CROSSES)(), [0.0]

        def forgetting(now, inputs):
            healthy_at[0] = now if inputs["in_curtain"] else healthy_at[0]
            return scan(now, inputs) | ({"out_belt": True} if now > healthy_at[0] + 10 else {})

        return forgetting

    runs = [
        run_tests(loaded(tmp_path, matrix()), mode="simulate", logic=logic, explore=steps, log=False).verdict
        for logic, steps in ((forgetful, 0), (forgetful, 300), (wired(CROSSES), 300))
    ]
    assert runs == ["pass", "fail", "pass"]


def test_a_cause_cannot_share_its_address_with_an_effect(tmp_path):
    project = matrix()
    project["signals"]["out_belt"] = {"device": "rig", "address": "coil 1"}
    with pytest.raises(InputError, match="same address as the input 'in_estop'"):
        run_tests(loaded(tmp_path, project), mode="simulate", log=False)
