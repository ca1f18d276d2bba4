"""Procedures: a stimulus and a judge under one name."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module

from plcsafety.checks import Check
from plcsafety.errors import InputError
from plcsafety.inventory import Value
from plcsafety.project.procedures import PROCEDURES_GROUP, installed
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety.trace import Trace
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.guided.steps import Step
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Window

Hear = Callable[[Trace, Test, Collection[Window]], Judgement]


@dataclass(frozen=True, slots=True)
class Procedure:
    """`idle` is where each input rests before the first scenario. `prompts` put a step into an operator's words.

    The rest is for the built-in ones. `hear` is the judge, told which windows the rig repeated. The `demands` begin
    false and not at rest. `budget` is the most seconds for which a test may hold the machine. `of_test` fits it to a
    test that brings roles of its own. `steps` are those of a guided run, and `running` the outputs that are on
    while the machine runs.
    """

    vocabulary: Vocabulary
    scenarios: Callable[[Bench, Test], Iterable[Scenario]]
    judge: Callable[[Trace, Test], Sequence[Check]]
    idle: Mapping[str, Value] = field(default_factory=dict)
    prompts: Mapping[tuple[str, bool], str] = field(default_factory=dict)
    thinning: Callable[[Test], Thinning] | None = None
    hear: Hear | None = None
    demands: Collection[str] = ()
    budget: Callable[[Test], float] | None = None
    of_test: "Callable[[Test], Procedure] | None" = None
    steps: Callable[[Test], Iterable[Step]] | None = None
    running: Callable[[Test], Collection[str]] = lambda test: tuple(test.effects) or ("output_on", "drive_power")


def judge_by(hear: Hear) -> Callable[[Trace, Test], Sequence[Check]]:
    return lambda trace, test: hear(trace, test, ()).checks


def procedure_of(test: Test) -> Procedure:
    if test.is_built_in:
        procedure = import_module(f"plcsafety_rigs.procedures.{test.procedure}.procedure").PROCEDURE
    else:
        procedure = installed(PROCEDURES_GROUP, test.procedure)
    if not isinstance(procedure, Procedure):
        raise InputError(f"the plugin '{test.procedure}' is not a plcsafety_rigs.Procedure. Correct its entry point.")
    procedure = procedure.of_test(test) if procedure.of_test else procedure
    return replace(procedure, vocabulary=test.vocabulary) if procedure.vocabulary.of_test else procedure


def judge_trace(trace: Trace, test: Test) -> list[Check]:
    """The procedure's checks. One that a plugin declares and does not report cannot pass."""
    procedure = procedure_of(test)
    if test.is_built_in:
        return list(procedure.judge(trace, test))
    checks = list(procedure.judge(trace, test))
    unjudged = [name for name in procedure.vocabulary.checks if name not in {check.id for check in checks}]
    return checks + [Check(name, "inconclusive", reason="the procedure's judge did not report it") for name in unjudged]
