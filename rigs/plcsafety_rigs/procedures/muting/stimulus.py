import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import Guarded, without_pulse_limits
from plcsafety_rigs.procedures.common.stimulus import first_start, plain_stops, restarts
from plcsafety_rigs.procedures.muting.layout import Path, SensorLayout, first_sensor_is, sensor
from plcsafety_rigs.procedures.muting.rule import (
    FIELD_CLEAR,
    IS_MUTED,
    MUTING,
    muting_enabled,
    override_held,
    override_is,
    rule,
)
from plcsafety_rigs.procedures.muting.spec import SPEC
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.sequences.deviations import Bypass, deviations

_SLOW = 0.65  # of discrepancy_time, for a passage that is slow and still owed
_BESIDES = 300.0  # seconds that a test may take beyond its two waits for max_muting_time


def budget(test: Test) -> float:
    return float(2 * test.limits["max_muting_time"] + _BESIDES)


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    return _MutingStimulus(bench, test).scenarios()


def _being_muted(settings: Settings, way: SensorLayout) -> Bypass:
    on_the_way = MUTING.is_in("free", "entering", "muted", "handing over", "leaving")
    undisturbed = FIELD_CLEAR & muting_enabled(settings) & ~override_held(settings)
    facets = [first_sensor_is(3, 4), *map(sensor, way.numbers)]
    phases = [first_sensor_is(3, 4), MUTING.is_in("muted"), way.entry_sensor_covered]
    handed_over = [MUTING.is_in("leaving") & ~way.entry_sensor_covered] * way.has_exit_pair
    return Bypass(
        IS_MUTED, "curtain_clear", on_the_way & undisturbed, facets, [IS_MUTED, *handed_over], "max_muting_time", phases
    )


class _MutingStimulus:
    def __init__(self, bench: Bench, test: Test) -> None:
        roles = [role for role in SPEC.vocabulary.inputs if bench.has(role)]
        self._bench, self._test, self._way = bench, test, SensorLayout(test)
        self._settings = settings = Settings(SPEC, test, roles)
        self._discrepancy, self._longest = settings.limit("discrepancy_time"), settings.limit("max_muting_time")
        self._machine = machine = Guarded(
            bench,
            test,
            rule(without_pulse_limits(settings)),
            ("curtain_clear",),
            may_rest=~IS_MUTED,
            starts=override_is(settings, "active"),
            pace=min(self._longest / 16, self._discrepancy / 4),
        )
        self._step, self._quick = machine.step, min(machine.step, self._discrepancy / 3)

    def scenarios(self) -> Iterator[Scenario]:
        """Those that wait for max_muting_time come last, and only two of them are a must."""
        machine, paths = self._machine, self._way.paths
        yield from first_start(machine)
        yield from plain_stops(machine, "unmuted-stop")
        yield from restarts(machine)
        yield from self._for_each_sensor()
        yield from self._wrong_ways()
        yield from self._overrides()
        yield from machine.stories(deviations(machine.tour, _being_muted(self._settings, self._way)))
        for path in dict.fromkeys((paths[0], paths[-1])) if self._way.is_sequential else ():
            shuffles = partial(self._shuffles, path)
            yield self._scenario(
                "muting-timeout", "a load that backs off the exit", path, shuffles, self._longest, optional=True
            )
        for path, lingers in ((paths[0], False), (paths[-1], True)):
            stays, cycles = partial(self._timeout, path, lingers=lingers), 2 + 2 * len(machine.controls) * (not lingers)
            yield self._scenario(
                "muting-timeout", "a load that stays", path, stays, self._longest + machine.cycle * cycles
            )

    def _scenario(
        self,
        check: str,
        title: str,
        path: Path,
        steps: Callable[[], None],
        seconds: float = 0.0,
        *,
        optional: bool = False,
    ) -> Scenario:
        title = f"{title}, sensors {'-'.join(map(str, path))}"
        return self._machine.scenario(check, title, steps, seconds + 2 * len(path) * self._step, optional=optional)

    def _for_each_sensor(self) -> Iterator[Scenario]:
        way, machine = self._way, self._machine
        for number in way.numbers:
            yield self._scenario("single-sensor", "one sensor", (number,), partial(self._wrong, (number,)))
        ended: set[int] = set()
        for path in way.paths:
            first = path is way.paths[0]
            passage = partial(self._passage, path, self._quick)
            yield self._scenario("valid-passage", "a passage", path, passage, 2 * machine.beat, optional=not first)
            if math.isfinite(self._discrepancy):
                late = self._discrepancy + machine.margin(self._discrepancy)
                yield self._scenario("discrepancy", "a late sensor", path[:2], partial(self._late, path, late), late)
                for role in machine.controls if first else ():
                    fidgets = partial(self._late, path, late, [role])
                    yield self._scenario("discrepancy", f"a late sensor and {role}", path[:2], fidgets, late)
            for number in sorted({*way.holding_sensors(path)} - ended):
                yield self._scenario(
                    "muting-end", f"sensor {number} goes free", path, partial(self._goes_free, path, number)
                )
                ended.add(number)
            if first:
                title, returns = f"sensor {path[0]} drops and returns", partial(self._returns, path, path[0])
                yield self._scenario("rearm", title, path[:2], returns)
            if math.isfinite(self._discrepancy) and path in (way.paths[0], way.paths[-1]):
                pairs = 2 if way.has_exit_pair and not way.is_sequential else 1
                apart = max(min(_SLOW * self._discrepancy, (0.7 * self._longest - 8 * self._step) / pairs), self._quick)
                slow = partial(self._passage, path, apart)
                yield self._scenario("valid-passage", "a slow passage", path, slow, pairs * apart, optional=True)

    def _wrong_ways(self) -> Iterator[Scenario]:
        way, path = self._way, self._way.paths[0]
        wrongs = [(path[0], path[2]), *(each[:2] for each in way.forbidden_paths)] if way.has_exit_pair else []
        for wrong in wrongs + [(each[1], each[0]) for each in way.paths if way.is_sequential]:
            yield self._scenario(
                "sequence", "a wrong order", wrong, partial(self._wrong, wrong), optional=wrong != wrongs[0]
            )
        if self._bench.can("muting_enable"):
            yield self._scenario("muting-enable", "not enabled", path[:2], partial(self._disabled, path))

    def _overrides(self) -> Iterator[Scenario]:
        if self._bench.can("override"):
            path, longest = self._way.paths[0][:1], self._test.limits.get("max_override_time")
            yield self._scenario(
                "override", "override released", path, partial(self._override, path, None), self._machine.cycle
            )
            if longest:
                yield self._scenario("override", "override held", path, partial(self._override, path, longest), longest)
                if others := [role for role in self._machine.controls if role != "override"]:
                    fidgets = partial(self._override, path, longest, [*others, "curtain_clear"])
                    yield self._scenario("override", "override held, and more", path, fidgets, longest, optional=True)
            yield self._machine.scenario("override", "override with no load", self._empty_override, self._machine.cycle)

    def _cover(self, number: int, covered: bool = True) -> None:
        self._machine.put({f"sensor_{number}": covered})

    def _field(self, clear: bool) -> None:
        self._machine.put({"curtain_clear": clear})
        self._machine.watch(self._step)

    def _pair(self, sensors: Path, apart: float) -> float:
        """Cover two sensors in time. Return when the second was."""
        bench, (first, second) = self._bench, sensors[:2]
        self._cover(first)
        self._machine.watch(apart)
        self._cover(second)
        covered = bench.now()
        self._machine.watch(self._step)
        return covered

    def _hand_over(self, path: Path, apart: float) -> None:
        """With four sensors, the load reaches the exit pair and leaves the entry pair."""
        if self._way.has_exit_pair:
            self._pair(path[2:], self._quick if self._way.is_sequential else apart)
            self._uncover(path[:2])

    def _uncover(self, sensors: Path) -> None:
        for number in sensors:
            self._cover(number, False)
            self._machine.watch(self._step)

    def _passage(self, path: Path, apart: float) -> None:
        self._pair(path, apart)
        self._field(False)
        self._machine.watch(self._machine.beat)
        if apart == self._quick and self._longest > 24 * self._step:  # a load with a gap
            self._field(True)
            self._field(False)
        self._hand_over(path, apart)
        self._field(True)
        self._uncover(path[-2:])
        self._machine.watch(self._machine.beat)

    def _wrong(self, sensors: Path) -> None:
        for number in sensors:
            self._cover(number)
            self._machine.watch(self._quick)
        self._machine.demand()

    def _late(self, path: Path, apart: float, meanwhile: Sequence[str] = ()) -> None:
        self._cover(path[0])
        began = self._bench.now()
        self._machine.toggle_halfway(meanwhile, began + self._discrepancy)
        self._machine.watch(began + apart - self._bench.now())
        self._cover(path[1])
        self._machine.watch(self._step)
        self._machine.demand()

    def _goes_free(self, path: Path, number: int) -> None:
        self._pair(path, self._quick)
        self._field(False)
        if number in path[2:]:
            self._hand_over(path, self._quick)
        self._cover(number, False)
        self._machine.expect_stop()

    def _returns(self, path: Path, number: int) -> None:
        self._pair(path, self._quick)
        self._uncover((number,))
        self._cover(number)
        self._machine.watch(self._step)
        self._machine.demand()

    def _timeout(self, path: Path, *, lingers: bool) -> None:
        """The timer must run whatever the field and the controls do, and whichever pair holds the muting."""
        machine = self._machine
        controls = [] if lingers else [role for role in machine.controls if self._leaves_it_muted(path, role)]
        expiry = self._pair(path, self._quick) + self._longest
        if lingers:
            machine.watch_until(expiry - 0.7 * self._longest)
        self._field(False)
        if lingers:
            self._hand_over(path, self._quick)
        else:
            machine.watch_until(expiry - 0.6 * self._longest)
            self._field(True)
            self._field(False)
            machine.toggle_halfway(controls, expiry - 0.2 * self._longest)
        machine.watch_until(expiry + 2 * machine.beat)
        holding = path[-2:] if lingers else path[:2]
        for number in (None, holding[lingers]):  # the same load must not be muted anew
            self._field(True)
            if number:
                self._uncover((number,))
                self._cover(number)
                machine.watch(self._step)
            if machine.reset(2 * machine.beat):
                machine.watch(self._step)
                machine.demand()

    def _leaves_it_muted(self, path: Path, role: str) -> bool:
        """A controller may end the muting at a control, and that would hide its timer."""
        machine = self._machine
        self._pair(path, self._quick)
        self._field(False)
        machine.toggle(role)
        machine.watch(machine.beat)
        runs = machine.running()
        machine.start()
        return runs

    def _shuffles(self, path: Path) -> None:
        expiry = self._pair(path, self._quick) + self._longest
        self._machine.watch_until(expiry - self._longest / 2)
        self._cover(path[2])
        self._machine.watch(self._step)
        self._uncover(path[2:3])
        self._field(False)
        self._machine.watch_until(expiry + 2 * self._machine.beat)

    def _disabled(self, path: Path) -> None:
        self._machine.put({"muting_enable": False})
        self._machine.watch(self._machine.beat)
        self._pair(path, self._quick)
        self._machine.demand()

    def _override(self, path: Path, longest: float | None, meanwhile: Sequence[str] = ()) -> None:
        """A load is stuck in the field on one sensor, and is driven clear."""
        machine = self._machine
        self._wrong(path)
        machine.put({"override": True})
        began = self._bench.now()
        most = self._test.limits.get("max_override_time", math.inf)
        machine.watch(min(2.0, most / 3), machine.running)
        machine.toggle_halfway(meanwhile, began + most)
        machine.watch_until(
            began + longest + 2 * machine.beat if longest else self._bench.now() + min(machine.beat, most / 4)
        )
        machine.put({"override": False})
        machine.expect_stop()

    def _empty_override(self) -> None:
        self._machine.demand()
        self._machine.put({"override": True})
        self._machine.dwell()
        self._machine.put({"override": False})
        self._machine.expect_stop()
