"""The base class of every model, and messages for validation errors that name file, line and key."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from plcsafety.errors import InputError, suggest
from plcsafety.reading.values import shown
from plcsafety.reading.yaml import Document, Key

M = TypeVar("M", bound=BaseModel)
_MAX_ERRORS = 10
_WRONG_SHAPE_MESSAGES = {
    "model_type": "keys with values belong here, such as {key: value}",
    "dict_type": "keys with values belong here, such as {key: value}",
    "tuple_type": "a list belongs here, such as [a, b]",
    "string_type": "a single value belongs here, not a list or a mapping",
    "too_short": "the list is empty. Give at least one entry",
}


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class KeyProblem(ValueError):
    """A model's own check raises this, so that the message points at one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def validated(model: type[M], data: Any, document: Document, at: Key = ()) -> M:
    """Build the model from `data`, which is at the key `at` of the document. Raises InputError."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        lines = [f"{document.where((*at, *key))}: {message}" for key, message in problems(model, failure)]
        raise InputError("\n".join(lines)) from None


def problems(model: type[BaseModel], failure: ValidationError) -> Iterator[tuple[Key, str]]:
    """Yield the key and a plain message for each of the first errors."""
    errors = [details for details in failure.errors(include_url=False) if not _is_follow_up(details)]
    # An unknown key comes first: if it is misspelt, it also causes the error about a missing key.
    errors.sort(key=lambda details: details["type"] != "extra_forbidden")
    for details in errors[:_MAX_ERRORS]:
        cause = details.get("ctx", {}).get("error")
        key = (*details["loc"], cause.key) if isinstance(cause, KeyProblem) else details["loc"]
        message = _message(model, details)
        if not message.endswith((".", "?")):
            message += "."
        yield key, message


def _is_follow_up(details: ErrorDetails) -> bool:
    """When all entries of a list are invalid, pydantic also reports the list as too short."""
    return details["type"] == "too_short" and bool(details["input"])


def _message(model: type[BaseModel], details: ErrorDetails) -> str:
    kind = details["type"]
    name = str(details["loc"][-1]) if details["loc"] else ""
    if kind == "extra_forbidden":
        return f"unknown key {shown(name)}. {suggest(name, _keys_at(model, details['loc'][:-1]))}"
    if kind == "missing":
        return f"the key '{name}' is missing. Add it"
    if kind == "value_error":
        return str(details["ctx"]["error"])
    if kind == "literal_error":
        return f"{shown(details['input'])} is not known here. Choose from {details['ctx']['expected']}"
    if kind in _WRONG_SHAPE_MESSAGES:
        return _WRONG_SHAPE_MESSAGES[kind]
    return details["msg"].replace("Input", shown(details["input"]), 1)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _fields(model: type[BaseModel]) -> Mapping[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _keys_at(model: type[BaseModel], location: Key) -> list[str]:
    """Return the keys that are allowed at this location, to suggest one for a misspelt key."""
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
    """Refuse a key without a value, such as `pfh:`. It is a mistake, and must not get the default."""
    entries = node.items() if isinstance(node, dict) else enumerate(node)
    for name, value in entries:
        if value is None:
            raise document.error((*key, name), "has no value. Give one, or remove the key.")
        if not isinstance(value, str):
            refuse_empty_values(document, value, (*key, name))
