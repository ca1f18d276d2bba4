import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, CannotGoOn, Scenario
from plcsafety_rigs.procedures.common.restart import RESTART, RestartInterlock
from plcsafety_rigs.procedures.common.sources import MANUAL_RESET
from plcsafety_rigs.procedures.monitored_stop.criteria import MONITORED_STOP
from plcsafety_rigs.procedures.monitored_stop.rule import BOTH_INSIDE
from plcsafety_rigs.procedures.monitored_stop.spec import SPEC, axes_among
from plcsafety_rigs.rules.requirements import OutputRequirement, Prohibition
from plcsafety_rigs.rules.rule import Rule
from plcsafety_rigs.rules.settings import Settings
from plcsafety_rigs.sequences.generator import InputSequence, Means, SequenceGenerator, title_of

_LONG_HOLD = 5.0
_LONGEST_WATCH = 60.0  # for a robot that creeps, but has not yet left its tolerance
_RESUME_PATIENCE = 5.0


def scenarios(bench: Bench, test: Test) -> Iterator[Scenario]:
    return _RobotStimulus(bench, test).scenarios()


def _rule_of_entries(settings: Settings, *, needs_reset: bool) -> Rule:
    """The rule as far as the rig can change its inputs: who is inside, and reset. It only plans sequences."""
    inside = Prohibition(
        when=RESTART.is_in("demand"), check="stop-on-entry", text="both were inside", source=MONITORED_STOP, demand=True
    )
    waiting = Prohibition(
        when=~RESTART.is_in("enabled"), check="resume", text="no new reset had been given", source=MANUAL_RESET
    )
    return Rule(
        spec=SPEC,
        inputs=list(settings.roles),
        machines=[RestartInterlock(is_manual=needs_reset).machine(~BOTH_INSIDE)],
        outputs=[OutputRequirement("moving", settings.limit("stop_time"), [inside, waiting])],
    )


class _RobotStimulus:
    def __init__(self, bench: Bench, test: Test) -> None:
        self._bench, self._test = bench, test
        self._stop_time: float = test.limits["stop_time"]
        self._limit: float = test.limits["standstill_speed"]
        self._beat = 1.25 * test.limits["response_time"] + 2 * bench.lag
        self._hold = self._stop_time + 2 * self._beat

    def scenarios(self) -> Iterator[Scenario]:
        bench = self._bench
        yield self._scenario("continues-outside", "the operator alone", self._operator_alone)
        for number in (1, 2, 3):
            long = number == 1
            entry = partial(self._operator_enters, long=long)
            yield self._scenario("stop-on-entry", f"the operator enters, {number} of 3", entry, long * _LONG_HOLD)
            robot = partial(self._robot_enters, long=long)
            yield self._scenario("robot-entry", f"the robot enters, {number} of 3", robot, long * _LONG_HOLD)
        yield self._scenario("stop-on-entry", "the operator steps out and back in", self._back_in, self._hold)
        for seconds in (self._beat, (self._beat + self._stop_time) / 2) if self._stop_time > self._beat else ():
            brief = partial(self._brief_visit, seconds)
            yield self._scenario("stop-on-entry", f"the operator steps in for {show_duration(seconds)}", brief)
        pushes = list(self._pushes()) if self._test.stop_category == 2 and bench.can("disturbance") else []
        if bench.can("reset") and (self._test.resume == "manual" or self._test.stop_category < 2):
            returns = partial(self._returns_before_reset, pushes[0][1] if pushes else None)
            yield self._scenario("standstill-held", "the operator returns before a reset", returns, 3 * self._hold)
        yield from self._stories(tripped_by=None)
        if pushes and bench.can("reset"):
            yield from self._stories(tripped_by=pushes[0][1])
        for number, (title, speed, seconds) in enumerate(pushes if bench.can("reset") else pushes[:1]):
            stay = _LONG_HOLD / 2 if number == 0 else 0.0
            yield self._scenario("motion-trips", title, partial(self._push, speed, seconds, stay), seconds + stay)

    def _stories(self, tripped_by: float | None) -> Iterator[Scenario]:
        """Of the rule, the rig can change who is inside, and reset. Over those it is a guard's restart interlock."""
        waits = tripped_by is not None or self._test.resume == "manual" or self._test.stop_category < 2
        rest = {role: False for role in ("operator_inside", "robot_inside", "reset") if self._bench.can(role)}
        if "robot_inside" not in rest:
            return
        rule = _rule_of_entries(Settings(SPEC, self._test, rest), needs_reset=waits)
        tour = SequenceGenerator(
            rule, Means(list(rest), self._hold, "reset" if waits else None, needs_running=["robot_inside"])
        )

        def played(story: InputSequence) -> Scenario:
            title = title_of(story) + ", with a trip" * (tripped_by is not None)
            scenario = self._scenario("", title, partial(self._play, tour, story, tripped_by), tour.seconds(story) / 3)
            return scenario.with_shorter(lambda: map(played, tour.shorter(story)), len(story))

        yield from map(played, tour.stories())
        yield from map(played, tour.random_sequences(*self._bench.exploring) if tripped_by is None else ())

    def _play(self, tour: SequenceGenerator, story: InputSequence, tripped_by: float | None) -> None:
        bench = self._bench
        self._place_robot(False)
        for (role, value), (before, after) in zip(story, pairwise(tour.follow(story)), strict=True):
            if role == "robot_inside" and not self._moving():
                break
            bench.put({role: bool(value)})
            if before.running and not after.running:
                self._come_to_rest()
                if tripped_by is not None:
                    self._force(tripped_by, 0.0)
            elif after.running and not before.running:
                if bench.wait_for(self._moving, _RESUME_PATIENCE):
                    self._reach_full_speed()
            else:
                bench.wait(max(0.3, self._beat) if role == "reset" else 2 * self._beat)
                if self._moving() and not after.running and not tour.is_banned(after.config):
                    self._reach_full_speed()
        if bench.can("reset") and bench.value("reset"):
            bench.put({"reset": False})
            bench.wait(2 * self._beat)
        self._leave()

    def _press_reset(self) -> None:
        self._bench.put({"reset": True})
        self._bench.wait(max(0.3, self._beat))
        self._bench.put({"reset": False})

    def _brief_visit(self, seconds: float) -> None:
        self._enter()
        self._bench.wait(seconds)
        self._bench.put({"operator_inside": False})
        self._bench.wait_for(lambda: not self._moving(), self._hold)
        self._resume(waiting=True)

    def _pushes(self) -> Iterator[tuple[str, float, float]]:
        """Only just too fast, so that the position monitor cannot cover for a dead speed monitor."""
        signal = self._bench.signal("disturbance")
        steps = [signal.step, self._bench.signal("speed").step]
        over = max(1.2 * self._limit, self._limit + 2 * max(steps))
        signs = (1, -1) if signal.type not in ("uint", "udint", "ulint") else (1 if signal.scale > 0 else -1,) * 2
        for speed in (signs[0] * over, signs[1] * over, signs[0] * 4 * over):
            yield f"forced motion at {speed:g} mm/s", speed, 0.0
        if self._bench.has("position"):
            slow = 0.6 * self._limit
            for sign in signs:
                seconds = min(self._test.limits["standstill_tolerance"] / slow, _LONGEST_WATCH)
                yield f"forced drift at {sign * slow:g} mm/s", sign * slow, seconds

    def _scenario(self, check: str, title: str, steps: Callable[[], None], seconds: float = 0.0) -> Scenario:
        def run() -> None:
            self._start()
            steps()

        return Scenario(check, title, 4 * self._hold + seconds, run)

    def _moving(self) -> bool:
        return abs(self._bench.value("speed")) > self._limit

    def _powered(self) -> bool:
        return bool(self._bench.value("drive_power"))

    def _start(self) -> None:
        self._bench.put({"operator_inside": False})
        for _ in range(3):
            self._reach_full_speed()
            if self._moving():  # and not only still braking
                return
            self._resume(waiting=False)
        if not self._moving():
            raise CannotGoOn(
                "the machine could not be started: the robot did not move after three attempts. Start its program, "
                "check the wiring of reset, and hold whatever else it needs under 'prepare'."
            )

    def _reach_full_speed(self) -> None:
        """The worst stop is the one from full speed."""
        for _ in range(40):
            if not self._moving():
                return
            speed = abs(self._bench.value("speed"))
            self._bench.wait(self._beat)
            if 0.9 * speed <= abs(self._bench.value("speed")) <= 1.01 * speed:
                return

    def _resume(self, *, waiting: bool) -> None:
        """With `waiting`, first leave time for what the robot should, or should not, do without a reset."""
        bench = self._bench
        needs_reset = self._test.resume == "manual" or not self._powered()
        if waiting and needs_reset:
            bench.wait(self._hold)
        elif bench.wait_for(self._moving, self._beat if needs_reset else max(_RESUME_PATIENCE, 3 * self._stop_time)):
            return
        if not self._moving() and bench.can("reset"):
            self._press_reset()
            bench.wait_for(self._moving, max(_RESUME_PATIENCE, 3 * self._stop_time))

    def _place_robot(self, inside: bool) -> None:
        self._bench.put({"robot_inside": inside})
        self._bench.wait(self._beat)

    def _operator_alone(self) -> None:
        self._place_robot(False)
        self._bench.put({"operator_inside": True})
        self._bench.wait(2 * self._hold)
        self._bench.put({"operator_inside": False})

    def _come_to_rest(self) -> None:
        began = self._bench.now()
        self._bench.wait_for(lambda: not self._moving(), 2 * self._hold)
        if self._test.stop_category < 2:
            self._bench.wait_for(lambda: not self._powered(), self._hold)
        self._bench.wait_until(began + self._hold)

    def _stand(self, *, long: bool) -> None:
        bench = self._bench
        self._come_to_rest()
        if long:
            rest, began = self._where(), bench.now()
            bench.wait(_LONG_HOLD)
            tolerance = self._test.limits.get("standstill_tolerance", 0.0)
            last = rest
            while math.dist(self._where(), last) > tolerance / 20 and bench.now() - began < _LONGEST_WATCH:
                last = self._where()
                if math.dist(last, rest) > 1.5 * tolerance:
                    break
                bench.wait(_LONG_HOLD / 2)
            if bench.can("reset"):  # it must count neither now nor when the operator has left
                self._press_reset()
                bench.wait(self._hold)
        self._leave()

    def _where(self) -> list[float]:
        return [self._bench.value(axis) for axis in axes_among(self._test.signals)]

    def _leave(self) -> None:
        self._bench.put({"operator_inside": False})
        self._resume(waiting=True)

    def _enter(self) -> None:
        self._place_robot(True)
        self._bench.wait(self._hold)
        self._bench.put({"operator_inside": True})

    def _operator_enters(self, *, long: bool) -> None:
        self._enter()
        self._stand(long=long)

    def _robot_enters(self, *, long: bool) -> None:
        self._place_robot(False)
        self._bench.put({"operator_inside": True})
        self._bench.wait(2 * self._beat)
        self._bench.put({"robot_inside": True})
        self._stand(long=long)

    def _back_in(self) -> None:
        self._enter()
        self._stand(long=False)
        self._bench.put({"operator_inside": True})
        self._stand(long=False)

    def _returns_before_reset(self, push: float | None) -> None:
        """The robot has never stopped for this visit, and must still stand, and still be monitored."""
        self._enter()
        self._come_to_rest()
        for inside in (False, True):
            self._bench.put({"operator_inside": inside})
            self._bench.wait(3 * self._beat)
        self._press_reset()
        self._bench.wait(self._hold)
        if push:
            self._force(push, 0.0)
        self._leave()

    def _push(self, speed: float, seconds: float, stay: float) -> None:
        self._enter()
        self._come_to_rest()
        self._force(speed, seconds)
        self._bench.wait(stay)  # its power must stay off, and it must not sag
        self._leave()

    def _force(self, speed: float, seconds: float) -> None:
        bench = self._bench
        if not self._moving():  # a robot that has not stopped is not pushed as well
            bench.wait(self._stop_time / 2)
            bench.put({"disturbance": speed})
            bench.wait_for(lambda: not self._powered(), 1.3 * seconds + 4 * self._beat)
            bench.put({"disturbance": 0.0})
            bench.wait_for(lambda: not self._moving(), self._hold)
            bench.wait(2 * self._beat)
