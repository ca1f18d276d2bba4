"""The stimulus for an emergency stop, a door or a plain curtain."""

from collections.abc import Iterator
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench import Bench, Scenario
from plcsafety_rigs.stimuli.guarded import RESET_PROMPTS, Guarded

IDLE = {"reset": False, "guard_clear": True, "channel_1": True, "channel_2": True, "feedback_closed": True}
PROMPTS = {
    (
        "guard_clear",
        False,
    ): "From outside, press the emergency stop, open the guard, or put the test piece in the field.",
    ("guard_clear", True): "Release the emergency stop, close the guard, or take the test piece out.",
    **{(f"channel_{n}", False): f"Open channel {n}." for n in (1, 2)},
    **{(f"channel_{n}", True): f"Close channel {n}." for n in (1, 2)},
    ("feedback_closed", False): "Open the contactors' feedback loop at its test terminal.",
    ("feedback_closed", True): "Close the feedback loop.",
    **RESET_PROMPTS,
}


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    guard = ("guard_clear",) if bench.has("guard_clear") else ("channel_1", "channel_2")
    machine = Guarded(bench, test, guard, {role: value for role, value in IDLE.items() if role != "feedback_closed"})

    def mirror(running: bool) -> None:
        # The loop is open while the contactors are in, and a controller may check that it is.
        bench.put({"feedback_closed": not running}, confirm=False)

    def one_channel(role: str) -> None:
        bench.put({role: False}, f"Open channel {role[-1]} only, at its test terminal.")
        machine.expect_stop()
        machine.demand()  # after a discrepancy a controller wants to see both channels open

    def welded() -> None:
        machine.on_output = lambda running: None
        machine.demand()
        bench.put({"feedback_closed": False})
        bench.wait(2 * machine.beat)
        machine.clear()
        bench.wait(machine.beat)
        machine.reset(0.0)
        machine.dwell()
        machine.demand()
        bench.put({"feedback_closed": True})
        machine.on_output = mirror if bench.drives("feedback_closed") else machine.on_output

    if bench.drives("feedback_closed"):
        machine.on_output = mirror
    yield from machine.plain_stops("stop")
    for role in guard * (1 if bench.by_hand else 3) if len(guard) == 2 else ():
        yield machine.scenario("each-channel", f"{role} alone", partial(one_channel, role), machine.beat)
    yield from machine.restart_scenarios()
    if bench.can("feedback_closed"):
        yield machine.scenario("feedback", "a contactor that has not dropped out", welded, 2 * machine.cycle)
