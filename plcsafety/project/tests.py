"""Tests, and the form of a procedure's vocabulary: its roles, limits, options and checks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

from plcsafety.findings import Finding
from plcsafety.project.devices import Signal
from plcsafety.project.model import KeyProblem, Model
from plcsafety.project.quantities import (
    Duration,
    Flag,
    Integer,
    Interval,
    Length,
    Names,
    SignalValue,
    Text,
    any_case,
    integer,
    length,
    show_duration,
    spelled,
)
from plcsafety.reading.yaml import Document, Key

Restart = Annotated[Literal["manual", "automatic"], any_case()]
Height = Annotated[float, spelled(length), WithJsonSchema({"type": ["number", "string"]})]
Kind = Literal["duration", "speed", "length", "number"]


class Distance(Model):
    """Heights are above the floor."""

    resolution: Length | None = Field(None, description="Detection capability, mm")
    installed: Length = Field(description="Distance from the field or control to the hazard, mm")
    run_down_time: Duration = Field(description="From output off to standstill; 0 s if the output shows it")
    beams: Annotated[Integer, Field(ge=1, le=4)] | None = Field(None, description="Of a barrier of separate beams")
    field_height: Height | None = Field(None, description="Of a horizontal field, mm")
    top_edge: Length | None = Field(None, description="Of an upright field, mm")
    lower_edge: Height | None = Field(None, description="Of an upright field, mm; for edition 2024")
    hazard_height: Height | None = None
    edition: Annotated[Literal[2010, 2024], spelled(integer)] = 2010
    supplement: Height = Field(0.0, description="Z, in mm")

    @model_validator(mode="after")
    def _is_covered(self) -> Self:
        edges = [key for key in ("top_edge", "lower_edge") if getattr(self, key) is not None]
        for key in ("hazard_height", "field_height", "lower_edge"):
            if 0 < (getattr(self, key) or 0) < 5:
                raise KeyProblem(key, "a bare height is in mm. If you mean metres, write it like '1.2 m'")
        problems = {
            "hazard_height": bool(edges) != (self.hazard_height is not None)
            and "it goes with 'top_edge' or 'lower_edge'. Give both, or neither",
            "top_edge": (self.top_edge or 900) < 900 and "a field that ends below 900 mm is not covered. Raise it",
            "lower_edge": self.lower_edge is not None
            and (self.edition == 2010 or self.lower_edge > 300)
            and "it is covered up to 300 mm, and only with 'edition: 2024'",
            "field_height": self.field_height is not None and self._horizontal_problem(bool(edges)),
        }
        for key, problem in problems.items():
            if problem:
                raise KeyProblem(key, problem)
        return self

    def _horizontal_problem(self, has_edges: bool) -> str:
        if has_edges or self.beams or self.resolution is None:
            return "a horizontal field has a 'resolution', and no beams or edges"
        lowest = max(15 * (self.resolution - 50), 0)
        fits = lowest <= (self.field_height or 0) <= 1000
        return "" if fits else f"at this resolution it must lie between {lowest:g} mm and 1000 mm"


class Effect(Model):
    response_time: Interval | None = Field(None, description="In place of the test's, as for a delayed stop")


class Test(Model):
    """Once the project is loaded, `limits` are numbers: seconds, mm and mm/s, and `matrix` is a mapping."""

    __test__: ClassVar[bool] = False

    name: Text | None = None
    procedure: Text = Field(description="One that is built in, such as stop or muting, or an installed one")
    function: Text | tuple[Text, ...] = Field(description="The safety function that it proves, or a list of them")
    limits: dict[str, Any] = {}
    observe: dict[str, Text] = Field({}, description="role: signal")
    drive: dict[str, Text] = Field({}, description="role: signal")
    columns: dict[str, Text] = Field({}, description="role: heading in a recording, HEADING.BIT or !HEADING")
    prepare: dict[str, SignalValue] = Field({}, description="signal: value, held for the run")
    interval: Interval | None = None
    waive: dict[str, Text] = Field({}, description="check: reason")
    checklist: Names = Field((), description="Manual steps, each answered yes or no")
    distance: Distance | None = None
    arrangement: Annotated[Literal["two-sensor", "four-parallel", "four-sequential"], any_case()] = "two-sensor"
    direction: Annotated[Literal["both", "forward", "backward"], any_case()] = "both"
    restart: Restart = "manual"
    stop_category: Annotated[Integer, Field(ge=0, le=2)] = 2
    resume: Restart = "automatic"
    channel_monitoring: Flag = Field(True, description="Whether one channel alone must lock the machine out")
    matrix: Text | dict[str, Names] | None = Field(
        None, description="cause: the effects that it switches off; or the path of an XLSX or CSV"
    )
    effects: dict[str, Effect] = Field({}, description="effect: its own limit")
    covers: Names = Field((), description="Parts whose response time is in what is measured, or in run_down_time")

    @model_validator(mode="before")
    @classmethod
    def _with_axes(cls, data: object) -> object:
        """The axes of a list become the roles position, position_2 and so on."""
        for section in ("observe", "columns") if isinstance(data, dict) else ():
            assert isinstance(data, dict)
            if (
                isinstance(roles := data.get(section), dict)
                and isinstance(axes := roles.get("position"), list)
                and axes
            ):
                further = {f"position_{number}": axis for number, axis in enumerate(axes[1:], 2)}
                data = {**data, section: {**roles, "position": axes[0], **further}}
        return data

    @property
    def functions(self) -> tuple[str, ...]:
        return (self.function,) if isinstance(self.function, str) else tuple(dict.fromkeys(self.function))

    @property
    def signals(self) -> dict[str, str]:
        """Role to signal. Where a role is both driven and observed, what is observed counts."""
        return {**self.drive, **self.observe}


OPTIONS = (
    *("distance", "arrangement", "direction", "restart", "stop_category", "resume", "channel_monitoring"),
    *("matrix", "effects"),
)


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


class _BuiltIn(Mapping[str, Vocabulary]):
    """Each lies in its procedure's folder, and is found by name as a plugin's is."""

    def __iter__(self) -> Iterator[str]:
        yield from import_module(_FOLDERS).NAMES

    def __len__(self) -> int:
        return len(import_module(_FOLDERS).NAMES)

    def __getitem__(self, name: str) -> Vocabulary:
        if name not in import_module(_FOLDERS).NAMES:
            raise KeyError(name)
        vocabulary: Vocabulary = import_module(f"{_FOLDERS}.{name}.spec").VOCABULARY
        return vocabulary


_FOLDERS = "plcsafety_rigs.procedures"
BUILT_IN = _BuiltIn()


def _required(names: Iterable[str], test: Test, vocabulary: Vocabulary, present: Collection[str]) -> list[str]:
    settled = vocabulary.needs(test, present) if vocabulary.needs else {}
    return [name for name in names if settled.get(name, name not in vocabulary.optional)]


def required_limits(test: Test, vocabulary: Vocabulary) -> list[str]:
    return _required(vocabulary.limits, test, vocabulary, test.signals)


def required_roles(test: Test, vocabulary: Vocabulary, present: Collection[str]) -> list[str]:
    """The roles this test cannot do without, given its options, its limits and the roles that are there."""
    return _required(vocabulary.roles, test, vocabulary, present)


def response_time(test: Test, vocabulary: Vocabulary) -> float:
    """The shortest time that a recording must resolve."""
    durations = [value for name, value in test.limits.items() if vocabulary.limits[name] == "duration"]
    usual = test.limits.get("response_time") or min(durations, default=0.1)
    return float(min([usual, *(test.limits[name] for name in vocabulary.limit_of.values())]))


def show_limits(limits: Mapping[str, float], vocabulary: Vocabulary | None) -> str:
    def shown(name: str, value: float) -> str:
        kind = vocabulary.limits.get(name.partition(" of ")[0]) if vocabulary else None
        unit = {"speed": " mm/s", "length": " mm"}.get(kind or "", "")
        return f"{name} {show_duration(value) if kind == 'duration' else f'{value:g}{unit}'}"

    return ", ".join(shown(name, value) for name, value in limits.items())
