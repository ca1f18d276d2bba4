"""The stimulus for a muted light curtain."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import SENSORS, Test
from plcsafety_rigs.bench import Bench, Scenario
from plcsafety_rigs.stimuli.guarded import RESET_PROMPTS, Guarded

Path = tuple[int, ...]  # the sensors in the order in which a load covers them
IDLE = {
    "reset": False,
    "override": False,
    "curtain_clear": True,
    **dict.fromkeys(SENSORS, False),
    "muting_enable": True,
}
PROMPTS = {
    ("curtain_clear", False): "From outside, put the test rod into the light curtain.",
    ("curtain_clear", True): "Take the test rod out of the light curtain.",
    **{(role, True): f"Cover sensor {role[-1]} only, with a test piece." for role in SENSORS},
    **{(role, False): f"Uncover sensor {role[-1]}." for role in SENSORS},
    ("muting_enable", True): "Switch muting enable on.",
    ("muting_enable", False): "Switch muting enable off.",
    ("override", True): "Hold the override switch.",
    ("override", False): "Let go of the override switch.",
    **RESET_PROMPTS,
}
_FORWARD: dict[str, list[Path]] = {
    "two-sensor": [(1, 2), (2, 1)],
    "four-parallel": [(1, 2, 3, 4), (2, 1, 4, 3)],
    "four-sequential": [(1, 2, 3, 4)],
}


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    return _Stimulus(bench, test).scenarios()


def _mirrored(path: Path) -> Path:
    return tuple(5 - sensor for sensor in path)


class _Stimulus:
    def __init__(self, bench: Bench, test: Test) -> None:
        self._bench, self._test = bench, test
        self._machine = machine = Guarded(bench, test, ("curtain_clear",), IDLE)
        self._discrepancy: float = test.limits.get("discrepancy_time", math.inf)
        self._longest: float = test.limits["max_muting_time"]
        self._sequential = test.arrangement == "four-sequential"
        self._step = min(machine.beat, self._longest / 16)
        self._quick = min(self._step, self._discrepancy / 3)
        forward = _FORWARD[test.arrangement]
        backward = [] if test.arrangement == "two-sensor" else list(map(_mirrored, forward))
        self._paths = {"forward": forward, "backward": backward, "both": forward + backward}[test.direction]
        if len(self._paths) == 1 and not bench.by_hand:  # each timed stop is still repeated
            self._paths = self._paths * 2
        self._forbidden = [path for path in forward + backward if path not in self._paths]

    def _margin(self, limit: float) -> float:
        """Close to a limit, but clear of the controller's cycle and of the update times."""
        return max(0.02 * limit, 0.4 * self._machine.response) + 2 * self._bench.lag

    def scenarios(self) -> Iterator[Scenario]:
        yield from self._machine.plain_stops("unmuted-stop")
        yield from self._machine.restart_scenarios()
        yield from self._short_scenarios()
        yield from self._optional_scenarios()
        if not self._bench.by_hand:
            yield from self._fine_scenarios()
        ends = (self._paths[0], self._paths[-1])
        for path in ends:
            timeout = partial(self._timeout, path, blink=not self._bench.by_hand)
            yield self._scenario("muting-timeout", "a load that stays", path, timeout, self._longest)

    def _scenario(
        self, check: str, title: str, path: Path, steps: Callable[[], None], seconds: float = 0.0
    ) -> Scenario:
        title = f"{title}, sensors {'-'.join(map(str, path))}"
        return self._machine.scenario(check, title, steps, seconds + 4 * self._step)

    def _short_scenarios(self) -> Iterator[Scenario]:
        for sensor in sorted(self._paths[0]):
            yield self._scenario("single-sensor", "one sensor", (sensor,), partial(self._wrong, (sensor,)))
        for path in self._paths:
            yield self._scenario("valid-passage", "a passage", path, partial(self._passage, path, self._quick))
            if math.isfinite(self._discrepancy):
                late = self._discrepancy + self._margin(self._discrepancy)
                yield self._scenario("discrepancy", "a late sensor", path, partial(self._late, path, late), late)
            for index in (0,) if self._bench.by_hand else (0, 1):
                # SF_MutingSeq ends its muting with the third sensor, and takes no notice of the first two.
                ending = path[2] if self._sequential else path[index]
                title = f"sensor {ending} goes free"
                yield self._scenario("muting-end", title, path, partial(self._goes_free, path, ending))
                title = f"sensor {path[index]} drops and returns"
                yield self._scenario("rearm", title, path, partial(self._returns, path, path[index]))

    def _fine_scenarios(self) -> Iterator[Scenario]:
        """Those that need closer timing than a hand has."""
        for path in self._paths:
            yield self._scenario("single-sensor", "the field first", path, partial(self._field_first, path), 1.0)
            yield self._scenario("single-sensor", "one sensor left", path, partial(self._one_left, path))
            if math.isfinite(self._discrepancy):
                pairs = 2 if len(path) == 4 and not self._sequential else 1
                room = (self._longest - 10 * self._step - self._machine.beat) / pairs
                inside = min(
                    max(self._discrepancy - self._margin(self._discrepancy), self._quick), max(room, self._quick)
                )
                slow = partial(self._passage, path, inside)
                yield self._scenario("valid-passage", "a slow passage", path, slow, pairs * inside)
                far = 2 * self._discrepancy + self._machine.beat
                yield self._scenario("discrepancy", "a very late sensor", path, partial(self._late, path, far), far)
            if len(path) == 4 and not self._sequential:
                for ending in path[2:]:
                    title = f"sensor {ending} goes free"
                    yield self._scenario("muting-end", title, path, partial(self._goes_free, path, ending))
                late_exit = partial(self._late_exit, path)
                yield self._scenario("discrepancy", "a late exit sensor", path, late_exit, self._discrepancy)
        for path in (self._paths[0], self._paths[-1]):
            long = partial(self._passage, path, self._quick, lasting=True)
            yield self._scenario("valid-passage", "a long passage", path, long, self._longest)
        path = self._paths[0]
        yield self._scenario("muting-timeout", "a load that stays", path, partial(self._timeout, path), self._longest)
        path = self._paths[-1]
        yield self._scenario(
            "muting-timeout", "the field after the time", path, partial(self._expired, path), self._longest
        )

    def _optional_scenarios(self) -> Iterator[Scenario]:
        for path in self._paths if len(self._paths[0]) == 4 else ():
            for wrong in ((path[0], path[2]), *([(path[1], path[0])] if self._sequential else [])):
                yield self._scenario("sequence", "a wrong order", wrong, partial(self._wrong, wrong))
        for path in self._forbidden:
            yield self._scenario("sequence", "the wrong direction", path[:2], partial(self._wrong, path[:2]))
        if self._bench.can("muting_enable"):
            for path, late in [*((path, False) for path in self._paths), (self._paths[0], True)]:
                yield self._scenario("muting-enable", "not enabled", path, partial(self._disabled, path, late))
        if self._bench.can("override"):
            path, longest = self._paths[0], self._test.limits.get("max_override_time")
            for _ in range(1 if self._bench.by_hand else 3):
                yield self._scenario("override", "override released", path[:1], partial(self._override, path, None))
            if longest:
                yield self._scenario(
                    "override", "override held", path[:1], partial(self._override, path, longest), longest
                )
            yield self._machine.scenario("override", "override with no load", self._empty_override, 1.0)

    def _cover(self, sensor: int, covered: bool = True, say: str | None = None) -> None:
        self._bench.put({f"sensor_{sensor}": covered}, say)

    def _field(self, clear: bool) -> None:
        self._bench.put({"curtain_clear": clear})

    def _pair(self, sensors: Path, apart: float) -> float:
        """Cover two sensors in time. Return a moment just before the first."""
        bench, (first, second) = self._bench, sensors[:2]
        if bench.by_hand:
            within = f"within {show_duration(self._discrepancy)}" if math.isfinite(self._discrepancy) else "then"
            self._cover(first, say=f"With test pieces, cover sensor {first} and, {within}, sensor {second}.")
            began = bench.now()
            self._cover(second, say=f"Now sensor {second}.")
        else:
            began = bench.now()
            self._cover(first)
            bench.wait_until(began + apart)
            self._cover(second)
        bench.wait(self._step)
        return began

    def _hand_over(self, path: Path, apart: float) -> None:
        """With four sensors, the load reaches the exit pair and leaves the entry pair."""
        if len(path) == 4:
            self._pair(path[2:], self._quick if self._sequential else apart)
            for sensor in path[:2]:
                self._cover(sensor, False)
                self._bench.wait(self._step / 2)

    def _passage(self, path: Path, apart: float, *, lasting: bool = False) -> None:
        began = self._pair(path, apart)
        self._field(False)
        self._bench.wait(2 * self._step)
        if not self._bench.by_hand and apart == self._quick:  # a load with a gap in it
            self._field(True)
            self._bench.wait(self._step)
            self._field(False)
        self._hand_over(path, apart)
        self._bench.wait(self._step / 2)
        if lasting:
            self._bench.wait_until(
                began + self._longest - self._margin(self._longest) - self._machine.beat - self._step
            )
        self._field(True)
        for sensor in path[-2:]:
            self._bench.wait(self._step / 2)
            self._cover(sensor, False)
        self._bench.wait(2 * self._machine.beat)

    def _wrong(self, sensors: Path) -> None:
        for sensor in sensors:
            self._cover(sensor, say=None if sensor == sensors[0] else f"Cover sensor {sensor} as well.")
            self._bench.wait(self._quick)
        self._machine.demand()

    def _late(self, path: Path, apart: float) -> None:
        self._cover(path[0])
        self._bench.tell("Wait, and change nothing.")
        self._bench.wait(apart)
        self._cover(path[1], say=f"Cover sensor {path[1]} as well.")
        self._bench.wait(self._step)
        self._machine.demand()

    def _late_exit(self, path: Path) -> None:
        self._pair(path, self._quick)
        self._field(False)
        self._cover(path[2])
        self._bench.wait(self._discrepancy + self._margin(self._discrepancy))
        self._cover(path[3])
        self._bench.wait(self._step)
        self._cover(path[0], False)
        self._machine.expect_stop()

    def _goes_free(self, path: Path, sensor: int) -> None:
        self._pair(path, self._quick)
        self._field(False)
        self._bench.wait(2 * self._step)
        if sensor in path[2:]:
            self._hand_over(path, self._quick)
        self._cover(sensor, False, f"Leave the test rod in, and uncover sensor {sensor}.")
        self._machine.expect_stop()
        if not self._bench.by_hand:  # coming back must not bring the output back
            self._cover(sensor)
            self._bench.wait(2 * self._machine.beat)

    def _returns(self, path: Path, sensor: int) -> None:
        self._pair(path, self._quick)
        self._cover(sensor, False)
        self._bench.wait(min(self._machine.beat, self._discrepancy / 2))
        self._cover(sensor, say=f"Cover sensor {sensor} again.")
        self._bench.wait(self._step)
        self._machine.demand()

    def _one_left(self, path: Path) -> None:
        self._pair(path, self._quick)
        self._hand_over(path, self._quick)
        self._cover(path[-2], False)
        self._bench.wait(self._step)
        self._machine.demand()

    def _field_first(self, path: Path) -> None:
        """Someone is in the field as the second sensor comes. That must not mute, then or after a reset."""
        self._cover(path[0])
        self._bench.wait(self._quick / 2)
        self._field(False)
        self._bench.wait_for(lambda: not self._machine.running(), self._quick * 1.5)
        self._cover(path[1])
        self._machine.expect_stop()
        self._machine.clear()
        self._bench.wait(self._machine.beat)
        if self._machine.reset(2 * self._machine.beat):
            self._bench.wait(self._step)
            self._machine.demand()

    def _timeout(self, path: Path, *, blink: bool = False) -> None:
        self._pair(path, self._quick)
        expiry = self._bench.now() - self._step + self._longest
        self._field(False)
        self._bench.tell(f"Leave everything as it is for {show_duration(self._longest)}.")
        if blink:  # must not start the timer again
            self._bench.wait_until(expiry - self._longest / 2)
            self._field(True)
            self._bench.wait(self._step)
            self._field(False)
        self._bench.wait_until(expiry - self._quick - self._machine.beat)
        self._bench.wait_for(lambda: not self._machine.running(), self._quick + 4 * self._machine.beat)
        self._bench.wait_until(expiry + 1.5 * self._machine.beat)

    def _expired(self, path: Path) -> None:
        self._pair(path, self._quick)
        self._bench.wait(self._longest + self._machine.beat)
        self._machine.demand()

    def _disabled(self, path: Path, late: bool) -> None:
        self._bench.put({"muting_enable": False})
        self._bench.wait(self._machine.beat)
        self._pair(path, self._quick)
        if late:
            self._bench.put({"muting_enable": True})
            self._bench.wait(self._step)
        self._machine.demand()

    def _override(self, path: Path, longest: float | None) -> None:
        """A load is stuck in the field on one sensor, and is driven clear."""
        bench, machine = self._bench, self._machine
        self._wrong(path[:1])
        bench.put({"override": True})
        began = bench.now()
        most = self._test.limits.get("max_override_time", math.inf)
        bench.wait_for(machine.running, min(2.0, most / 3))
        if longest:
            bench.wait_until(began + longest - machine.beat)
            bench.wait_for(lambda: not machine.running(), 4 * machine.beat)
            bench.wait_until(began + longest + 1.5 * machine.beat)
        else:
            bench.wait(min(machine.beat, most / 4))
        bench.put({"override": False})
        machine.expect_stop()

    def _empty_override(self) -> None:
        self._machine.demand()
        self._bench.put({"override": True})
        self._machine.dwell()
        self._bench.put({"override": False})
        self._machine.expect_stop()
