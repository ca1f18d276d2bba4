"""Procedures: a stimulus and a judge under one name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from plcsafety.checks import Check
from plcsafety.errors import InputError
from plcsafety.inventory import Value
from plcsafety.project.procedures import PROCEDURES_GROUP, installed
from plcsafety.project.tests import BUILT_IN, Test, Vocabulary
from plcsafety.trace import Trace
from plcsafety_rigs.bench import Bench, Scenario
from plcsafety_rigs.judging.monitored_stop import judge as judge_monitored_stop
from plcsafety_rigs.judging.muting import judge as judge_muting
from plcsafety_rigs.judging.stop import judge as judge_stop
from plcsafety_rigs.recorder import Thinning
from plcsafety_rigs.stimuli import monitored_stop, muting, stop


@dataclass(frozen=True, slots=True)
class Procedure:
    """`idle` is where each input rests before the first scenario. `prompts` put a step into an operator's words."""

    vocabulary: Vocabulary
    scenarios: Callable[[Bench, Test], Iterable[Scenario]]
    judge: Callable[[Trace, Test], Sequence[Check]]
    idle: Mapping[str, Value] = field(default_factory=dict)
    prompts: Mapping[tuple[str, bool], str] = field(default_factory=dict)
    thinning: Callable[[Test], Thinning] | None = None


_BUILT_IN = {
    "muting": Procedure(BUILT_IN["muting"], muting.scenarios, judge_muting, muting.IDLE, muting.PROMPTS),
    "stop": Procedure(BUILT_IN["stop"], stop.scenarios, judge_stop, stop.IDLE, stop.PROMPTS),
    "monitored_stop": Procedure(
        BUILT_IN["monitored_stop"],
        monitored_stop.scenarios,
        judge_monitored_stop,
        monitored_stop.IDLE,
        monitored_stop.PROMPTS,
        monitored_stop.thinning,
    ),
}


def procedure_of(test: Test) -> Procedure:
    procedure = _BUILT_IN.get(test.procedure) or installed(PROCEDURES_GROUP, test.procedure)
    if not isinstance(procedure, Procedure):
        raise InputError(f"the plugin '{test.procedure}' is not a plcsafety_rigs.Procedure. Correct its entry point.")
    return procedure


def judge_trace(trace: Trace, test: Test) -> list[Check]:
    """The procedure's checks. One that a plugin declares and does not report cannot pass."""
    procedure = procedure_of(test)
    checks = list(procedure.judge(trace, test))
    if test.procedure not in _BUILT_IN:
        unjudged = [name for name in procedure.vocabulary.checks if name not in {check.id for check in checks}]
        checks += (Check(name, "inconclusive", reason="the procedure's judge did not report it") for name in unjudged)
    return checks
