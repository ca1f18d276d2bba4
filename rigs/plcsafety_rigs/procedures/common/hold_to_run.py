"""A machine that runs only while a control is held."""

from collections.abc import Iterator, Mapping

from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Bench, Scenario
from plcsafety_rigs.procedures.common.machine import Guarded
from plcsafety_rigs.rules.rule import Rule


class Held(Guarded):
    """The rule's `rest` is the running machine, and `released` is where every start begins."""

    def __init__(self, bench: Bench, test: Test, rule: Rule, released: Mapping[str, bool], pace: float) -> None:
        self.released = released
        held = tuple(role for role in released if released[role] != rule.normal_inputs[role])
        super().__init__(bench, test.model_copy(update={"restart": "automatic"}), rule, held, pace=pace)
        self._needs_reset = False

    def release(self) -> None:
        """One by one, and what is held first, so that it never passes through a start."""
        for role in sorted(self.released, key=lambda role: role not in self.guard):
            if self.value(role) != self.released[role]:
                self.put({role: self.released[role]})
                self.watch(self.step)
        self.expect_stop()

    def ready(self) -> None:
        """Released, and with any lock-out ended."""
        self.release()
        if self._needs_reset:
            self.press_reset()
            self.watch(self.beat)

    def _to_rest(self) -> None:
        if self.can("reset") and self.value("reset"):
            self.put({"reset": False})
            self.watch(self.beat)

    def _attempt(self, number: int, patience: float) -> bool:
        self._needs_reset |= number > 0 and self.can("reset")
        self.ready()
        self.clear()
        return self.reset(patience)

    def start(self) -> None:
        if not all(self.value(role) == value for role, value in self.rest.items()):
            self._to_rest()
            self.release()
        super().start()

    def first_touch(self) -> Iterator[Scenario]:
        """Before its first start a controller is in states that it never sees again."""

        def run() -> None:
            self.dwell()
            for role in self.guard * (len(self.guard) > 1):
                self.put({role: True})
                self.watch(self.beat)
                self.release()

        yield Scenario("", "before the first start", 3 * self.cycle, run)
