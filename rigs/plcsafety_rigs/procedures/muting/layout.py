"""The sensors of an opening, as conditions. Two are an entry pair. Of four, the first covered tells which is."""

import math
from collections.abc import Callable, Collection
from itertools import combinations

from plcsafety.project.tests import Test
from plcsafety_rigs.rules.conditions import ALWAYS, NEVER, Condition, all_of, any_of, given, is_in, rises, signal

Path = tuple[int, ...]  # the sensors in the order in which a load covers them
MUTED = ("muted", "handing over", "entry only", "leaving")
_FORWARD: dict[str, list[Path]] = {
    "two-sensor": [(1, 2), (2, 1)],
    "four-parallel": [(1, 2, 3, 4), (2, 1, 4, 3)],
    "four-sequential": [(1, 2, 3, 4)],
}


def sensor(number: int) -> Condition:
    return signal(f"sensor_{number}")


def led_by(*numbers: int) -> Condition:
    return is_in("first sensor", *(f"sensor {number}" for number in numbers)) if numbers else NEVER


def mate(number: int) -> int:
    return number + 1 if number % 2 else number - 1


class SensorLayout:
    def __init__(self, test: Test, roles: Collection[str]) -> None:
        self.has_exit, self.is_sequential = test.arrangement != "two-sensor", test.arrangement == "four-sequential"
        self.numbers = (1, 2, 3, 4) if self.has_exit else (1, 2)
        forward = _FORWARD[test.arrangement]
        backward = [tuple(5 - number for number in path) for path in forward if self.has_exit]
        self.paths = {"forward": forward, "backward": backward, "both": forward + backward}[test.direction]
        self.forbidden = [path for path in forward + backward if path not in self.paths]
        self.discrepancy: float = test.limits.get("discrepancy_time", math.inf)
        self.longest: float = test.limits["max_muting_time"]
        self.clear = signal("curtain_clear").called("the field is clear", "the field is interrupted")
        self.enabled = signal("muting_enable") if "muting_enable" in roles else ALWAYS
        self.override = signal("override") if "override" in roles else NEVER
        self.covered = any_of(map(sensor, self.numbers)).called("a sensor is covered", "all sensors are free")
        self.several = any_of(sensor(a) & sensor(b) for a, b in combinations(self.numbers, 2))
        self.arrival = any_of(rises(f"sensor_{number}") for number in self.numbers).called("a sensor comes on")
        self.wrong_start = ~led_by(*(path[0] for path in self.paths)) & given(len(self.paths) < len(self.numbers))
        self.wrong_start = self.wrong_start.called("the first sensor is a wrong one")
        self.entry = (self.at(0) & self.at(1)).called("the entry pair is covered", "an entry sensor is free")
        self.exit = (self.at(2) & self.at(3)).called("the exit pair is covered", "an exit sensor is free")
        self.at_entry = (self.at(0) | self.at(1)).called("an entry sensor is covered", "the entry is free")
        self.at_exit = (self.at(2) | self.at(3)).called("an exit sensor is covered", "the exit is free")

    def at(self, position: int) -> Condition:
        """Whether the sensor is covered that is so many along the way."""
        return self._along(position, sensor).called(f"the {('first', 'second', 'third', 'last')[position]} sensor")

    def arrives(self, *positions: int) -> Condition:
        return any_of(self._along(position, lambda number: rises(f"sensor_{number}")) for position in positions)

    def _along(self, position: int, of: Callable[[int], Condition]) -> Condition:
        if not self.has_exit:
            return of(position + 1) if position < 2 else NEVER
        return led_by(1, 2) & of(position + 1) | led_by(3, 4) & of(4 - position)

    def only(self, number: int) -> Condition:
        return all_of(sensor(each) if each == number else ~sensor(each) for each in self.numbers)
