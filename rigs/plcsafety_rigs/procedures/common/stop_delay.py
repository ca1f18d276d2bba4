"""What a rig does while a delayed stop is on its way. None of it may call the stop off, or restart its timer.

Times are in seconds. The rig does not know the real delay, so it repeats each action until the time limit has passed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from plcsafety_rigs.procedures.common.reset_pulse import ResetPulseLimits
from plcsafety_rigs.procedures.common.timing import shortest_demand

Values = Mapping[str, bool]


def has_time_for_steps(limit: float, lag: float) -> bool:
    """Whether a demand, a change and a change back can fit into a stop with this time limit."""
    return limit > 3 * shortest_demand(lag)


def _opposite(values: Values) -> dict[str, bool]:
    return {role: not value for role, value in values.items()}


@dataclass(frozen=True, slots=True)
class DelayedStop:
    """One demand on a running machine. Each attempt ends with the stop over, and with every reset released.

    Attributes:
        demand: The roles of the demand, and their values during it.
        put, watch: Set roles, and wait while sampling at full rate.
        wait_for_stop: Waits until the stop has come, or is clearly late.
    """

    demand: Values
    limit: float
    lag: float
    reset_limits: ResetPulseLimits
    put: Callable[[Values], None]
    watch: Callable[[float], object]
    wait_for_stop: Callable[[], None]

    def attempts(
        self, other_inputs: Values, resets: Sequence[str], other_resets: Sequence[str] = ()
    ) -> Iterator[tuple[str, Callable[[], None]]]:
        """Each attempt with its title. `other_inputs` have their normal values, and none of them ends the demand."""
        name = " and ".join(self.demand)
        for role, normal in other_inputs.items():
            yield f"{name}, and {role} during the delay", partial(self._change_meanwhile, {role: not normal})
        if not resets:
            return
        yield f"{name} again and again during the delay", self._repeat_demand
        yield f"{name}, with a reset before it ends", partial(self._reset_before_demand_ends, resets)
        yield f"{name} briefly, with reset held", partial(self._with_reset_held, resets)
        for reset in other_resets:
            yield f"{name} briefly, and {reset} during the delay", partial(self._with_other_reset, reset)

    def _hold(self, values: Values, seconds: float | None = None) -> None:
        self.put(values)
        self.watch(seconds or shortest_demand(self.lag))

    def _alternate(self, values: Values, seconds: float | None = None) -> None:
        """Set the values and take them back, until the time limit has passed."""
        one_round = (seconds or shortest_demand(self.lag)) + shortest_demand(self.lag)
        for _ in range(int(self.limit / one_round) + 1):
            self._hold(values, seconds)
            self._hold(_opposite(values))

    def _change_meanwhile(self, change: Values) -> None:
        self._hold(self.demand)
        self._alternate(change)
        self.wait_for_stop()

    def _repeat_demand(self) -> None:
        self._alternate(self.demand)
        self.wait_for_stop()

    def _reset_before_demand_ends(self, resets: Sequence[str]) -> None:
        self._hold(self.demand)
        self._hold(dict.fromkeys(resets, True))
        self._hold(dict.fromkeys(resets, False))
        self.put(_opposite(self.demand))
        self.wait_for_stop()

    def _with_reset_held(self, resets: Sequence[str]) -> None:
        self._hold(dict.fromkeys(resets, True))
        self._hold(self.demand)
        self.put(_opposite(self.demand))
        self.wait_for_stop()
        # The release would be a valid reset for some controllers, so it comes during a new demand.
        self._hold(self.demand, self.limit)
        self._hold(dict.fromkeys(resets, False))

    def _with_other_reset(self, reset: str) -> None:
        self._hold(self.demand)
        self._hold(_opposite(self.demand))
        self._alternate({reset: True}, self.reset_limits.briefest_valid(shortest_demand(self.lag)))
        self.wait_for_stop()
