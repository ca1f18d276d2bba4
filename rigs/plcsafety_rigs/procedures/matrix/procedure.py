"""The procedure `matrix`."""

from collections.abc import Collection
from dataclasses import replace

from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.pulses import without_test_pulses
from plcsafety_rigs.judge.timeline import Line, Window
from plcsafety_rigs.procedures.common.built_in import built_in_procedure
from plcsafety_rigs.procedures.matrix.effect_judge import EffectJudge, MatrixTrace
from plcsafety_rigs.procedures.matrix.operator import steps
from plcsafety_rigs.procedures.matrix.results import judgement_of
from plcsafety_rigs.procedures.matrix.spec import SPEC, crosses
from plcsafety_rigs.procedures.matrix.stimulus import scenarios
from plcsafety_rigs.procedures.matrix.trips import Trips
from plcsafety_rigs.rules.settings import Settings


def evaluate(settings: Settings, trace: Trace, repeated: Collection[Window]) -> Judgement:
    test = settings.test
    channels = {
        role: replace(channel, values=without_test_pulses(channel, role, test).astype(float))
        for role, channel in trace.channels.items()
    }
    lines = {role: Line(channel) for role, channel in channels.items()}
    trips = Trips({cause: lines[cause] for cause in crosses(test)})
    shared = MatrixTrace(settings, channels, lines, trips, trace.end, repeated)
    return judgement_of(test, [EffectJudge(effect, shared) for effect in test.effects])


PROCEDURE = built_in_procedure(SPEC, evaluate, scenarios, steps)
