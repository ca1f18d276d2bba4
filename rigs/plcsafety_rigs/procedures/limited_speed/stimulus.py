from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import Guarded
from plcsafety_rigs.procedures.common.stimulus import LONG_DWELL, LONG_PRESS
from plcsafety_rigs.procedures.limited_speed.rule import rule
from plcsafety_rigs.procedures.limited_speed.spec import SPEC
from plcsafety_rigs.rules.settings import Settings

_OVER, _UNDER = 1.08, 0.75  # of max_speed


class _Axis(Guarded):
    """The rig breaks the limit by forcing a speed on the axis, in the `direction` and by the `factor` that are set."""

    def __init__(self, bench: Bench, test: Test) -> None:
        roles = [role for role in SPEC.vocabulary.inputs if bench.can(role)]
        guard = test.model_copy(update={"restart": "manual" if "reset" in roles else "automatic"})
        super().__init__(bench, guard, rule(Settings(SPEC, test, roles)), ("within_limit",))
        self.settle: float = test.limits["settle_time"]
        self._deselects = False
        self.direction, self.factor, self._forced, self._is_within = 1, _OVER, 0.0, True

    def can(self, role: str) -> bool:
        return self.bench.can("disturbance") if role == "within_limit" else super().can(role)

    def value(self, role: str) -> bool:
        return self._is_within if role == "within_limit" else super().value(role)

    def _act(self, values: Mapping[str, bool]) -> None:
        super()._act({role: value for role, value in values.items() if role != "within_limit"})
        if (is_within := values.get("within_limit", self._is_within)) == self._is_within:
            return
        self._is_within = is_within
        if self.can("within_limit"):
            self.force(0.0) if is_within else self.bring_to(self.factor)

    def _is_too_fast(self) -> bool:
        return bool(abs(self.bench.value("speed")) > self.test.limits["max_speed"])

    def force(self, speed: float) -> None:
        self._forced = speed
        self.bench.put({"disturbance": speed})

    def target(self, factor: float) -> float:
        """One above the limit is so by at least two steps of the signals."""
        signals = self.bench.signal("disturbance"), self.bench.signal("speed")
        step = max((signal.step for signal in signals), default=0.0)
        limit = self.test.limits["max_speed"]
        return float(self.direction * (max(factor * limit, limit + 2 * step) if factor > 1 else factor * limit))

    def bring_to(self, factor: float) -> None:
        """The axis has a speed of its own, which the forced one may add to or replace."""
        target, limit = self.target(factor), self.test.limits["max_speed"]
        for _ in range(3):
            lacking = target - self.bench.value("speed")
            if not self.running() or (self._is_too_fast() if factor > 1 else abs(lacking) < limit / 10):
                return
            wanted = self._forced + lacking
            self.force(wanted if self.can_force(wanted) else 0.0)
            self.bench.wait_for(lambda: self._is_too_fast() or not self.running(), 2 * self.beat)

    def can_force(self, speed: float) -> bool:
        signal = self.bench.signal("disturbance")
        return signal.type not in ("uint", "udint", "ulint") or speed * signal.scale >= 0

    def _to_rest(self) -> None:
        if self._forced:
            self.force(0.0)
        self.direction, self.factor = 1 if not self.can("within_limit") or self.can_force(1) else -1, _OVER
        super()._to_rest()

    def _attempt(self, number: int, patience: float) -> bool:
        """A controller may want the function deselected before it takes a reset."""
        self._deselects |= number > 0
        self.put({"selected": not self._deselects})
        self.watch(self.beat * self._deselects)
        started = self.reset(patience)
        self.put({"selected": True})
        return started

    def start(self) -> None:
        was_settled = self.value("selected") and self.running()
        super().start()
        self.watch(self.beat if was_settled else self.settle + self.margin(self.settle))


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    axis = _Axis(bench, test)

    def scenario(check: str, title: str, steps: Callable[[_Axis], None], seconds: float = 0.0) -> Scenario:
        return axis.scenario(check, title, partial(steps, axis), axis.settle + seconds)

    yield scenario("works", "within the limit", _within, 2.0)
    if not axis.is_manual:
        yield scenario("overspeed", "too fast as it is selected, and no reset", _only_trip, 2 * LONG_DWELL)
        return
    yield scenario("overspeed", "too fast, and no reset", _stays_off, 2 * LONG_DWELL)
    yield scenario("reset-edge", "reset held from before", _held_reset, LONG_PRESS)
    if not axis.can("within_limit"):
        return
    for direction, factor in ((1, _OVER), (-1, _OVER), (1, 2.0)):
        if axis.can_force(direction):
            title = f"forced to {direction * factor:.0%} of max_speed"
            yield scenario("overspeed", title, partial(_too_fast, direction=direction, factor=factor))
    for meanwhile in ((), *([role] for role in axis.controls)):
        yield scenario(
            "overspeed", "too fast as it is selected", partial(_from_above, meanwhile=meanwhile), axis.settle
        )
    yield from axis.stories()


def _within(axis: _Axis) -> None:
    if axis.can("within_limit"):
        axis.bring_to(_UNDER)
    axis.watch(max(1.0, 3 * axis.beat))


def _too_fast(axis: _Axis, direction: int, factor: float) -> None:
    axis.direction, axis.factor = direction, factor
    axis.demand()
    axis.clear()
    axis.dwell()


def _stays_off(axis: _Axis) -> None:
    axis.demand()
    axis.clear()
    axis.dwell(LONG_DWELL)
    for selected in (False, True):
        axis.put({"selected": selected})
        axis.dwell(axis.settle + axis.beat)


def _only_trip(axis: _Axis) -> None:
    """Nothing will start it again, so this one tries the most: backwards, only just too fast, and from the start."""
    if axis.can("within_limit"):
        axis.direction = -1 if axis.can_force(-1) else 1
        lacking = axis.target(_OVER) - axis.bench.value("speed")
        axis.put({"selected": False})
        axis.watch(max(1.0, axis.settle))
        axis.force(lacking)
        axis.put({"selected": True})
        axis.watch(axis.settle + 2 * axis.beat)
    _stays_off(axis)


def _from_above(axis: _Axis, meanwhile: Sequence[str]) -> None:
    axis.put({"selected": False})
    axis.watch(max(1.0, axis.settle))
    axis.put({"selected": True})
    due = axis.bench.now() + axis.settle
    axis.watch(axis.settle / 4)
    axis.toggle_halfway(meanwhile, due - axis.settle / 4)
    # Its program may slow down by itself, so the rig keeps it fast.
    while axis.running() and axis.bench.now() < due + 2 * axis.beat:
        axis.put({"within_limit": False})
        axis.bring_to(2.0)
        axis.watch(axis.response / 4)
    axis.expect_stop()


def _held_reset(axis: _Axis) -> None:
    axis.put({"reset": True})
    axis.watch(axis.beat)
    axis.demand()
    axis.clear()
    axis.dwell(LONG_PRESS)
    axis.put({"reset": False})
    axis.watch(axis.beat)
