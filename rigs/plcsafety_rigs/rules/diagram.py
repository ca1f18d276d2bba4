"""A rule drawn as a Mermaid state diagram, and its bans as a table."""

import re

from plcsafety_rigs.rules.conditions import NEVER
from plcsafety_rigs.rules.rule import OutputRequirement, StateMachine


def _node(state: str) -> str:
    return re.sub(r"\W", "_", state)


def diagram(part: StateMachine) -> str:
    lines = ["stateDiagram-v2", f"    [*] --> {_node(part.first)}"]
    lines += (f'    state "{state}" as {_node(state)}' for state in part.states if _node(state) != state)
    lines += ['    state "any state" as any'] * any(not go.sources for go in part.transitions)
    for go in part.transitions:
        for source in [state for state in go.sources if state in part.states] if go.sources else ["any"]:
            lines.append(
                f"    {_node(source)} --> {_node(go.target)}: {go.when.text}{' (not provoked)' * go.implementation_defined}"
            )
    return "\n".join(lines)


def table(duty: OutputRequirement) -> str:
    lines = [f"| `{duty.role}` is banned while | staying on fails | coming on fails |", "|---|---|---|"]
    for ban in (ban for ban in duty.bans if ban.when is not NEVER):
        stays, starts = (", ".join(f"`{check}`" for check in checks) for checks in (ban.if_it_stays, ban.if_it_starts))
        lines.append(f"| {ban.words} | {'' if duty.starts_only else stays} | {starts} |")
    return "\n".join(lines)
