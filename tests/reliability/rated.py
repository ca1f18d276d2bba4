"""Helpers that write a small project to a temporary folder and assess it."""

import tempfile

from plcsafety import assess
from support import write_project

SETTINGS = {
    "proof_test_interval": "1 a",
    "mttr": "8 h",
    "beta": "2 %",
    "beta_d": "1 %",
    "diagnostic_test_interval": "1 h",
}


def assessed(project, **options):
    with tempfile.TemporaryDirectory() as folder:
        return assess(write_project(folder, project), **options)


def chain(parts, requires="SIL 1", **function):
    """A function of declared parts."""
    parts = {f"p{n}": part for n, part in enumerate(parts)}
    return assessed(
        {"parts": parts, "functions": {"SF": {"requires": requires, "chain": list(parts), **function}}}
    ).functions[0]


def subsystem(channels, method="iec61508", requires="SIL 1", demand="high", top=None, **settings):
    """A function of one subsystem. A setting of None is left out; `tester` is the part of a test channel."""
    parts = {f"p{n}": part for n, part in enumerate(channels)}
    settings = {
        key: value for key, value in {**SETTINGS, "channels": list(parts), **settings}.items() if value is not None
    }
    if "tester" in settings:
        parts["tester"], settings["test_channel"] = settings.pop("tester"), ["tester"]
    functions = {"SF": {"requires": requires, "demand": demand, "chain": ["sub"]}}
    return assessed(
        {"method": method, "parts": parts, "subsystems": {"sub": settings}, "functions": functions, **(top or {})}
    ).functions[0]


def voted(architecture, du, dd, method="iec61508", **settings):
    part = {"lambda_du": repr(du), "lambda_dd": repr(dd)}
    return subsystem([part] * int(architecture[-1]), method, architecture=architecture, **settings)
