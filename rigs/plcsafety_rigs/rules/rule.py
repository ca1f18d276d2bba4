"""A rule: when each output may be on, for a machine that does everything the standard allows.

A rule sees exact values and exact times. All doubt about samples, brackets and gaps is left to the judge.
It is validated when it is built, because a misspelt name would otherwise turn a fail into a pass.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from plcsafety_rigs.rules.conditions import NEVER, Condition, Timer
from plcsafety_rigs.rules.errors import RuleError
from plcsafety_rigs.rules.requirements import Criterion, Expectation, ForbiddenState, OutputRequirement, Prohibition
from plcsafety_rigs.rules.situations import Situation, StopSituation
from plcsafety_rigs.rules.source import Source
from plcsafety_rigs.rules.spec import Spec
from plcsafety_rigs.rules.state_machines import StateMachine


@dataclass(frozen=True, slots=True, kw_only=True)
class Rule:
    """The rule of one test.

    Attributes:
        inputs: The roles that the rig changes when it explores the rule.
        outputs: The first one is the machine's main output.
        criteria, situations: Those that the procedure's own code evaluates.
    """

    spec: Spec
    inputs: Sequence[str]
    machines: Sequence[StateMachine]
    outputs: Sequence[OutputRequirement]
    forbidden_states: Sequence[ForbiddenState] = ()
    expectations: Sequence[Expectation] = ()
    criteria: Sequence[Criterion] = ()
    situations: Sequence[Situation] = ()

    def __post_init__(self) -> None:
        if not self.outputs:
            raise RuleError(f"the rule of {self.spec.name} has no output")
        _validate_roles(self)
        _validate_machines(self)
        _validate_timers(self)
        _validate_checks(self)
        _validate_sources(self)
        _validate_situations(self)

    @property
    def main_output(self) -> OutputRequirement:
        return self.outputs[0]

    @property
    def normal_inputs(self) -> dict[str, bool]:
        """The value of each input while the machine runs and nothing else happens."""
        return {role: self.spec.role(role).value_to_run for role in self.inputs}

    @property
    def prohibitions(self) -> list[Prohibition]:
        return [prohibition for output in self.outputs for prohibition in output.prohibitions]

    @property
    def required_situations(self) -> list[Situation | Expectation]:
        """All that a trace must show."""
        of_outputs = [situation for output in self.outputs for situation in output.situations]
        possible = [situation for situation in (*of_outputs, *self.situations) if situation.when is not NEVER]
        return [*possible, *self.expectations]

    def conditions(self) -> Iterator[Condition]:
        """Those whose roles and timers the judge must follow."""
        for machine in self.machines:
            yield from (transition.when for transition in machine.transitions)
        for output in self.outputs:
            yield from (prohibition.when for prohibition in output.prohibitions)
            yield from (situation.when for situation in output.situations)
        yield from (forbidden.when for forbidden in self.forbidden_states)
        for expectation in self.expectations:
            conditions = (expectation.during, expectation.only_if_once, expectation.complete_when)
            yield from (condition for condition in conditions if condition is not None)


def _every_condition(rule: Rule) -> Iterator[Condition]:
    yield from rule.conditions()
    for machine in rule.machines:
        yield from (transition.when for transition in machine.table)
        yield from machine.assumed_only_if.values()
        yield from machine.explore_for_each
    for situation in rule.required_situations:
        if isinstance(situation, StopSituation):
            yield situation.may_lock_out_during


def _validate_roles(rule: Rule) -> None:
    roles = {*rule.inputs, *(output.role for output in rule.outputs)}
    for expectation in rule.expectations:
        roles |= {expectation.role, expectation.only_while_on or expectation.role}
    for condition in _every_condition(rule):
        roles |= condition.roles
    for role in sorted(roles):
        rule.spec.role(role)


def _validate_machines(rule: Rule) -> None:
    for name, count in Counter(machine.name for machine in rule.machines).items():
        if count > 1:
            raise RuleError(f"the rule has two state machines named '{name}'")
    present = {machine.declared for machine in rule.machines}
    for condition in _every_condition(rule):
        for missing in condition.machines - present:
            raise RuleError(f"'{condition.text}' needs the state machine '{missing.name}', which the rule lacks")


def _validate_timers(rule: Rule) -> None:
    by_name: dict[str, Timer] = {}
    for condition in _every_condition(rule):
        for timer in condition.timers:
            if by_name.setdefault(timer.name, timer) is not timer:
                raise RuleError(f"the rule has two timers named '{timer.name}'")


def _validate_checks(rule: Rule) -> None:
    checks = [check for prohibition in rule.prohibitions for check in prohibition.checks]
    checks += [check for criterion in rule.criteria for check in criterion.checks]
    checks += [situation.check for output in rule.outputs for situation in output.situations]
    checks += [situation.check for situation in rule.situations]
    checks += [forbidden.check for forbidden in rule.forbidden_states]
    checks += [expectation.check for expectation in rule.expectations]
    for check in dict.fromkeys(checks):
        rule.spec.check(check)


def _validate_sources(rule: Rule) -> None:
    requirements: list[Prohibition | ForbiddenState | Expectation | Criterion]
    requirements = [*rule.prohibitions, *rule.forbidden_states, *rule.expectations, *rule.criteria]
    for requirement in requirements:
        if not isinstance(requirement.source, Source):
            raise RuleError(f"'{requirement.text}' needs a Source that says how it is known")


def _validate_situations(rule: Rule) -> None:
    for (check, situation_id), count in Counter((each.check, each.id) for each in rule.required_situations).items():
        if count > 1:
            raise RuleError(f"the check '{check}' has two situations named '{situation_id}'")
    for output in rule.outputs:
        demands = {each.check for each in output.prohibitions if each.demand and each.when is not NEVER}
        for situation in output.situations:
            is_a_stop = isinstance(situation, StopSituation) and situation.when is not NEVER
            if is_a_stop and situation.check not in demands:
                raise RuleError(f"'{situation.text}' is a stop, but no demand of {output.role} has '{situation.check}'")
