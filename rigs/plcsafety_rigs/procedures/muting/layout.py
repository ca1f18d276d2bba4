"""The muting sensors of an opening, as conditions.

Two sensors are one pair. Of four, the pair that the load covers first is its entry pair, and the other its exit pair.
"""

from collections.abc import Callable
from itertools import combinations

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import NEVER, Condition, States, all_of, any_of, if_option, rises, signal
from plcsafety_rigs.rules.state_machines import ANY, StateMachine, Transition

Path = tuple[int, ...]  # the sensors in the order in which a load covers them
_FORWARD: dict[str, list[Path]] = {
    "two-sensor": [(1, 2), (2, 1)],
    "exit-only": [(1, 2)],
    "four-parallel": [(1, 2, 3, 4), (2, 1, 4, 3)],
    "four-sequential": [(1, 2, 3, 4)],
}

FIRST_SENSOR = States(
    "first sensor",
    {"none": "All sensors are free.", **{f"sensor {n}": f"The load covered sensor {n} first." for n in (1, 2, 3, 4)}},
)


def sensor(number: int) -> Condition:
    return signal(f"sensor_{number}")


def _sensor_comes_on(number: int) -> Condition:
    return rises(f"sensor_{number}")


def first_sensor_is(*numbers: int) -> Condition:
    return FIRST_SENSOR.is_in(*(f"sensor {number}" for number in numbers))


def other_of_pair(number: int) -> int:
    return number + 1 if number % 2 else number - 1


class SensorLayout:
    """The sensors of one test. A `position` counts along the load's way: 0 and 1 are the entry pair, 2 and 3 the exit.

    Attributes:
        paths: The orders of the sensors that the test's `direction` allows.
        forbidden_paths: The orders in the other direction.
    """

    def __init__(self, test: Test) -> None:
        self.has_exit_pair = test.arrangement in ("four-parallel", "four-sequential")
        self.has_wrong_orders = test.arrangement != "two-sensor"
        self.is_sequential = test.arrangement == "four-sequential"
        self.numbers = (1, 2, 3, 4) if self.has_exit_pair else (1, 2)

        forward = _FORWARD[test.arrangement]
        backward = [tuple(5 - number for number in path) for path in forward] if self.has_exit_pair else []
        self.paths = {"forward": forward, "backward": backward, "both": forward + backward}[test.direction]
        self.forbidden_paths = [path for path in forward + backward if path not in self.paths]
        if test.arrangement == "exit-only":
            self.forbidden_paths = [(2, 1)]

        self.any_covered = any_of(map(sensor, self.numbers)).named("a sensor is covered", "all sensors are free")
        self.two_covered = any_of(sensor(a) & sensor(b) for a, b in combinations(self.numbers, 2))
        self.any_comes_on = any_of(map(_sensor_comes_on, self.numbers)).named("a sensor comes on")
        may_be_first = [path[0] for path in self.paths]
        wrong_first = ~first_sensor_is(*may_be_first) & if_option(len(may_be_first) < len(self.numbers))
        self.wrong_first_sensor = wrong_first.named("the first sensor is a wrong one")

        first, second, third, last = map(self.covered_at, range(4))
        self.entry_pair_covered = (first & second).named("the entry pair is covered", "an entry sensor is free")
        self.exit_pair_covered = (third & last).named("the exit pair is covered", "an exit sensor is free")
        self.entry_sensor_covered = (first | second).named("an entry sensor is covered", "the entry is free")
        self.exit_sensor_covered = (third | last).named("an exit sensor is covered", "the exit is free")

    def first_sensor_machine(self) -> StateMachine:
        """It remembers from which side the load came."""
        table = [Transition(ANY, ~self.any_covered, "none")]
        table += [Transition("none", sensor(number), f"sensor {number}") for number in self.numbers]
        return StateMachine(FIRST_SENSOR, table, is_explored=False)

    def covered_at(self, position: int) -> Condition:
        ordinal = ("first", "second", "third", "last")[position]
        return self._at(position, sensor).named(f"the {ordinal} sensor is covered")

    def comes_on_at(self, *positions: int) -> Condition:
        return any_of(self._at(position, _sensor_comes_on) for position in positions)

    def only_covered(self, number: int) -> Condition:
        return all_of(sensor(each) if each == number else ~sensor(each) for each in self.numbers)

    def holding_sensors(self, path: Path) -> Path:
        """Those of the path whose going free must end the muting. SF_MutingSeq ignores its entry sensors there."""
        return path[2:] if self.is_sequential else path

    def _at(self, position: int, of_sensor: Callable[[int], Condition]) -> Condition:
        if not self.has_exit_pair:
            return of_sensor(position + 1) if position < 2 else NEVER
        forward = first_sensor_is(1, 2) & of_sensor(position + 1)
        backward = first_sensor_is(3, 4) & of_sensor(4 - position)
        return forward | backward
