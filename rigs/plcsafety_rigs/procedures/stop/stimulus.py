from collections.abc import Iterator, Sequence
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import Guarded, without_pulse_limits
from plcsafety_rigs.procedures.common.stimulus import LONG_PRESS, first_start, plain_stops, restarts
from plcsafety_rigs.procedures.stop.rule import rule
from plcsafety_rigs.procedures.stop.spec import CHANNELS, SPEC
from plcsafety_rigs.rules.settings import Settings

_FEEDBACK = "feedback_closed"


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    guard = ("guard_clear",) if bench.has("guard_clear") else CHANNELS
    discrepancy = Settings(SPEC, test, test.signals).limit("discrepancy_time")
    # The loop is open while the contactors are in, and a controller may check that it is.
    echo = _FEEDBACK if bench.drives(_FEEDBACK) else None
    machine = Guarded(
        bench, test, rule(without_pulse_limits(Settings(SPEC, test, guard))), guard, echo=echo, pace=discrepancy / 4
    )
    yield from first_start(machine)
    yield from plain_stops(machine, "stop")
    channels = CHANNELS if guard == CHANNELS else ()
    # Briefly first: with one channel bridged, a controller that has seen the other open for long never starts again.
    for role in channels * 2:
        yield machine.scenario("each-channel", f"{role} alone", partial(_one_channel, machine, role))
    for role in channels if test.channel_monitoring else ():
        alone = partial(_one_channel, machine, role, discrepancy)
        yield machine.scenario("channel-fault", f"{role} alone, and a reset", alone, discrepancy + machine.cycle)
    if channels and test.channel_monitoring and machine.controls:
        early = partial(_one_channel, machine, channels[0], discrepancy, meanwhile=machine.controls)
        long = partial(_one_channel, machine, channels[1], discrepancy, press=LONG_PRESS)
        yield machine.scenario("channel-fault", "one channel alone, with an early reset", early, discrepancy + 1)
        yield machine.scenario("channel-fault", "one channel alone, with a long reset", long, discrepancy + LONG_PRESS)
    yield from restarts(machine)
    if bench.can(_FEEDBACK):
        yield machine.scenario(
            "feedback", "a contactor that has not dropped out", partial(_welded, machine), 2 * machine.cycle
        )
        if echo:
            title = "a feedback loop that opens at rest"
            yield machine.scenario("feedback", title, partial(_welded, machine, late=True), 2 * machine.cycle)
    yield from machine.stories()


def _one_channel(
    machine: Guarded, role: str, discrepancy: float = 0.0, *, meanwhile: Sequence[str] = (), press: float = 0.0
) -> None:
    machine.put({role: False})
    began = machine.bench.now()
    machine.expect_stop()
    if discrepancy:
        machine.toggle_halfway(meanwhile, began + discrepancy)
        machine.watch_until(began + discrepancy + machine.margin(discrepancy))
        machine.put({role: True})
        machine.watch(machine.beat)
        if press:
            machine.press_reset(press)
            machine.dwell()
        for _ in range(2):  # the first may only acknowledge the fault
            machine.reset(0.0)
            machine.dwell()


def _welded(machine: Guarded, *, late: bool = False) -> None:
    echo = machine.echo
    try:
        machine.echo = echo if late else None
        machine.demand()
        if late and machine.is_manual:
            machine.clear()
            machine.watch(machine.beat)
        machine.echo = None
        machine.put({_FEEDBACK: False})
        machine.watch(2 * machine.beat)
        machine.clear()
        machine.watch(machine.beat)
        for _ in range(2):
            machine.reset(0.0)
            machine.dwell()
        machine.demand()
        machine.put({_FEEDBACK: True})
    finally:
        machine.echo = echo
