"""Writes the generated parts of the procedures' pages: PYTHONPATH=tests python -m procedure_pages

A part stands between `<!-- generated: WHAT -->` and `<!-- end -->`. WHAT is one of:

    general checks
    tables of PROCEDURE
    requirements of PROCEDURE
    diagram of MACHINE: STATE MACHINE     (MACHINE is a name in machines.MACHINES)
"""

import math
import re

from example_rules import rule_of, rules_of
from plcsafety.checks import GENERAL_CHECKS, STOPS
from plcsafety.project.quantities import show_duration
from plcsafety_rigs.procedures.specs import SPECS
from plcsafety_rigs.rules.conditions import NEVER
from support import ROOT

PAGES = [ROOT / "docs" / "procedures.md", *sorted((ROOT / "docs" / "procedures").glob("*.md"))]
_GENERATED = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
_UNITS = {None: "", "duration": "", "speed": " In mm/s.", "length": " In mm."}


def table(headings, rows):
    lines = [headings, *dict.fromkeys(map(tuple, rows))]
    lines = [f"| {' | '.join(cells)} |" for cells in lines]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def code(*names):
    return ", ".join(f"`{name}`" for name in names)


def checks_table(checks):
    rows = [(code(check.id), check.title, check.shows) for check in checks]
    return table(("check", "title", "a pass shows"), rows)


def _limit_meaning(limit):
    text = limit.meaning + _UNITS[limit.kind]
    if limit.default and math.isfinite(limit.default):
        text += f" The default is {show_duration(limit.default)}."
    if limit.at_most is not None:
        text += f" A test that states more than {show_duration(limit.at_most)} cannot pass: {limit.source}."
    return text


def tables(procedure):
    spec = SPECS[procedure]
    roles = [
        (
            code(role.name),
            role.kind,
            "" if role.kind == "derived" else role.required.text,
            role.meaning + _UNITS[role.quantity],
        )
        for role in spec.roles
    ]
    limits = [(code(limit.name), limit.required.text, _limit_meaning(limit)) for limit in spec.limits]
    (stop,) = [check.id for check in spec.checks if check.id in STOPS]
    relaxations = [(each.when.text, each.text) for each in spec.relaxations]
    return "\n\n".join(
        [
            table(("role", "kind", "required", "meaning"), roles),
            table(("limit", "required", "meaning"), limits),
            *([table(("declaration", "the report then says"), relaxations)] if relaxations else []),
            checks_table(spec.checks),
            f"The check `{stop}` cannot be waived.",
        ]
    )


def _prohibition_rows(rules, role):
    for rule in rules:
        for output in rule.outputs:
            for prohibition in output.prohibitions:
                if output.role == role and prohibition.when is not NEVER:
                    stays_on = "nothing" if output.starts_only else code(*prohibition.checks_if_it_stays_on)
                    yield prohibition.text, stays_on, code(*prohibition.checks_if_it_comes_on), str(prohibition.source)


def _other_rows(rules):
    def sentence(text):
        return f"{text[0].upper()}{text[1:]}."

    for rule in rules:
        for state in rule.forbidden_states:
            if state.when is not NEVER:
                yield sentence(state.text), code(state.check), state.verdict, str(state.source)
        for expectation in rule.expectations:
            yield sentence(expectation.failure_text), code(expectation.check), "fail", str(expectation.source)
        for situation in (each for output in rule.outputs for each in output.short_demands):
            text = "Long demands stopped the machine in time, and one that was shorter than the time limit did not."
            yield text, code(situation.check), "fail", str(situation.source)
        for criterion in rule.criteria:
            yield criterion.text, " or ".join(map(code, criterion.checks)), criterion.verdict, str(criterion.source)


def _situation_rows(procedure, rules):
    for check in SPECS[procedure].checks:
        texts = [each.text for rule in rules for each in rule.required_situations if each.check == check.id]
        if texts:
            yield code(check.id), "; ".join(dict.fromkeys(texts))


def requirements(procedure):
    # The rule with the most options comes first, so that the rows keep the order of priority.
    rules = sorted(rules_of(procedure), key=lambda rule: -sum(each.when is not NEVER for each in rule.prohibitions))
    parts = []
    for role in dict.fromkeys(output.role for rule in rules for output in rule.outputs):
        headings = (f"`{role}` must be off if", "staying on fails", "coming on fails", "source")
        parts.append(table(headings, _prohibition_rows(rules, role)))
    if others := list(_other_rows(rules)):
        parts.append(table(("if", "the check", "is", "source"), others))
    parts.append(
        table(("to pass", "needs each of these that the test's options allow"), _situation_rows(procedure, rules))
    )
    return "\n\n".join(parts)


def diagram(example, name):
    (machine,) = [machine for machine in rule_of(example).machines if machine.name == name]

    def node(state):
        return re.sub(r"\W", "_", state)

    lines = ["stateDiagram-v2", f"    [*] --> {node(machine.declared.initial)}"]
    lines += [f'    state "{state}" as {node(state)}' for state in machine.states if node(state) != state]
    if any(not transition.origins for transition in machine.transitions):
        lines.append('    state "any state" as any')
    for transition in machine.transitions:
        note = " (not provoked)" if transition.implementation_defined else ""
        for origin in [state for state in transition.origins if state in machine.states] or ["any"]:
            lines.append(f"    {node(origin)} --> {node(transition.target)}: {transition.when.text}{note}")
    drawing = "\n".join(["```mermaid", *lines, "```"])
    meanings = [(state, text) for state, text in machine.declared.meanings.items() if state in machine.states]
    return f"{drawing}\n\n{table((f'state of {name}', 'meaning'), meanings)}"


def generated(what):
    if what == "general checks":
        return checks_table(GENERAL_CHECKS)
    kind, _, subject = what.partition(" of ")
    if kind == "diagram":
        return diagram(*subject.split(": "))
    return {"tables": tables, "requirements": requirements}[kind](subject)


def up_to_date(page):
    return _GENERATED.sub(lambda found: f"{found[1]}\n{generated(found[2])}\n\n{found[3]}", page.read_text("utf-8"))


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(up_to_date(page), encoding="utf-8", newline="\n")
