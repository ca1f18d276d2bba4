"""The JSON Schema of the project file, made from the models."""

from collections.abc import Mapping
from typing import Any

from plcsafety.project.project import ProjectFile
from plcsafety.project.vocabulary import Vocabulary


def project_schema(procedures: Mapping[str, Vocabulary]) -> dict[str, Any]:
    schema: dict[str, Any] = _plain(ProjectFile.model_json_schema())
    test = schema["$defs"]["Test"]
    for section in ("observe", "columns"):
        one = test["properties"][section]["additionalProperties"]
        test["properties"][section]["properties"] = {"position": {"anyOf": [one, {"type": "array", "items": one}]}}
    test["allOf"] = [
        {
            "if": {"properties": {"procedure": {"const": name}}},
            "then": {
                "properties": {
                    "limits": _only(vocabulary.limits),
                    "drive": _only(vocabulary.inputs),
                    "observe": _only(vocabulary.roles),
                    "waive": _only(vocabulary.checks),
                }
            },
        }
        for name, vocabulary in procedures.items()
    ]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "plcsafety project", **schema}


def _only(keys: Any) -> dict[str, Any]:
    return {"properties": {key: {} for key in keys}, "additionalProperties": False}


def _plain(node: Any) -> Any:
    """Without null, which no key takes, and without defaults, which are in internal units."""
    if isinstance(node, list):
        return [_plain(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _plain(value) for key, value in node.items() if key not in ("title", "default")}
    for bound, keyword in (("ge", "minimum"), ("le", "maximum")):
        if bound in node:
            node[keyword] = node.pop(bound)
    options = [option for option in node.pop("anyOf", ()) if option != {"type": "null"}]
    if len(options) == 1:
        return {**options[0], **node}
    return {**node, "anyOf": options} if options else node
