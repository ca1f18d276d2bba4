"""Completes a matrix test when its project is loaded: each signal in it becomes a role of the same name."""

from collections.abc import Collection, Mapping, Sequence

from plcsafety.errors import InputError
from plcsafety.project.names import require_signal
from plcsafety.project.project import resolve_path
from plcsafety.project.tests import Effect, Test
from plcsafety.project.vocabulary import Setting

Crosses = Mapping[str, Sequence[str]]
# The procedure's own role, and the columns that a recording has beside the signals.
_RESERVED_NAMES = ("reset", "time", "uncertain", "performed", "original", "simulated")


def own_limit_name(effect: str) -> str:
    return f"response_time of {effect}"


def load_matrix(test: Test, setting: Setting) -> Test:
    document = setting.document
    key = (*setting.at, "matrix")
    crosses, named_effects = _read_crosses(test, setting)
    for name in test.effects:
        require_signal(document, (*setting.at, "effects", name), name, setting.signals, analog=False)
    effects = {name: test.effects.get(name, Effect()) for name in (*named_effects, *test.effects)}

    if not any(crosses.values()):
        raise document.error(key, "no cause switches anything off. Mark at least one effect.")
    for name in (*crosses, *effects):
        if problem := _problem_with(name, test, setting, crosses, effects):
            raise document.error(key, f"'{name}' {problem}.")

    effects = {name: _with_reset_role(name, test, setting, crosses, effects) for name in effects}
    inputs = [*crosses, *(each.reset for each in effects.values() if each.reset)]

    # Only a signal with a safe value may be written.
    driven = {name: name for name in inputs if setting.signals[name].safe is not None}
    observed = {name: name for name in (*inputs, *effects) if name not in driven}
    own_limits = {own_limit_name(name): each.response_time for name, each in effects.items() if each.response_time}
    completed = {
        "matrix": {cause: tuple(name for name in effects if name in marked) for cause, marked in crosses.items()},
        "effects": effects,
        "drive": {**driven, **test.drive},
        "observe": {**observed, **test.observe},
        "limits": {**test.limits, **own_limits},
    }
    return test.model_copy(update=completed)


def _with_reset_role(
    name: str, test: Test, setting: Setting, causes: Collection[str], effects: Mapping[str, Effect]
) -> Effect:
    """Check the effect's own reset. If that is the test's reset, the effect has none of its own."""
    effect = effects[name]
    reset = effect.reset
    if reset is None:
        return effect
    key = (*setting.at, "effects", name, "reset")
    require_signal(setting.document, key, reset, setting.signals, analog=False)
    if test.restart == "automatic":
        raise setting.document.error(key, "an automatic restart has no reset. Remove this key, or 'restart'.")
    if reset in _role_signals(test):
        return effect.model_copy(update={"reset": None})
    if reset in causes or reset in effects:
        raise setting.document.error(key, f"'{reset}' is a cause or an effect. Name the signal of the reset button.")
    if reset.casefold() in _RESERVED_NAMES:
        remedy = "Rename the signal, or make it the test's own 'reset' under 'drive' or 'observe'."
        raise setting.document.error(key, f"an effect's own reset cannot be called '{reset}'. {remedy}")
    if reset in test.prepare:
        raise setting.document.error(key, f"'{reset}' is a reset, so it cannot be held. Take it out of 'prepare'.")
    return effect


def _role_signals(test: Test) -> set[str]:
    return {*test.drive.values(), *test.observe.values()}


def _read_crosses(test: Test, setting: Setting) -> tuple[Crosses, Sequence[str]]:
    """The crosses, and the effects in their order."""
    document = setting.document
    key = (*setting.at, "matrix")
    if test.matrix is None:
        message = "the key 'matrix' is missing. Map each cause to its effects, or name an XLSX or CSV."
        raise document.error(setting.at, message)
    if isinstance(test.matrix, dict):
        for cause, effects in test.matrix.items():
            for name in (cause, *effects):
                require_signal(document, (*key, cause), name, setting.signals, analog=False)
        return test.matrix, [effect for effects in test.matrix.values() for effect in effects]

    from plcsafety_rigs.procedures.matrix.sheet import read_matrix  # only a matrix in a file needs the table readers

    file, _, sheet = test.matrix.partition(".xlsx#")
    path = resolve_path(document.path, f"{file}.xlsx" if sheet else file)
    try:
        found = read_matrix(path, sheet, setting.signals.keys() - _role_signals(test), str(setting.at[-1]))
    except InputError as problem:
        raise document.error(key, str(problem)) from None
    setting.findings.extend(found.findings)
    for name in (*found.crosses, *found.effects):
        require_signal(document, key, name, setting.signals, analog=False)
    return found.crosses, found.effects


def _problem_with(name: str, test: Test, setting: Setting, causes: Collection[str], effects: Collection[str]) -> str:
    if name in causes and name in effects:
        return "is both a cause and an effect. Give each its own signal"
    if name in _role_signals(test):
        return "is this test's reset. Take it out of the matrix"
    if name.casefold() in _RESERVED_NAMES:
        return "cannot be a cause or an effect by that name. Rename the signal"
    if name in effects and setting.signals[name].safe is not None:
        return (
            "is an effect, and has a 'safe' value, so a rig writes it. Causes go down the side, and effects along "
            "the top"
        )
    if name in test.prepare:
        return "is in the matrix, so it cannot also be held. Take it out of 'prepare'"
    return ""
