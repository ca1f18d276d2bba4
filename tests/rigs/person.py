"""A person who does a guided test at a simulated machine, in its own time."""

import random
from dataclasses import replace

from plcsafety.runs.connected_rig import connect_rig
from plcsafety_rigs.bench.interrupts import Interrupts
from plcsafety_rigs.bench.runner import Setup, run_test
from plcsafety_rigs.guided.loop import GuidedLoop, OperatorInterface
from plcsafety_rigs.procedure import procedure_of
from plcsafety_simulators.traits import Traits


class Person:
    """Takes `reaction` seconds over each move, and with the chance `slips` dawdles, hurries or leaves one out."""

    def __init__(self, test, act, reaction=1.0, slips=0.0, seed=0, in_order=True, patience=200):
        self._patience = patience
        self.operator = OperatorInterface(self._show, self._look)
        self._procedure, self._test, self._act = procedure_of(test), test, act
        self._reaction, self._slips, self._dice, self._in_order = reaction, slips, random.Random(seed), in_order
        self.shown, self.now, self._values, self._due = [], 0.0, {}, 0.0
        self.shown_at = []
        self._loop_is_bridged = False
        self._output_was_on = False
        self._work = self._working()

    def _show(self, progress):
        self.shown.append(progress)
        self.shown_at.append(self.now)

    def _look(self, now, values):
        self.now, self._values = now, values
        if "feedback_time" in self._test.limits:
            self._act_as_contactors()
        if now > self._patience:
            self.operator.request = "finish"
        if now >= self._due and self.shown:
            self._due = now + next(self._work)

    def _act_as_contactors(self):
        """The machine's contactors work a timed loop, and the person changes it only for a step that says so."""
        is_on = bool(self._values.get("output_on"))
        if is_on != self._output_was_on and not self._loop_is_bridged:
            self._act({"feedback_closed": not is_on})
        self._output_was_on = is_on

    def _move(self, values, seconds=None):
        if values := {role: value for role, value in values.items() if self._values.get(role, value) != value}:
            yield self._reaction * self._dice.uniform(0.8, 1.2) if seconds is None else seconds
            self._act(values)
            yield 0.0

    def _to_rest(self):
        not_by_hand = self._procedure.vocabulary.not_by_hand
        rest = {role: value for role, value in self._procedure.idle.items() if role not in not_by_hand}
        if "feedback_time" in self._test.limits and self._is_running():
            del rest["feedback_closed"]
        resets = [role for role in self._procedure.vocabulary.resets if role in self._values]
        yield from self._move({role: False for role in (*resets, "override") if role in rest})
        if "channel_1" in self._values and not self._is_running():
            yield from self._move({"channel_1": False, "channel_2": False})
        yield from self._move(rest)
        yield 0.5
        if resets and not self._is_running():
            yield from self._move(dict.fromkeys(resets, True))
            yield from self._move(dict.fromkeys(resets, False), 0.5)
            yield 0.5

    def _is_running(self):
        return all(self._values.get(role, True) for role in self._procedure.running(self._test))

    def _working(self):
        while True:
            yield from self._to_rest()
            progress = self.shown[-1]
            left = [stage for stage in progress.steps if not stage.is_finished and stage.step.variants]
            if not left:
                self.operator.request = None if progress.is_complete else "finish"
                yield 5.0
                continue
            stage = left[0] if self._in_order else self._dice.choice(left)
            self.operator.chosen_step = stage.number
            yield 2 * self._reaction  # to read it
            yield from self._attempt(stage.step)
            self._loop_is_bridged = False

    def _attempt(self, step):
        way, times = step.variants[0], []
        slip = self._dice.randrange(len(way)) if self._dice.random() < self._slips else None
        for number, move in enumerate(way):
            gone = self.now - times[-1 if move.since is None else move.since] if times else 0.0
            seconds = max(self._reaction * self._dice.uniform(0.8, 1.2), 1.3 * move.after + 0.3 - gone)
            seconds = min(seconds, max(move.within - gone, 0) * 0.6)
            # Two contacts of one button move together.
            twins = [m for m in way[number : number + 2] if m.role.startswith("channel") and m.value == move.value]
            is_reset = move.role in self._procedure.vocabulary.resets
            ends_the_wait = (is_reset and move.value) or (move.role, move.value) == ("operator_inside", False)
            if move.after and (ends_the_wait or (is_reset and "reset-edge" in step.checks)):
                seconds = max(seconds, step.wait + 0.8)
            if number == slip:
                seconds = self._dice.choice((0.0, 3 * seconds, 6 * seconds, None))
            if move.role == "feedback_closed" and "feedback_time" in self._test.limits:
                yield 0.5  # until the contactors have dropped out
            if seconds is not None:
                yield from self._move({m.role: m.value for m in (twins if move in twins else [move])}, seconds)
            times.append(self.now)
            if "feedback-stuck" in step.checks and move.value:
                self._loop_is_bridged = True
        yield 0.0 if is_reset and move.value else max(step.wait + 0.5, self._reaction)


class Script(Person):
    """Makes these changes, each so many seconds after the last, and then finishes."""

    def __init__(self, test, act, changes):
        super().__init__(test, act)
        self._changes = changes

    def _working(self):
        for seconds, values in self._changes:
            yield seconds
            self._act(values)
        yield 3.0
        self.operator.request = "finish"
        yield 99.0


def by_hand(project, name="it", traits=None, who=Person, **manner):
    """The outcome, and the person who did it."""
    test = project.tests[name]
    sources = {**test.observe, **test.drive}
    test = test.model_copy(update={"drive": {}, "observe": sources})
    project = replace(project, tests={name: test})
    with connect_rig(project, {}, "guided", project.devices, (), [name], traits or Traits()) as site:
        person = who(test, lambda values: site.plant.act({sources[r]: v for r, v in values.items()}), **manner)
        setup = Setup("guided", site.clock, Interrupts(), guided_loop=GuidedLoop(person.operator))
        return run_test(project, name, site.connections, setup), person
