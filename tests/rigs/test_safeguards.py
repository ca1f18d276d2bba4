"""Recordings of the smaller safeguards, and the distances that each safeguard needs."""

import pytest

from machines.builders import held, limited, locking, stop
from plcsafety import InputError, judge
from support import not_passed, write_project


def checks_of(folder, project, first, *steps):
    """Each step is the seconds since the last one, and what changes. `first` is what is on to begin with."""
    test = project["tests"]["it"]
    row = {role: 0 for role in (*test["drive"], *test["observe"]) if role != "disturbance"} | first
    test |= {"drive": {}, "observe": {}}
    time, lines = 0.0, [",".join(["time", *row])]
    for later, changes in ((0, {}), *steps, (2, {})):
        time, row = time + later, row | changes
        lines.append(",".join([f"{time:.4f}", *map(str, row.values())]))
    (folder / "a.csv").write_text("\n".join(lines))
    return judge(write_project(folder, project), "it", folder / "a.csv", on_change=True, log=False).tests[0].checks


def on(*roles, after=1.0):
    return after, dict.fromkeys(roles, 1)


def off(*roles, after=1.0):
    return after, dict.fromkeys(roles, 0)


RUNS, STOPS = on("output_on", after=0.03), off("output_on", after=0.05)
HANDS = []
for a, b in (("button_1", "button_2"), ("button_2", "button_1")):
    HANDS += [on(a), on(b, after=0.2), RUNS, off(a), STOPS, on(a), off(a, b), on(a), on(b), off(a, b)]
MIDDLE = [on("enable_closed"), RUNS]
SWITCH = [*MIDDLE, off("panic_closed"), STOPS, on("panic_closed"), off("enable_closed")]
SWITCH += [*MIDDLE, off("enable_closed"), STOPS]
RESET = [on("reset"), off("reset", after=0.3), RUNS]
LOCK = [*RESET, off("guard_closed"), STOPS, on("reset"), on("guard_closed"), off("reset"), *RESET]
LOCK += [off("guard_locked"), STOPS, on("guard_locked"), *RESET, on("unlock_request"), STOPS, on("standstill")]
LOCK += [on("unlock", after=0.03), off("unlock_request", "unlock")]
TRIP = [(1, {"speed": 300}), off("drive_power", after=0.05), off("speed", after=0.1)]
BACK = [on("reset"), off("reset", after=0.3), on("drive_power", after=0.03), (0.1, {"speed": 200})]
AXIS = [on("selected"), (0.3, {"speed": 200}), *TRIP, *BACK, on("reset"), *TRIP, off("reset"), *BACK]
SOUND = {
    "two_hand": (lambda: held("two_hand", ["button_1", "button_2"]), {}, HANDS),
    "enabling": (lambda: held("enabling", ["enable_closed", "panic_closed"]), {"panic_closed": 1}, SWITCH),
    "guard_locking": (locking, {"guard_closed": 1, "guard_locked": 1}, LOCK),
    "limited_speed": (limited, {"drive_power": 1, "speed": 900}, AXIS),
}


@pytest.mark.parametrize(
    ("procedure", "then", "expected"),
    [
        *((procedure, [], {}) for procedure in SOUND),
        ("two_hand", [on("button_1"), on("button_2", after=0.51), RUNS], {"synchronous": "fail"}),
        ("two_hand", [on("button_1"), on("button_2", after=0.49), RUNS], {}),
        ("two_hand", [on("button_2"), RUNS], {"single-button": "fail"}),
        ("two_hand", [*HANDS[:6], RUNS], {"reinitiation": "fail"}),
        ("two_hand", [*HANDS[:5], off("button_2"), *HANDS[:2]], {"works": "inconclusive"}),
        ("enabling", [*SWITCH[:5], RUNS], {"return": "fail"}),
        ("enabling", [*MIDDLE, off("panic_closed"), off("output_on", after=0.11)], {"pressed-through": "fail"}),
        ("guard_locking", [off("standstill"), on("unlock")], {"unlock-at-standstill": "fail"}),
        ("guard_locking", [*RESET, on("unlock"), STOPS], {"unlock-while-on": "fail"}),
        ("guard_locking", [on("unlock"), *RESET], {"unlock-while-on": "fail"}),
        ("guard_locking", [*RESET, (1, {"unlock": 1, "output_on": 0})], {}),
        ("limited_speed", [(1, {"speed": -251})], {"overspeed": "fail"}),
        ("limited_speed", [(1, {"speed": 400}), (0.02, {"speed": 200})], {"overspeed": "inconclusive"}),
        ("limited_speed", [*TRIP, off("selected"), on("drive_power")], {"restart-interlock": "fail"}),
        ("limited_speed", [off("selected"), (1, {"speed": 900})], {}),
        ("limited_speed", [(1, {"speed": 100}), off("drive_power")], {"works": "inconclusive"}),
    ],
)
def test_a_sound_recording_and_what_follows(tmp_path, procedure, then, expected):
    project, first, steps = SOUND[procedure]
    assert not_passed(checks_of(tmp_path, project(), first, *steps, *then)) == expected


def test_power_that_returns_with_no_reset_recorded_cannot_be_told(tmp_path):
    steps = [*AXIS[:5], on("drive_power", after=5)]
    checks = checks_of(tmp_path, limited(["selected"]), {"drive_power": 1}, *steps)
    assert not_passed(checks) == {"restart-interlock": "inconclusive"}


def test_with_no_reset_a_trip_just_before_it_has_settled_will_do(tmp_path):
    steps = [on("selected"), off("drive_power", after=0.55), off("speed", after=0.02)]
    checks = checks_of(tmp_path, limited(["selected"]), {"drive_power": 1, "speed": 300}, *steps)
    assert not_passed(checks) == {"works": "inconclusive"}


def distance_for(folder, **keys):
    """With 50 ms measured, T is 0.25 s."""
    distance = {"installed": 1400, "run_down_time": "200 ms", **keys}
    if keys.keys() & {"resolution", "beams"}:
        project, running = (
            stop(["guard_clear"], restart="automatic", distance=distance),
            {"guard_clear": 1, "output_on": 1},
        )
        return checks_of(folder, project, running, off("guard_clear"), STOPS)[-1]
    return checks_of(folder, held("two_hand", ["button_1", "button_2"], distance=distance), {}, *HANDS)[-1]


@pytest.mark.parametrize(
    ("keys", "needed"),
    [
        ({"resolution": 30}, 400 + 128),
        ({"resolution": 14, "top_edge": 1600, "hazard_height": 1400}, 400 + 650),
        ({"resolution": 14, "top_edge": 1700, "hazard_height": 1500}, 400 + 750),
        ({"resolution": 30, "top_edge": 2600, "hazard_height": 1000}, 400 + 128),
        ({"beams": 3}, 400 + 850),
        ({"beams": 1}, 400 + 1200),
        ({"beams": 2, "top_edge": 900, "hazard_height": 1000}, 400 + 1200),
        ({"resolution": 70, "field_height": 300}, 400 + 1080),
        ({"resolution": 70, "field_height": 1000}, 400 + 850),
        ({}, 400 + 250),
        ({"edition": 2024, "supplement": 30}, 400 + 550 + 30),
        ({"edition": 2024, "resolution": 50}, 400 + 328),
        ({"edition": 2024, "resolution": 70, "field_height": 300}, 400 + 1200),
        ({"edition": 2024, "resolution": 14, "lower_edge": 20, "hazard_height": 600}, 400 + 160),
        ({"edition": 2024, "resolution": 14, "lower_edge": 200, "hazard_height": 600}, 400 + 800),
    ],
)
def test_the_distance_that_is_needed(tmp_path, keys, needed):
    check = distance_for(tmp_path, **keys)
    assert check.figures["required_distance"] == pytest.approx(needed)
    if_far_enough = "inconclusive" if keys.get("edition") == 2024 else "pass"  # that edition needs ten stops
    assert check.verdict == (if_far_enough if needed <= 1400 else "fail")
    assert check.limit == pytest.approx(0.25 + (1400 - needed) / 1600)


@pytest.mark.parametrize(("installed", "verdict"), [(1200, "fail"), (1400, "inconclusive"), (1601, "pass")])
def test_a_coarse_resolution_may_be_one_beam(tmp_path, installed, verdict):
    assert distance_for(tmp_path, resolution=400, installed=installed).verdict == verdict


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"resolution": 30, "top_edge": 1200}, "Give both"),
        ({"resolution": 30, "top_edge": 800, "hazard_height": 900}, "below 900"),
        ({"resolution": 70, "field_height": 200}, "between 300 mm and 1000 mm"),
        ({"resolution": 30, "lower_edge": 100, "hazard_height": 900}, "edition: 2024"),
        ({"top_edge": 1200, "hazard_height": 900}, "has no field"),
    ],
)
def test_a_case_that_is_not_covered_is_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        distance_for(tmp_path, **keys)
