"""The recorder stores what the judge needs and little else, even in a long run."""

import pytest

from machines import loaded
from machines.builders import robot
from plcsafety import open_log, run_tests
from plcsafety.runs.connected_rig import connect_rig
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.runner import Setup, run_test
from plcsafety_simulators.faults import FAULTS
from plcsafety_simulators.traits import Traits
from support import verdicts


@pytest.mark.parametrize(("traits", "verdict"), [(Traits(), "pass"), (FAULTS["robot-creeps"].traits, "fail")])
@pytest.mark.long
def test_watching_a_robot_thins_its_motion_and_keeps_its_stops(tmp_path, traits, verdict):
    project = loaded(tmp_path, robot())
    with connect_rig(project, {}, "observe", project.devices, tests=["it"], traits=traits) as site:

        def visit(progress):
            site.plant.act({"in_robot_inside": True, "in_operator_inside": 100 < progress.done < 110})

        outcome = run_test(
            project, "it", site.connections, Setup("observe", site.clock, Interrupts(), duration=300, progress=visit)
        )
    assert verdicts(outcome.checks)["stop-on-entry"] == "pass"
    assert verdicts(outcome.checks)["standstill-held"] == verdict
    assert len(outcome.trace.channels["position"].values) < 2 * 300


def test_only_changes_are_kept(tmp_path):
    project = loaded(tmp_path, robot())
    run_tests(project, mode="simulate")
    trace = open_log(project).trace(1)
    assert all((channel.values[1:] != channel.values[:-1]).all() for channel in trace.channels.values())
    assert trace.resolution == pytest.approx(0.05)
