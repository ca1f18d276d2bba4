"""A matrix's causes and effects are roles that are named after their signals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from plcsafety.errors import InputError
from plcsafety.project.names import require_signal
from plcsafety.project.project import beside
from plcsafety.project.tests import Effect, Test
from plcsafety.project.vocabulary import Kind, Setting, Vocabulary
from plcsafety_rigs.procedures.common import spec as guarding

EFFECTS, UNAFFECTED = "effects", "unaffected"
# The one role, and the columns that a recording has beside the signals.
_TAKEN = ("reset", "time", "uncertain", "performed", "original", "simulated")


def crosses(test: Test) -> Mapping[str, Sequence[str]]:
    """Each cause of a loaded test, and the effects that it must switch off."""
    assert isinstance(test.matrix, dict)
    return test.matrix


def limits_of_effects(test: Test) -> dict[str, float]:
    return {name: effect.response_time or test.limits["response_time"] for name, effect in test.effects.items()}


def _stated(test: Test, setting: Setting) -> tuple[Mapping[str, Sequence[str]], Sequence[str]]:
    document, at = setting.document, setting.at
    if test.matrix is None:
        raise document.error(at, "the key 'matrix' is missing. Map each cause to its effects, or name an XLSX or CSV.")
    if isinstance(test.matrix, dict):
        for cause, effects in test.matrix.items():
            for name in (cause, *effects):
                require_signal(document, (*at, "matrix", cause), name, setting.signals, analog=False)
        return test.matrix, [effect for effects in test.matrix.values() for effect in effects]
    from plcsafety_rigs.procedures.matrix.sheet import read_matrix

    names = setting.signals.keys() - {*test.drive.values(), *test.observe.values()}
    path, _, sheet = test.matrix.partition(".xlsx#")
    try:
        found = read_matrix(beside(document.path, path + ".xlsx" * bool(sheet)), sheet, names, str(at[-1]))
    except InputError as problem:
        raise document.error((*at, "matrix"), str(problem)) from None
    setting.findings.extend(found.findings)
    for name in (*found.crosses, *found.effects):
        require_signal(document, (*at, "matrix"), name, setting.signals, analog=False)
    return found.crosses, found.effects


def _cast(test: Test, setting: Setting) -> Test:
    document, at, signals = setting.document, setting.at, setting.signals
    stated, named = _stated(test, setting)
    for name in test.effects:
        require_signal(document, (*at, "effects", name), name, signals, analog=False)
    effects = {name: test.effects.get(name, Effect()) for name in (*named, *test.effects)}
    if not any(stated.values()):
        raise document.error((*at, "matrix"), "no cause switches anything off. Mark at least one effect.")
    for name in (*stated, *effects):
        problems = {
            "is both a cause and an effect. Give each its own signal": name in stated and name in effects,
            "is this test's reset. Take it out of the matrix": name in (*test.drive.values(), *test.observe.values()),
            "cannot be a cause or an effect by that name. Rename the signal": name.casefold() in _TAKEN,
            "is an effect, and has a 'safe' value, so a rig writes it. Causes go down the side, and effects along the "
            "top": name in effects and signals[name].safe is not None,
            "is in the matrix, so it cannot also be held. Take it out of 'prepare'": name in test.prepare,
        }
        for problem in (problem for problem, holds in problems.items() if holds):
            raise document.error((*at, "matrix"), f"'{name}' {problem}.")
    driven = {cause: cause for cause in stated if signals[cause].safe is not None}
    own = {_own_limit(name): effect.response_time for name, effect in effects.items() if effect.response_time}
    changes = {
        "matrix": {cause: tuple(name for name in effects if name in marked) for cause, marked in stated.items()},
        "effects": effects,
        "drive": {**driven, **test.drive},
        "observe": {**{name: name for name in (*stated, *effects) if name not in driven}, **test.observe},
        "limits": {**test.limits, **own},
    }
    return test.model_copy(update=changes)


def _own_limit(effect: str) -> str:
    return f"response_time of {effect}"


def _of_test(test: Test) -> Vocabulary:
    causes = tuple(crosses(test))
    limit_of = {name: _own_limit(name) for name, effect in test.effects.items() if effect.response_time}
    own: dict[str, Kind] = dict.fromkeys(limit_of.values(), "duration")
    # An armed run trips the causes that it can, and the others' cells stay open.
    by_hand = frozenset(causes) - test.drive.keys() if test.drive.keys() & {*causes} else frozenset()
    return replace(
        VOCABULARY,
        inputs=(*causes, "reset"),
        outputs=tuple(test.effects),
        limits={**VOCABULARY.limits, **own},
        limit_of=limit_of,
        self_acting=by_hand,
        cast=None,
        of_test=None,
    )


def _needs(test: Test, present: Collection[str]) -> dict[str, bool]:
    return {"reset": test.restart == "manual"}


def _objections(test: Test) -> guarding.Objections:
    yield from guarding.objections(test)
    if test.limits.get("test_pulse", 0) > min(limits_of_effects(test).values()) / 2:
        yield ("limits", "test_pulse"), "above half of an effect's response_time it would hide real demands."


VOCABULARY = Vocabulary(
    inputs=("reset",),
    outputs=(),
    limits={"response_time": "duration", **guarding.OPTIONAL_LIMITS},
    checks=(EFFECTS, UNAFFECTED, *guarding.RESTART_CHECKS, "reset-pulse"),
    optional=frozenset(guarding.OPTIONAL_LIMITS),
    options=("matrix", "effects", "restart"),
    needs=_needs,
    objections=_objections,
    untimed=frozenset({"reset"}),
    rig_only=frozenset({"reset"}),
    between={"reset_min_time": ("reset",)},
    cast=_cast,
    of_test=_of_test,
)
