"""For how long a pair of sensors holds the muting after one of them has gone free.

By the strict rule it does not. `sensor_gap` and `muting_ends: last-sensor` need a memory for each pair.
"""

from collections.abc import Callable

from plcsafety_rigs.procedures.muting.layout import SensorLayout, first_sensor_is, sensor
from plcsafety_rigs.procedures.muting.options import MutingOptions
from plcsafety_rigs.procedures.muting.override import double_reset_active, timers_run
from plcsafety_rigs.procedures.muting.states import MUTING
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, after, if_option
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

_MEANINGS = {
    "open": "Both sensors were free, and they have not both been covered since.",
    "covered": "Both sensors are covered.",
    "dropout": "One sensor has gone free, and sensor_gap has not passed.",
    "one free": "One sensor has been free for longer than sensor_gap.",
    "returned late": "It was covered again after that.",
}
_PAIRS = {1: States("sensors 1 and 2", _MEANINGS), 3: States("sensors 3 and 4", _MEANINGS)}  # by their first sensor


class SensorPairs:
    """The pairs of one test. With two sensors, the entry pair is also the last pair.

    Attributes:
        entry_holds, exit_holds: That pair can hold the muting.
        entry_returned_late, exit_returned_late: One of its sensors was covered again after more than sensor_gap.
        entry_is_restored: Both entry sensors are covered, and no dropout of theirs was too long.
    """

    def __init__(self, settings: Settings, sensors: SensorLayout) -> None:
        self._settings = settings
        self._sensors = sensors
        self._options = MutingOptions.of(settings)

        self.entry_holds = sensors.entry_pair_covered
        self.exit_holds = sensors.exit_pair_covered
        self.entry_returned_late = self.exit_returned_late = self.entry_is_restored = NEVER
        if not self._options.allows_dropouts:
            return

        bridged = ("covered", "dropout")
        of_last_pair = (*bridged, "one free") if self._options.ends_at_last_sensor else bridged
        of_entry_pair = bridged if sensors.has_exit_pair else of_last_pair
        self.entry_holds = self._entry_is(*of_entry_pair).named("the entry pair holds", "the entry pair has let go")
        self.exit_holds = self._exit_is(*of_last_pair).named("the exit pair holds", "the exit pair has let go")
        self.entry_is_restored = self._entry_is("covered").named("a dropout has ended", "it ends no dropout")
        if self._options.has_sensor_gap:
            self.entry_returned_late = self._entry_is("returned late").named("an entry sensor has returned late")
            self.exit_returned_late = self._exit_is("returned late").named("an exit sensor has returned late")

    def machines(self) -> list[StateMachine]:
        if not self._options.allows_dropouts:
            return []
        return [self._machine(number) for number in _PAIRS if number in self._sensors.numbers]

    def _entry_is(self, *states: str) -> Condition:
        if not self._sensors.has_exit_pair:
            return _PAIRS[1].is_in(*states)
        return _by_direction(1, 3, lambda pair: pair.is_in(*states))

    def _exit_is(self, *states: str) -> Condition:
        if not self._sensors.has_exit_pair:
            return NEVER
        return _by_direction(3, 1, lambda pair: pair.is_in(*states))

    def _machine(self, number: int) -> StateMachine:
        pair = _PAIRS[number]
        both = (sensor(number) & sensor(number + 1)).named("both are covered", "one is free")
        neither = (~sensor(number) & ~sensor(number + 1)).named("both are free")
        timer = "sensor_gap" if number == 1 else f"sensor_gap of {pair.name}"
        too_long = after(timer, self._options.sensor_gap, pair.is_in("dropout") & timers_run(self._settings))
        # MUT_P times each pair on its own, and its description names no order between the pairs.
        out_of_turn = MUTING.is_in("wrong order", "ended in field", "ended", "covered again")
        out_of_turn &= if_option(self._options.is_like_mut_p and self._sensors.has_exit_pair)
        table = [
            Transition(ANY, neither, "open"),
            Transition(
                "open",
                both & out_of_turn,
                "covered",
                implementation_defined=True,
                text="a pair of sensors that is covered while a sensor of the other pair is out of turn",
            ),
            Transition(("open", "dropout"), both, "covered"),
            Transition("covered", ~both, "dropout"),
            Transition("dropout", too_long, "one free"),
            Transition("one free", both, "returned late"),
            Transition("returned late", both & double_reset_active(self._settings), "covered"),
        ]
        return StateMachine(pair, table)


def _by_direction(forward: int, backward: int, condition: Callable[[States], Condition]) -> Condition:
    return (first_sensor_is(1, 2) & condition(_PAIRS[forward])) | (first_sensor_is(3, 4) & condition(_PAIRS[backward]))
