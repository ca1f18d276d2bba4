"""The base of every model, and validation errors turned into messages that name file, line and key."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from plcsafety.errors import InputError, suggest
from plcsafety.reading.values import shown
from plcsafety.reading.yaml import Document, Key

M = TypeVar("M", bound=BaseModel)
_MOST_ERRORS = 10
_SHAPES = {
    "model_type": "keys with values belong here, such as {key: value}",
    "dict_type": "keys with values belong here, such as {key: value}",
    "tuple_type": "a list belongs here, such as [a, b]",
    "string_type": "a single value belongs here, not a list or a mapping",
    "too_short": "the list is empty. Give at least one entry",
}


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class KeyProblem(ValueError):
    """Raised by a model's own check, to point at one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def validated(model: type[M], data: Any, document: Document, at: Key = ()) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        lines = [f"{document.where((*at, *key))}: {message}" for key, message in problems(model, failure)]
        raise InputError("\n".join(lines)) from None


def problems(model: type[BaseModel], failure: ValidationError) -> Iterator[tuple[Key, str]]:
    found = [e for e in failure.errors(include_url=False) if e["type"] != "too_short" or not e["input"]]
    # A misspelt key is the cause of the missing one, so it comes first.
    for details in sorted(found, key=lambda e: e["type"] != "extra_forbidden")[:_MOST_ERRORS]:
        cause = details.get("ctx", {}).get("error")
        key = (*details["loc"], cause.key) if isinstance(cause, KeyProblem) else details["loc"]
        message = _message(model, details)
        yield key, message if message.endswith((".", "?")) else message + "."


def _message(model: type[BaseModel], details: ErrorDetails) -> str:
    kind, name = details["type"], str(details["loc"][-1]) if details["loc"] else ""
    if kind == "extra_forbidden":
        return f"unknown key {shown(name)}. {suggest(name, _keys_at(model, details['loc'][:-1]))}"
    if kind == "missing":
        return f"the key '{name}' is missing. Add it"
    if kind == "value_error":
        return str(details["ctx"]["error"])
    if kind == "literal_error":
        return f"{shown(details['input'])} is not known here. Choose from {details['ctx']['expected']}"
    if kind in _SHAPES:
        return _SHAPES[kind]
    return details["msg"].replace("Input", shown(details["input"]), 1)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _fields(model: type[BaseModel]) -> Mapping[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _keys_at(model: type[BaseModel], location: Key) -> list[str]:
    entry_name_follows = False
    for step in location:
        if entry_name_follows or isinstance(step, int):
            entry_name_follows = False
            continue
        annotation = _fields(model).get(step)
        entry_name_follows = getattr(annotation, "__origin__", None) is dict
        model = next(_models_in(annotation), model)
    return list(_fields(model))


def refuse_empty_values(document: Document, node: Any, key: tuple[str | int, ...] = ()) -> None:
    """`pfh:` with nothing after it is a slip, and must not fall back to a default."""
    for name, value in node.items() if isinstance(node, dict) else enumerate(node):
        if value is None:
            raise document.error((*key, name), "has no value. Give one, or remove the key.")
        if not isinstance(value, str):
            refuse_empty_values(document, value, (*key, name))
