"""What the mutation test needs to know about one example machine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Subject:
    """
    Attributes:
        machine: Its name in `machines.MACHINES`.
        mutated: The blocks to mutate.
        program: `program(test, blocks)` wires the blocks, given by name, into a new controller. That has `scan(now,
            inputs)` by role, and `scan_signals(now, inputs)` by signal.
        search: `search(test, share=...)` has `danger(new_program)`, which returns inputs under which that program is
            dangerous, or None. It must know nothing of the rules.
        others: The program's other blocks, by name.
    """

    machine: str
    mutated: Sequence[type]
    program: Callable
    search: Callable
    others: Mapping[str, type] = field(default_factory=dict)

    @property
    def blocks(self):
        return {**self.others, **{block.__name__: block for block in self.mutated}}
