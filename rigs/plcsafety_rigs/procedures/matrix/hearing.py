from collections.abc import Collection
from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety.trace import Trace
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import Window
from plcsafety_rigs.judge.pulses import states_without_test_pulses
from plcsafety_rigs.judge.timeline import Line
from plcsafety_rigs.procedures.matrix.column import EffectJudge, Evidence
from plcsafety_rigs.procedures.matrix.situations import judgement_of
from plcsafety_rigs.procedures.matrix.spec import crosses
from plcsafety_rigs.procedures.matrix.trips import Trips


def hear(trace: Trace, test: Test, repeated: Collection[Window]) -> Judgement:
    pulse = test.limits.get("test_pulse", 0.0)
    channels = {
        role: replace(channel, values=states_without_test_pulses(channel, pulse, dark=False).astype(float))
        for role, channel in trace.channels.items()
    }
    lines = {role: Line(channel) for role, channel in channels.items()}
    trips = Trips({cause: lines[cause] for cause in crosses(test)})
    evidence = Evidence(test, channels, lines, trips, trace.end, repeated)
    return judgement_of(test, [EffectJudge(effect, evidence) for effect in test.effects])
