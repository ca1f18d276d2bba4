"""On the simulator panel, contactors work a timed feedback loop until it is bridged."""

from contextlib import closing

import pytest

from machines import loaded
from machines.builders import stop
from plcsafety.connectors.survey import connection_to
from plcsafety.page.simulator_panel import SimulatorPanel
from support import eventually


@pytest.mark.long
def test_the_loop_follows_the_output_unless_it_is_bridged(tmp_path):
    project = loaded(tmp_path, stop(["guard_clear", "feedback_closed", "reset"], {"feedback_time": "1 s"}))
    with closing(SimulatorPanel(project, None)) as panel, closing(connection_to(panel.served, "plc", {})) as plc:
        labels = [control["label"] for control in panel.to_json()["controls"]["it"]]
        read = plc.reader({"output_on": panel.served.signals["out_output_on"]})

        def output_and_loop():
            return bool(read()["output_on"]), panel.positions()["it"][labels.index("feedback closed")]

        def start():
            panel.set_control("it", labels.index("press reset"), True)

        start()
        eventually(lambda: output_and_loop() == (True, False), "a start that opens the loop")
        panel.set_control("it", labels.index("bridge the feedback loop"), True)
        assert panel.positions()["it"][labels.index("bridge the feedback loop")]
        eventually(lambda: output_and_loop() == (False, True), "the stop")
        panel.set_control("it", labels.index("bridge the feedback loop"), False)
        start()
        eventually(lambda: output_and_loop() == (True, False), "a new start")
