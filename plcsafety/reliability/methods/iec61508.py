"""IEC 61508-6, Annex B: the simplified equations of the 2010 edition, and the PFH of the 2000 edition."""

from plcsafety.findings import warning
from plcsafety.reliability.bands import below
from plcsafety.reliability.chain.link import Calculation, Link
from plcsafety.reliability.methods.voting import Group, claim_limit, voted_group
from plcsafety.reliability.worksheet import Term


def calculate(calculation: Calculation) -> Link:
    group = voted_group(calculation)
    pfh = calculation.attempt("pfh", lambda: calculation.sheet.let("PFH", _pfh(group), "/h"))
    pfd = calculation.attempt("pfd", lambda: calculation.sheet.let("PFD", _pfd(group)))
    limit = calculation.attempt("limit", lambda: claim_limit(group))
    if calculation.settings.proof_test_interval:
        exposure = group.undetected.value * group.interval().value
        if below(0.1, exposure):
            message = f"λDU·T is {exposure:.3g}; the equations hold below 0.1. Test more often, or use 'markov'."
            calculation.sheet.findings.append(warning("formula-range", calculation.name, message))
    return calculation.link(group.architecture, pfh=pfh, pfd=pfd, limit=limit, redundant=group.hft > 0)


def _dangerous(group: Group) -> Term:
    return group.calculation.sheet.let("λD", group.undetected + group.detected, "/h")


def _down_time(group: Group, k: int) -> Term:
    """t(2) is the standard's tCE, t(3) its tGE and t(4) its tG2E."""
    du, dd, rate = group.undetected, group.detected, _dangerous(group)
    time = du / rate * (group.interval() / k + group.mrt()) + dd / rate * group.mttr()
    return group.calculation.sheet.let(f"t({k})", time if rate.value else 0.0, "h")


def _independent(group: Group) -> Term:
    rate = (1 - group.beta_d()) * group.detected + (1 - group.calculation.beta()) * group.undetected
    return group.calculation.sheet.let("a", rate, "/h")


def _pfh(group: Group) -> Term:
    """B.3.3.2."""
    du = group.undetected
    if group.architecture == "1oo1":
        return group.with_credit(du)
    if group.architecture == "2oo2":
        return 2 * du
    beta, a = group.calculation.beta(), _independent(group)
    if group.calculation.method == "iec61508-2000":
        u, common = a, group.beta_d() * group.detected + beta * du
    else:
        u, common = group.calculation.sheet.let("u", (1 - beta) * du, "/h"), beta * du
    if group.architecture == "1oo3":
        return 6 * a**2 * u * _down_time(group, 2) * _down_time(group, 3) + common
    return (2 if group.architecture == "1oo2" else 6) * a * u * _down_time(group, 2) + common


def _pfd(group: Group) -> Term:
    """B.3.2.2."""
    t2 = _down_time(group, 2)
    if group.architecture == "1oo1":
        return _dangerous(group) * t2
    if group.architecture == "2oo2":
        return 2 * _dangerous(group) * t2
    a, t3 = _independent(group), _down_time(group, 3)
    common = group.calculation.sheet.let(
        "c",
        group.beta_d() * group.detected * group.mttr()
        + group.calculation.beta() * group.undetected * (group.interval() / 2 + group.mrt()),
    )
    if group.architecture == "1oo3":
        return 6 * a**3 * t2 * t3 * _down_time(group, 4) + common
    return (2 if group.architecture == "1oo2" else 6) * a**2 * t2 * t3 + common
