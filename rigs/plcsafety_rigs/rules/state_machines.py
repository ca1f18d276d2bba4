"""State machines: a rule's memory of what the inputs have done."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from plcsafety_rigs.rules.conditions import NEVER, Condition, States

ANY: tuple[str, ...] = ()  # as the origin of a transition: every state


@dataclass(frozen=True, slots=True)
class Transition:
    """From `origin`, which is one state, several or ANY, go to `target` as soon as `when` holds.

    Attributes:
        implementation_defined: Certified blocks differ here. The judge follows the transition if a trace shows it,
            but the rig does not provoke it.
        text: For such a transition, what happens, in plain words. A result names it as not tried.
    """

    origin: str | tuple[str, ...]
    when: Condition
    target: str
    _: KW_ONLY
    implementation_defined: bool = False
    text: str = ""

    @property
    def origins(self) -> tuple[str, ...]:
        return (self.origin,) if isinstance(self.origin, str) else self.origin

    def leaves(self, state: str) -> bool:
        return self.origin == ANY or state in self.origins


@dataclass(frozen=True, slots=True)
class StateMachine:
    """Of the transitions that leave the current state, the first whose condition holds is taken. That is repeated
    until none holds, or until one leads back to the current state.

    Attributes:
        assumed_only_if: At the start of a trace and after a gap, the past is unknown and every state is assumed
            possible. A state that is listed here is assumed only if its condition holds.
        is_explored: The rig tries each input change in each state, and each transition.
        explore_for_each: The rig tries each transition again for each combination of these conditions.
    """

    declared: States
    table: Sequence[Transition]
    _: KW_ONLY
    assumed_only_if: Mapping[str, Condition] = field(default_factory=dict)
    is_explored: bool = True
    explore_for_each: Sequence[Condition] = ()

    def __post_init__(self) -> None:
        for transition in self.table:
            self.declared.require(*transition.origins, transition.target)
        self.declared.require(*self.assumed_only_if)

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def transitions(self) -> list[Transition]:
        """Those that the test's options leave possible."""
        enabled = [transition for transition in self.table if transition.when is not NEVER]
        reached = {self.declared.initial}
        while True:
            possible = [each for each in enabled if any(each.leaves(state) for state in reached)]
            targets = {each.target for each in possible}
            if targets <= reached:
                return possible
            reached |= targets

    @property
    def not_provoked(self) -> list[str]:
        """Its implementation-defined transitions, in words."""
        return [
            each.text or f"the change of '{self.name}' to '{each.target}'"
            for each in self.transitions
            if each.implementation_defined
        ]

    @property
    def states(self) -> tuple[str, ...]:
        """Those that the test's options leave possible."""
        targets = (transition.target for transition in self.transitions)
        return tuple(dict.fromkeys([self.declared.initial, *targets]))
