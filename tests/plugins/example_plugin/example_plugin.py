"""A connector for a device that speaks one JSON line per connection, and a procedure: an output follows an input."""

import json
import socket
from dataclasses import replace

from plcsafety import DeviceError, Inventory, Module
from plcsafety_rigs import Line, Procedure, Scenario, Tally, Vocabulary


class TextLineConnector:
    def __init__(self, device):
        self._device = device

    def _ask(self, **request):
        try:
            with socket.create_connection((self._device.host, self._device.port), self._device.timeout) as connection:
                connection.sendall(json.dumps(request).encode() + b"\n")
                return json.loads(connection.makefile().readline())
        except (OSError, ValueError) as cause:
            raise DeviceError(f"no answer ({cause}). Check 'host' and 'port'.") from None

    def inventory(self):
        return Inventory("run", (Module(0, 1, self._ask(get=["type"])["type"], "ok"),), complete=True)

    def reader(self, signals):
        def read():
            values = self._ask(get=[signal.address for signal in signals.values()])
            return {name: values[signal.address] for name, signal in signals.items()}

        return read

    def write(self, signal, value):
        self._ask(set={signal.address: value})

    def close(self):
        pass


def scenarios(bench, test):
    def switch_off():
        bench.put({"command": True})
        bench.wait_for(lambda: bench.value("answer"), 2.0)
        bench.wait(0.05)
        bench.put({"command": False})
        bench.wait_for(lambda: not bench.value("answer"), 2.0)

    return [Scenario("follows", "switch off", 0.2, switch_off)] * 3


def judge(trace, test):
    limit = test.limits["response_time"]
    tally = Tally(trace, inputs=["command"], blind=limit)
    tally.declare("follows", "the command going off while the answer is on", limit)
    answer = Line(trace.channels["answer"])
    for off in Line(trace.channels["command"]).off:
        if answer.seen(True, off.start.low - limit, off.start.low):
            tally.timed("follows", off.start, answer.on.first(off.start.low - limit).end, "the answer")
    return tally.results()


def explode(bench, test):
    bench.put({"command": True})
    raise ZeroDivisionError


FOLLOW = Procedure(Vocabulary(("command",), ("answer",), {"response_time": "duration"}, ("follows",)), scenarios, judge)
BROKEN = replace(FOLLOW, scenarios=explode)
