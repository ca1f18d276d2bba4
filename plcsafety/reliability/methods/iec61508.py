"""IEC 61508-6, Annex B: the simplified equations of the 2010 edition, and the PFH of the 2000 edition.

The symbols a, u, c and t(k) are those of docs/methods/iec61508.md.
"""

from plcsafety.findings import warning
from plcsafety.reliability.bands import below
from plcsafety.reliability.chain.calculation import Calculation
from plcsafety.reliability.chain.link import Link
from plcsafety.reliability.methods.voting import VotedGroup, claim_limit, voted_group
from plcsafety.reliability.worksheet import Term


def calculate(calculation: Calculation) -> Link:
    group = voted_group(calculation)
    pfh = calculation.try_compute("pfh", lambda: calculation.sheet.let("PFH", _pfh(group), "/h"))
    pfd = calculation.try_compute("pfd", lambda: calculation.sheet.let("PFD", _pfd(group)))
    limit = calculation.try_compute("limit", lambda: claim_limit(group))
    if calculation.settings.proof_test_interval:
        exposure = group.undetected.value * group.interval().value
        if below(0.1, exposure):
            message = f"λDU·T is {exposure:.3g}; the equations hold below 0.1. Test more often, or use 'markov'."
            calculation.sheet.findings.append(warning("formula-range", calculation.name, message))
    return calculation.to_link(group.architecture, pfh=pfh, pfd=pfd, limit=limit, redundant=group.hft > 0)


def _dangerous_rate(group: VotedGroup) -> Term:
    return group.calculation.sheet.let("λD", group.undetected + group.detected, "/h")


def _down_time(group: VotedGroup, k: int) -> Term:
    """Return a mean down time in hours. t(2) is the standard's tCE, t(3) its tGE and t(4) its tG2E."""
    du = group.undetected
    dd = group.detected
    rate = _dangerous_rate(group)
    time = du / rate * (group.interval() / k + group.mrt()) + dd / rate * group.mttr()
    return group.calculation.sheet.let(f"t({k})", time if rate.value else 0.0, "h")


def _independent_rate(group: VotedGroup) -> Term:
    """Return a, the rate of dangerous failures of one channel that have no common cause."""
    rate = (1 - group.beta_d()) * group.detected + (1 - group.calculation.beta()) * group.undetected
    return group.calculation.sheet.let("a", rate, "/h")


def _pfh(group: VotedGroup) -> Term:
    """Return the PFH (IEC 61508-6, B.3.3.2)."""
    du = group.undetected
    if group.architecture == "1oo1":
        return group.with_common_cause_credit(du)
    if group.architecture == "2oo2":
        return 2 * du
    beta = group.calculation.beta()
    a = _independent_rate(group)
    if group.calculation.method == "iec61508-2000":  # the first edition counts detected failures, too
        u = a
        common_cause = group.beta_d() * group.detected + beta * du
    else:
        u = group.calculation.sheet.let("u", (1 - beta) * du, "/h")
        common_cause = beta * du
    if group.architecture == "1oo3":
        return 6 * a**2 * u * _down_time(group, 2) * _down_time(group, 3) + common_cause
    factor = 2 if group.architecture == "1oo2" else 6  # 6 for 2oo3
    return factor * a * u * _down_time(group, 2) + common_cause


def _pfd(group: VotedGroup) -> Term:
    """Return the PFD (IEC 61508-6, B.3.2.2)."""
    t2 = _down_time(group, 2)
    if group.architecture == "1oo1":
        return _dangerous_rate(group) * t2
    if group.architecture == "2oo2":
        return 2 * _dangerous_rate(group) * t2
    a = _independent_rate(group)
    t3 = _down_time(group, 3)
    common_cause = group.calculation.sheet.let(
        "c",
        group.beta_d() * group.detected * group.mttr()
        + group.calculation.beta() * group.undetected * (group.interval() / 2 + group.mrt()),
    )
    if group.architecture == "1oo3":
        return 6 * a**3 * t2 * t3 * _down_time(group, 4) + common_cause
    factor = 2 if group.architecture == "1oo2" else 6  # 6 for 2oo3
    return factor * a**2 * t2 * t3 + common_cause
