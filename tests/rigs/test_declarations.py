"""The built-in rules: each part of them can apply, and the manual has all that can fail a check."""

import ast
from collections import deque

import pytest

from example_rules import rules_of
from plcsafety_rigs.procedures.specs import SPECS
from plcsafety_rigs.rules.automaton import Automaton
from support import ROOT

PROCEDURES = ROOT / "rigs" / "plcsafety_rigs" / "procedures"
each_procedure = pytest.mark.parametrize("procedure", SPECS)


def syntax_of(folder):
    return [(path, node) for path in folder.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def test_a_procedure_fails_a_check_only_through_what_its_rule_lists():
    direct = ("add_failure", "add_doubt", "is_within")
    assert [
        (path.name, node.lineno) for path, node in syntax_of(PROCEDURES) if getattr(node, "attr", "") in direct
    ] == []


def test_the_manual_has_every_requirement_that_the_source_declares():
    """The pages are generated from the example machines, so this finds an option that no example uses."""
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs" / "procedures").glob("*.md")).lower()
    words_of = {"Prohibition": "text", "ForbiddenState": "text", "Criterion": "text", "Expectation": "failure_text"}
    texts = []
    for _, node in syntax_of(PROCEDURES):
        if isinstance(node, ast.Call) and (key := words_of.get(getattr(node.func, "id", ""))):
            (words,) = [keyword.value for keyword in node.keywords if keyword.arg == key]
            texts += [each.value for each in ast.walk(words) if isinstance(getattr(each, "value", None), str)]
    assert len(texts) > 60
    assert [text for text in texts if text.lower() not in manual] == []


def reachable_states(rule):
    """Every state that input changes and timers can lead to, from a machine that runs normally."""
    automaton = Automaton(rule)
    first = automaton.initial_state({role: rule.spec.role(role).value_to_run for role in automaton.roles})
    found = {first}
    waiting = deque(found)
    while waiting:
        state = waiting.popleft()
        events = [(role, not value) for role, value in automaton.facts(state).inputs.items()]
        events += [(timer, None) for timer in automaton.states[state].running_timers]
        following = {automaton.step(state, event) for event in events} - found
        found |= following
        waiting += following
    return automaton, found


@each_procedure
@pytest.mark.long_beyond(4)
def test_every_state_prohibition_and_situation_can_be_reached(procedure):
    """One that cannot is a mistake in a condition, which no check of names would find."""
    declared = set()
    reached = set()
    for rule in rules_of(procedure):
        automaton, states = reachable_states(rule)
        for machine in rule.machines:
            declared |= {(machine.name, state) for state in machine.states}
        for output in rule.outputs:
            declared |= {each.text for each in output.prohibitions if each.when.text != "never"}
            reached |= {each.text for state in states if (each := automaton.prohibition(output, state))}
        for state in states:
            reached |= automaton.facts(state).states.items()
        for output in rule.outputs:
            for situation in output.situations:
                is_ruled_out = situation.when.text == "never"
                assert is_ruled_out or any(automaton.holds(situation.when, state) for state in states), situation.text
    assert declared - reached == set()


@each_procedure
def test_every_check_has_a_title_and_one_sentence(procedure):
    checks = SPECS[procedure].checks
    assert len({check.title for check in checks}) == len(checks)
    assert [check.id for check in checks if not check.shows.endswith(".") or ". " in check.shows] == []
