"""What a rig plays to a mode selector. Times are in seconds."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import combinations, permutations

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common import timing
from plcsafety_rigs.procedures.common.generated_scenarios import generated_scenarios
from plcsafety_rigs.procedures.common.machine import MachineDriver
from plcsafety_rigs.procedures.common.reset_pulse import without_pulse_limits
from plcsafety_rigs.procedures.common.restart_scenarios import before_first_start, restart_scenarios
from plcsafety_rigs.procedures.common.stop_scenarios import plain_stops
from plcsafety_rigs.procedures.mode_selection.rule import rule
from plcsafety_rigs.procedures.mode_selection.spec import SPEC, positions_among
from plcsafety_rigs.rules.settings import Settings

_RESETS = 2  # the first may only acknowledge a fault of the selector


class SelectorDriver(MachineDriver):
    """Runs the machine in position 1, unless a scenario begins in another.

    Attributes:
        brief: The shortest time for which the controller must see a state of the contacts.
    """

    def __init__(self, bench: Bench, settings: Settings) -> None:
        self.positions = positions_among(settings.roles)
        super().__init__(bench, settings, rule(without_pulse_limits(settings)), (self.positions[0],), is_manual=True)
        self.brief = min([self.step_time, *timing.short_demand_lengths(self.response_time, bench.lag)])

    def select(self, closed: Collection[str]) -> None:
        """Close these contacts, and open all others."""
        self.put({position: position in closed for position in self.positions})

    def scenario_in(
        self, position: str, check: str, title: str, steps: Callable[[], None], seconds: float = 0.0
    ) -> Scenario:
        """A scenario that begins with the machine running in this position, if it runs there."""

        def run() -> None:
            self._start_in(position)
            steps()

        return Scenario(check, title, 2 * self.start_stop_time + seconds, run)

    def _start_in(self, position: str) -> None:
        """A machine need not run in every position. So if it does not start, the run goes on."""
        self.select([position])
        self.settle()
        for attempt in range(_RESETS):
            if not self.is_running():
                self.try_to_start(timing.start_timeout(attempt, self.settling_time))
        self.watch(self.step_time)


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    machine = SelectorDriver(bench, Settings(SPEC, test, test.signals))
    yield from before_first_start(machine)
    yield from plain_stops(machine, "stop")
    yield from restart_scenarios(machine)
    for old, new in permutations(machine.positions, 2):
        yield from _change_scenarios(machine, old, new)
    for position in machine.positions:
        yield from _position_scenarios(machine, position)
    for closed in _several(machine.positions):
        # From both ends, because a program may let the first or the last contact win.
        for old, new in permutations((closed[0], closed[-1])):
            title = f"from {old} to {' and '.join(closed)} together"
            yield machine.scenario_in(old, "one-position", title, partial(_not_one_position, machine, closed, new))
    yield from generated_scenarios(machine)


def _change_scenarios(machine: SelectorDriver, old: str, new: str) -> Iterator[Scenario]:
    contacts_between = {"at once": None, "with open contacts": [], "with overlapping contacts": [old, new]}
    for manner, between in contacts_between.items():
        steps = partial(_change, machine, old, new, between)
        yield machine.scenario_in(old, "stop", f"from {old} to {new}, {manner}", steps)
    steps = partial(_there_and_back, machine, old, [new])
    yield machine.scenario_in(old, "stop", f"from {old} briefly to {new}", steps)
    steps = partial(_there_and_back, machine, old, [old, new])
    yield machine.scenario_in(old, "stop", f"{old}, and briefly {new} too", steps)


def _position_scenarios(machine: SelectorDriver, position: str) -> Iterator[Scenario]:
    other = machine.positions[machine.positions.index(position) - 1]
    scenario = partial(machine.scenario_in, position)
    yield scenario("stop", f"{position} briefly open", partial(_there_and_back, machine, position, []))
    yield scenario("one-position", f"from {position} to none", partial(_not_one_position, machine, [], other))
    steps = partial(_change_and_wait, machine, other)
    yield scenario("restart-interlock", f"from {position}, and no reset", steps, timing.RESTART_WAIT)
    yield scenario("reset-edge", f"from {position}, with reset held", partial(_change_with_reset, machine, other))


def _several(positions: Sequence[str]) -> Iterator[Sequence[str]]:
    """Each pair, and three neighbours, because an exclusive-or of the contacts accepts any odd number."""
    yield from combinations(positions, 2)
    for first in range(len(positions) - 2):
        yield positions[first : first + 3]


def _change(machine: SelectorDriver, old: str, new: str, between: Collection[str] | None) -> None:
    """`between` are the contacts that are closed on the way. Going back must not start the machine either."""
    if between is not None:
        machine.select(between)
        machine.watch(machine.brief)
    machine.select([new])
    machine.expect_stop()
    machine.watch_for_start()
    machine.select([old])
    machine.watch_for_start()


def _there_and_back(machine: SelectorDriver, position: str, meanwhile: Collection[str]) -> None:
    machine.select(meanwhile)
    machine.watch(machine.brief)
    machine.select([position])
    machine.expect_stop()
    machine.watch(machine.time_to_start)


def _change_and_wait(machine: SelectorDriver, new: str) -> None:
    machine.select([new])
    machine.expect_stop()
    machine.watch_for_start(timing.RESTART_WAIT)


def _change_with_reset(machine: SelectorDriver, new: str) -> None:
    machine.put({"reset": True})
    machine.watch(machine.step_time)
    machine.select([new])
    machine.expect_stop()
    machine.watch_for_start()
    # The button is released with no position, so that the length of this press decides nothing.
    machine.select([])
    machine.settle()
    machine.put({"reset": False})
    machine.settle()


def _not_one_position(machine: SelectorDriver, closed: Collection[str], then: str) -> None:
    """No reset may start the machine now, and none may be stored until the position `then` is selected."""
    machine.select(closed)
    machine.expect_stop()
    for _ in range(_RESETS):
        machine.press_reset()
        machine.watch_for_start()
    machine.select([then])
    machine.watch_for_start()
