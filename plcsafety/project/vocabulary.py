"""What a procedure's tests may say: roles, limits, options and checks."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from plcsafety.findings import Finding
from plcsafety.project.devices import Signal
from plcsafety.project.quantities import show_duration
from plcsafety.project.tests import Test
from plcsafety.reading.yaml import Document, Key

Kind = Literal["duration", "speed", "length", "number"]


@dataclass(frozen=True, slots=True)
class Setting:
    """Where a test stands in its project. `findings` takes what is to be said about a file that it names."""

    document: Document
    at: Key
    signals: Mapping[str, Signal]
    findings: list[Finding]


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """What a procedure's tests may say. `inputs` are acted on, `outputs` are the machine's answer.

    `needs(test, roles present)` says of roles and limits whether this test needs them, where `optional` does not settle
    it, and `ignores` which roles it has no use for. `objections(test)` gives each contradiction's key and words.

    Where a test brings roles of its own, `cast` writes them into it on loading, and `of_test` gives its vocabulary.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    limits: Mapping[str, Kind]
    checks: tuple[str, ...]
    optional: frozenset[str] = frozenset()  # roles and limits that a test can do without
    analog: frozenset[str] = frozenset()
    options: tuple[str, ...] = ()
    needs: Callable[[Test, Collection[str]], Mapping[str, bool]] | None = None
    ignores: Callable[[Test, Collection[str]], Collection[str]] | None = None
    objections: Callable[[Test], Iterable[tuple[tuple[str, ...], str]]] | None = None
    untimed: frozenset[str] = frozenset()  # roles whose update time does not enter a response time
    rig_only: frozenset[str] = frozenset()  # roles that a recording may lack though the test names them
    self_acting: frozenset[str] = frozenset()  # inputs that an armed run may leave to the machine's own cycle
    between: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # limit: the inputs it times; () is an answer
    limit_of: Mapping[str, str] = field(default_factory=dict)  # output: the limit that it has in place of response_time
    cast: Callable[[Test, Setting], Test] | None = None
    of_test: "Callable[[Test], Vocabulary] | None" = None

    @property
    def roles(self) -> tuple[str, ...]:
        return self.inputs + self.outputs


def _required(names: Iterable[str], test: Test, vocabulary: Vocabulary, present: Collection[str]) -> list[str]:
    settled = vocabulary.needs(test, present) if vocabulary.needs else {}
    return [name for name in names if settled.get(name, name not in vocabulary.optional)]


def required_limits(test: Test, vocabulary: Vocabulary) -> list[str]:
    return _required(vocabulary.limits, test, vocabulary, test.signals)


def required_roles(test: Test, present: Collection[str]) -> list[str]:
    """The roles this test cannot do without, given its options, its limits and the roles that are there."""
    return _required(test.vocabulary.roles, test, test.vocabulary, present)


def response_time(test: Test) -> float:
    """The shortest time that a recording must resolve."""
    vocabulary = test.vocabulary
    durations = [value for name, value in test.limits.items() if vocabulary.limits[name] == "duration"]
    usual = test.limits.get("response_time") or min(durations, default=0.1)
    return float(min([usual, *(test.limits[name] for name in vocabulary.limit_of.values())]))


def show_limits(limits: Mapping[str, float], vocabulary: Vocabulary | None) -> str:
    def shown(name: str, value: float) -> str:
        kind = vocabulary.limits.get(name.partition(" of ")[0]) if vocabulary else None
        unit = {"speed": " mm/s", "length": " mm"}.get(kind or "", "")
        return f"{name} {show_duration(value) if kind == 'duration' else f'{value:g}{unit}'}"

    return ", ".join(shown(name, value) for name, value in limits.items())
