"""What a rig plays to a matrix while a delayed effect has not gone off yet."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common.stop_delay import DelayedStop, has_time_for_steps
from plcsafety_rigs.procedures.common.timing import short_demand_lengths
from plcsafety_rigs.procedures.matrix.driver import MatrixDriver
from plcsafety_rigs.procedures.matrix.spec import crosses, limits_of_effects, other_resets

Attempt = tuple[str, Callable[[], None], float]  # its title, its steps, and about how many seconds they take


def attempts_during_delay(machine: MatrixDriver, test: Test) -> Iterator[Attempt]:
    """Each cause can have a delay of its own, so each is tried."""
    lag = machine.bench.lag
    limits = limits_of_effects(test)
    for cause in machine.causes:
        effects = crosses(test)[cause]
        limit = max((limits[effect] for effect in effects), default=0.0)
        for seconds in short_demand_lengths(limit, lag) if machine.is_manual else ():
            title = f"{cause} changed for only {show_duration(round(seconds, 3))}"
            yield title, partial(_short_demand, machine, cause, seconds), limit

        delayed = [effect for effect in effects if has_time_for_steps(limits[effect], lag)]
        if not delayed:
            continue
        stop = DelayedStop(
            {cause: False},
            limit,
            lag,
            machine.reset_limits,
            put=machine.bench.put,
            watch=lambda seconds: machine.bench.wait_for(lambda: False, seconds),
            wait_for_stop=partial(machine.wait_for_effects_of, [cause]),
        )
        others = dict.fromkeys(_next_cause_of(machine, test, cause, delayed), True) | dict.fromkeys(
            machine.resets, False
        )
        wrong = [reset for reset in machine.resets if any(reset in other_resets(test, effect) for effect in delayed)]
        for title, steps in stop.attempts(others, machine.resets, wrong):
            yield title, partial(_then_restore, machine, steps), 3 * limit


def _next_cause_of(machine: MatrixDriver, test: Test, cause: str, effects: Sequence[str]) -> list[str]:
    """One other cause of these effects, if they have one. So the run grows only with the number of causes."""
    index = machine.causes.index(cause)
    others = [*machine.causes[index + 1 :], *machine.causes[:index]]
    return [other for other in others if set(effects) & set(crosses(test)[other])][:1]


def _then_restore(machine: MatrixDriver, steps: Callable[[], None]) -> None:
    steps()
    machine.restore(machine.causes)
    machine.watch_for_start()


def _short_demand(machine: MatrixDriver, cause: str, seconds: float) -> None:
    machine.put([cause], False)
    machine.bench.wait_for(lambda: False, seconds)
    machine.restore([cause])
    machine.wait_for_effects_of([cause])
    machine.watch_for_start()
