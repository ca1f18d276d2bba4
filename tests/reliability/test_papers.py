"""The published examples. "Exact" figures are the formulas in 50-digit arithmetic, calculated without this code."""

import pytest

from plcsafety import assess
from support import EXAMPLES, codes


def results(name, **options):
    return {function.id: function for function in assess(EXAMPLES / name, **options).functions}


@pytest.mark.parametrize(
    ("name", "exact", "published"),
    [
        ("cell-iec61508-2000.yaml", (1.07702e-8, 5.15272e-8, 1.73402e-8), (1.078e-8, 5.153e-8, 1.734e-8)),
        ("cell-iec62061.yaml", (1.07714e-8, 5.02041e-8, 1.73414e-8), (1.077e-8, 5.020e-8, 1.734e-8)),
        ("cell-markov-chain.yaml", (1.09179e-8, 5.06436e-8, 1.74879e-8), (1.092e-8, 5.064e-8, 1.749e-8)),
    ],
)
def test_zdansky(name, exact, published):
    found = list(results(name).values())
    assert [f.pfh for f in found] == pytest.approx(exact, rel=5e-6, abs=0)
    assert [f.pfh for f in found] == pytest.approx(published, rel=1e-3, abs=0)
    assert {(f.sil, f.verdict) for f in found} == {(3, "met")}


def test_zdanskys_highest_hazard_rate():
    assert results("cell-markov-chain.yaml")["SF1"].to_json()["pfh_max"] == pytest.approx(1.107e-8, rel=1e-3, abs=0)


def test_amicucci():
    found = results("monitored-stop.yaml")
    assert [f.pfh for f in found.values()] == pytest.approx([3.23594e-8, 3.23981e-8], rel=5e-6, abs=0)
    assert {(f.sil, tuple(link.id for link in f.limiting_links)) for f in found.values()} == {(2, ("power",))}
    assert "common-cause-credit" in codes(found["stop_8h"].findings)


def test_amicuccis_six_intervals():
    found = results("amicucci-intervals.yaml").values()
    assert [round(f.links[1].pfh * 1e9, 3) for f in found] == [0.454, 0.454, 0.455, 0.458, 0.464, 0.493]
    assert [round(f.pfh * 1e9, 2) for f in found] == [32.36, 32.36, 32.36, 32.36, 32.37, 32.40]


def test_boercsoeks_process_loops():
    found = results("process-loop.yaml").values()
    assert [f.pfd for f in found] == pytest.approx([3.429e-4, 5.364e-5, 3.435e-4], rel=2e-4, abs=0)
    assert [f.pfh for f in found] == pytest.approx([7.119e-8, 6.893e-9, 7.308e-8], rel=2e-4, abs=0)
    assert [(f.sil, bool(f.limiting_links)) for f in found] == [(3, False), (3, True), (3, False)]


def test_boercsoeks_twelve_systems():
    found = results("boercsoek-systems.yaml").values()
    pfd = [3.43, 3.17, 3.30, 3.03, 3.43, 3.17, 3.30, 3.04, 3.48, 3.22, 3.30, 3.04]
    pfh = [7.12, 7.43, 7.18, 7.50, 7.31, 7.62, 7.37, 7.69, 7.30, 7.62, 7.47, 7.79]
    assert [f.pfd * 1e4 for f in found] == pytest.approx(pfd, abs=0.0065)
    assert [f.pfh * 1e8 for f in found] == pytest.approx(pfh, abs=0.0065)
    assert {(f.sil, f.verdict) for f in found} == {(3, "met")}


def test_the_bgia_light_barriers():
    rare, frequent = results("light-barriers.yaml").values()
    assert [link.pfh for link in rare.links] == pytest.approx([1.85e-6, 1.14e-6], rel=3e-3, abs=0)
    assert [rare.pfh, frequent.pfh] == pytest.approx([2.990e-6, 3.175e-6], rel=2e-4, abs=0)
    assert [(f.pl, f.verdict) for f in (rare, frequent)] == [("c", "met"), ("b", "not-met")]
    assert "annex-k-recalled" in codes(rare.findings)


def test_lugauers_laser_guard():
    found = list(results("laser-guard.yaml").values())
    assert [f.pfh for f in found] == pytest.approx([6.6756e-5, 4.636e-13, 2.5e-6], rel=1e-4, abs=0)
    assert [(f.pl, f.verdict) for f in found] == [("a", "not-met"), ("e", "met"), ("c", "not-met")]
    assert found[1].active_pfh_needed == pytest.approx(1e-7 / 1.854e-7, rel=1e-3)
    assert "not-in-a-standard" in codes(found[0].findings)


def test_compare_lays_zdanskys_methods_side_by_side(cli):
    compared = cli.json("assess", EXAMPLES / "cell-iec61508-2000.yaml", "--compare")["functions"][0]["compare"]
    assert set(compared) == {"iec61508", "iec61508-2000", "markov"}
    assert [compared[m]["pfh"] for m in ("iec61508", "iec61508-2000")] == pytest.approx(
        [4.27e-9, 1.07702e-8], rel=1e-5, abs=0
    )
    assert (
        "do not suffice for iec62061, iso13849"
        in cli("assess", EXAMPLES / "cell-iec61508-2000.yaml", "--compare").stdout
    )
