"""The rule of each example machine, for the manual and for the tests of the rules themselves."""

import tempfile
from functools import cache
from importlib import import_module

from machines import MACHINES, loaded
from plcsafety.project.vocabulary import required_roles
from plcsafety_rigs.procedures.matrix.rule import rule as matrix_rule
from plcsafety_rigs.procedures.muting.situations import full_rule
from plcsafety_rigs.procedures.specs import SPECS
from plcsafety_rigs.rules.settings import Settings


@cache
def example_test(machine):
    with tempfile.TemporaryDirectory() as folder:
        return loaded(folder, MACHINES[machine]).tests["it"]


def rule_of(machine, without=(), effect=None):
    test = example_test(machine)
    settings = Settings(SPECS[test.procedure], test, test.signals.keys() - set(without))
    if test.procedure == "matrix":
        return matrix_rule(settings, effect or next(iter(test.effects)))
    if test.procedure == "muting":
        return full_rule(settings)
    return import_module(f"plcsafety_rigs.procedures.{test.procedure}.rule").rule(settings)


@cache
def rules_of(procedure):
    """Those of all its example machines, and the same without `reset` where a recording may lack it."""
    rules = []
    for machine in MACHINES:
        test = example_test(machine)
        if test.procedure == procedure:
            rules += [rule_of(machine, effect=effect) for effect in test.effects or [None]]
            if "reset" not in required_roles(test, test.signals):
                rules.append(rule_of(machine, without=["reset"]))
    return rules
