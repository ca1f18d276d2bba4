"""A procedure is a stimulus and a judge under one name. This finds the one that a test names."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module

from plcsafety.checks import Check
from plcsafety.errors import InputError
from plcsafety.inventory import Value
from plcsafety.project.modes import without_mode
from plcsafety.project.procedures import PROCEDURES_GROUP, installed
from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety.trace import Trace
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.bench.recorder import Thinning
from plcsafety_rigs.guided.steps import Step
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.timeline import Window
from plcsafety_rigs.modes.procedure import limited_to_mode


def _running_outputs(test: Test) -> Collection[str]:
    return tuple(test.effects) or ("output_on", "drive_power")


@dataclass(frozen=True, slots=True)
class Procedure:
    """A plugin needs only the first three attributes, and may give `idle` and `prompts`.

    Attributes:
        scenarios: The stimulus: what a rig does to the machine.
        judge: A pure function from a trace to the checks' results.
        idle: The value of each input while nobody touches the machine.
        prompts: For a role and its new value, what the operator is told to do.
        thinning: Which samples a long observation keeps.
        hear: The same judge for a trace that is still growing. Call it through `evaluate`.
        demands: The inputs that are false, and not idle, when an armed run begins.
        budget: The most seconds for which a test may occupy the machine.
        of_test: The procedure for a test that adds roles of its own.
        steps: The steps of a guided run.
        running: The outputs that are on while the machine runs.
    """

    vocabulary: Vocabulary
    scenarios: Callable[[Bench, Test], Iterable[Scenario]]
    judge: Callable[[Trace, Test], Sequence[Check]]
    idle: Mapping[str, Value] = field(default_factory=dict)
    prompts: Mapping[tuple[str, bool], str] = field(default_factory=dict)
    thinning: Callable[[Test], Thinning] | None = None
    hear: Callable[[Trace, Test, Collection[Window]], Judgement] | None = None
    demands: Collection[str] = ()
    budget: Callable[[Test], float] | None = None
    of_test: "Callable[[Test], Procedure] | None" = None
    steps: Callable[[Test], Iterable[Step]] | None = None
    running: Callable[[Test], Collection[str]] = _running_outputs

    def evaluate(self, trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
        """The checks and their observations. Doubts in the `repeated` windows do not count. Not for plugins."""
        assert self.hear
        return self.hear(trace, test, repeated)


def procedure_of(test: Test) -> Procedure:
    if test.mode:
        return limited_to_mode(procedure_of(without_mode(test)), test)
    if test.is_built_in:
        # Each is imported on first use, so that a command loads only the procedures that it needs.
        procedure = import_module(f"plcsafety_rigs.procedures.{test.procedure}.procedure").PROCEDURE
    else:
        procedure = installed(PROCEDURES_GROUP, test.procedure)
    if not isinstance(procedure, Procedure):
        raise InputError(f"the plugin '{test.procedure}' is not a plcsafety_rigs.Procedure. Correct its entry point.")
    if procedure.of_test:
        procedure = procedure.of_test(test)
    return replace(procedure, vocabulary=test.vocabulary) if procedure.vocabulary.of_test else procedure


def judge_trace(trace: Trace, test: Test) -> list[Check]:
    """The results of the procedure's checks. One that a plugin declares and does not report cannot pass."""
    procedure = procedure_of(test)
    checks = list(procedure.judge(trace, test))
    if test.is_built_in:
        return checks
    reported = {check.id for check in checks}
    missing = [name for name in procedure.vocabulary.checks if name not in reported]
    return checks + [Check(name, "inconclusive", reason="the procedure's judge did not report it") for name in missing]
