"""Compares each method with a reference that shares no code with it."""

import itertools
import math
import re
from statistics import NormalDist, fmean, stdev

import mpmath
import numpy as np
import pytest
from PyPFD import PyPFDRBDAvg as peer

from plcsafety import assess
from reliability.rated import assessed, subsystem, voted
from support import EXAMPLES, codes, write_project

ARCHITECTURES = ["1oo1", "2oo2", "1oo2", "2oo3", "1oo3"]
RATES = [(1e-7, 0.0), (5e-8, 9e-7), (5e-7, 5e-7), (1e-9, 9.9e-8)]


@pytest.mark.parametrize(("du", "dd"), RATES)
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_pfd_against_pypfd(architecture, du, dd):
    shares = () if architecture in ("1oo1", "2oo2") else (0.02, 0.01)
    expected = getattr(peer, f"pfd_RBD_avg_{architecture}")(du, dd, *shares, 12, 8)
    assert voted(architecture, du, dd).pfd == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("interval", ["1 a", "7 d"])
@pytest.mark.parametrize(("du", "dd"), RATES)
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_closed_forms_against_the_generated_chain(architecture, du, dd, interval):
    formula, chain = (
        voted(architecture, du, dd, method, proof_test_interval=interval) for method in ("iec61508", "markov")
    )
    assert chain.pfh == pytest.approx(formula.pfh, rel=0.05, abs=0)
    assert chain.pfd == pytest.approx(formula.pfd, rel=0.05, abs=0)


@pytest.mark.parametrize("architecture", ["1oo2", "2oo3", "1oo3"])
def test_the_independent_terms_alone_agree_too(architecture):
    formula, chain = (voted(architecture, 5e-7, 0.0, method, beta="0 %") for method in ("iec61508", "markov"))
    assert (chain.pfh, chain.pfd) == pytest.approx((formula.pfh, formula.pfd), rel=0.02, abs=0)


def test_the_first_edition_by_hand():
    """a = 0.99·9e-7 + 0.98·1e-7, t(2) = 0.1·4388 + 0.9·8, t(3) = 0.1·2928 + 0.9·8."""
    a = 9.89e-7
    t2 = 446.0
    t3 = 300.0
    common = 0.01 * 9e-7 + 0.02 * 1e-7
    expected = {"1oo2": 2 * a * a * t2, "2oo3": 6 * a * a * t2, "1oo3": 6 * a**3 * t2 * t3}
    for architecture, independent in expected.items():
        assert voted(architecture, 1e-7, 9e-7, "iec61508-2000").pfh == pytest.approx(
            independent + common, rel=1e-12, abs=0
        )


def first_failures(channels, tolerated, du, dd, mttr, hours, runs, seed):
    """Monte Carlo of whole histories, with β = 10 % and βD = 5 %."""
    random = np.random.default_rng(seed)
    failures = 0
    for _ in range(runs):
        time = 0.0
        hidden = 0
        repairing = 0
        while hidden + repairing <= tolerated:
            working = channels - hidden - repairing
            spare = hidden + repairing < tolerated
            rates = (working * 0.9 * du, 0.1 * du, spare * working * 0.95 * dd, repairing / mttr)
            time += random.exponential(1 / sum(rates))
            if time > hours:
                break
            draw = random.random() * sum(rates)
            event = next(n for n, edge in enumerate(itertools.accumulate(rates)) if draw < edge)
            hidden += (1, working, 0, 0)[event]
            repairing += (0, 0, 1, -1)[event]
        else:
            failures += 1
    return failures / runs


@pytest.mark.parametrize(("architecture", "tolerated"), [("1oo2", 1), ("2oo3", 1), ("1oo3", 2)])
def test_the_chain_against_monte_carlo_far_beyond_the_formulas_range(architecture, tolerated):
    chain = voted(architecture, 1e-4, 3e-4, "markov", beta="10 %", beta_d="5 %", mttr="200 h", mrt="0 h")
    simulated = first_failures(int(architecture[-1]), tolerated, 1e-4, 3e-4, 200, 8760, 30_000, seed=1)
    assert -math.expm1(-chain.pfh * 8760) == pytest.approx(simulated, abs=4 * math.sqrt(0.25 / 30_000))


def drawn(transitions, interval="1 a"):
    markov = {
        "start": "a",
        "dangerous": ["z"],
        "transitions": [{"from": s, "to": t, "rate": repr(r)} for s, t, r in transitions],
    }
    project = {"subsystems": {"sub": {"sil": 3, "proof_test_interval": interval, "markov": markov}}}
    return assessed({**project, "functions": {"SF": {"requires": "SIL 1", "chain": ["sub"]}}}).functions[0]


@pytest.mark.parametrize(
    "transitions",
    [
        [("a", "z", 1e-15)],
        [("a", "b", 2e-8), ("b", "a", 3600.0), ("b", "z", 1e-4)],
        [("a", "b", 3e-8), ("b", "c", 2e-8), ("c", "z", 1e-8), ("b", "a", 0.125), ("c", "b", 0.25)],
        [("a", "b", 1e-3), ("b", "z", 5e-3)],
        [("a", "z", 0.5)],
    ],
)
def test_a_drawn_chain_to_six_digits(transitions):
    states = sorted({state for t in transitions for state in t[:2]})
    with mpmath.workdps(80):
        generator = mpmath.zeros(len(states))
        for source, target, rate in transitions:
            generator[states.index(source), states.index(target)] += mpmath.mpf(repr(rate))
            generator[states.index(source), states.index(source)] -= mpmath.mpf(repr(rate))
        after = mpmath.expm(generator * 8760)
        expected = float(-mpmath.log(sum(after[0, i] for i in range(len(states) - 1))) / 8760)
    assert drawn(transitions).pfh == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_drawn_chains_pfd_counts_its_repairs():
    assert drawn([("a", "z", 1e-6), ("z", "a", 0.125)], "20 a").pfd == pytest.approx(1e-6 / 0.125, rel=1e-3, abs=0)


def test_iec_62061_with_unequal_channels_against_a_drawn_chain():
    """With no diagnostics and no common cause, both describe two channels that fail one after the other."""
    channels = [{"lambda_d": "2e-7", "dc": "0 %"}, {"lambda_d": "5e-8", "dc": "0 %"}]
    formula = subsystem(channels, "iec62061", architecture="1oo2", beta="0 %")
    chain = drawn([("a", "b", 2e-7), ("a", "c", 5e-8), ("b", "z", 5e-8), ("c", "z", 2e-7)])
    assert formula.pfh == pytest.approx(chain.pfh, rel=0.01, abs=0)


def test_iec_62061_by_hand():
    channels = [{"lambda_d": "2e-6", "dc": "99 %"}, {"lambda_d": "1e-6", "dc": "60 %"}]
    result = subsystem(channels, "iec62061", architecture="1oo2", beta="10 %", diagnostic_test_interval="24 h")
    assert result.pfh == pytest.approx(0.81 * 2e-12 * (1.59 * 24 + 0.41 * 8760) / 2 + 0.1 * 1.5e-6, rel=1e-12, abs=0)
    assert result.links[0].limit.sil == 2


@pytest.mark.parametrize("years", [30, 100, 470, 2500])
def test_category_4_against_a_three_state_chain(years):
    rate = 1 / (years * 8760)
    table = subsystem([{"mttfd": f"{years} a", "dc": "99 %"}] * 2, "iso13849", category=4, ccf_score=65)
    chain = drawn([("a", "z", 0.02 * rate), ("a", "b", 2 * 0.98 * 0.01 * rate), ("b", "z", rate)], "20 a")
    assert table.pfh == pytest.approx(chain.pfh, rel=0.05, abs=0)


def test_a_barrier_from_measured_times(tmp_path):
    times = [round(NormalDist(11.83, 0.36).inv_cdf((n + 0.5) / 150), 3) for n in range(150)]
    rows = "".join(f"{n};{1000 * time:.1f}\n".replace(".", ",") for n, time in enumerate(times))
    (tmp_path / "times.csv").write_text(f"Wall 1\nNo.;Protection time [ms]\n{rows}")
    skewed = [f"{10 + 1.5**n / 100:.4f} s" for n in range(20)]
    functions = {
        name: {"requires": "PL a", "passive_barrier": {"samples": samples, "inspection_interval": "10 s"}}
        for name, samples in (("file", "times.csv"), ("list", [f"{time} s" for time in times]), ("skewed", skewed))
    }
    from_file, from_list, odd = assess(write_project(tmp_path, {"functions": functions})).functions
    expected = float(mpmath.ncdf(10, fmean(times), stdev(times))) * 360
    assert (from_file.pfh, from_list.pfh) == pytest.approx((expected, expected), rel=1e-9, abs=0)
    assert ["samples-not-normal" in codes(f.findings) for f in (from_file, odd)] == [False, True]


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.yaml")))
def test_every_explained_formula_gives_its_stated_result(name):
    """The numbers as printed are worked out again by Python's own arithmetic."""
    functions = {"min": min, "max": max, "ln": math.log, "Φ": lambda z: float(mpmath.ncdf(z))}
    spelling = {"·": "*", "−": "-", "²": "**2", "³": "**3", "^": "**"}
    checked = 0
    for function in assess(EXAMPLES / name).functions:
        for line in (line for _, lines in function.explanation() for line in lines):
            if (match := re.fullmatch(r".* = .* = (.*) = (\S+)(?: \S+)?", line)) and "−ln" not in line:
                value = eval(match[1].translate(str.maketrans(spelling)), dict(functions))
                assert value == pytest.approx(float(match[2]), rel=2e-4, abs=0), line
                checked += 1
    assert checked or name == "recordings.yaml"


def test_explain_names_the_source_of_each_input(cli):
    text = cli("assess", EXAMPLES / "cell.yaml", "--explain", "SF1").stdout
    lines = (EXAMPLES / "cell.yaml").read_text(encoding="utf-8").splitlines()
    for symbol, written in (("λD(K2)", "lambda_d: 1.3e-7, dc: 99 %"), ("β", "beta: 10 %")):
        assert written in lines[int(re.search(rf"{re.escape(symbol)} = .*cell\.yaml:(\d+)", text)[1]) - 1]
    assert "Ždánsky" in text and "PFH = 2·a·u·t(2) + β·λDU" in text
    assert "Did you mean 'SF1'" in cli.refused("assess", EXAMPLES / "cell.yaml", "--explain", "sf1")
