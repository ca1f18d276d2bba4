"""A result that the log could not take is saved beside it, or failing that printed."""

import base64
import json
import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from plcsafety.errors import InputError
from plcsafety.output import create_file
from plcsafety.reading.limits import TABLE_BYTES
from plcsafety.reading.text import read_text
from plcsafety.records.store.log import Log, Selection
from plcsafety.records.store.record import RecordRow

_log = logging.getLogger("plcsafety")


def entry_json(entry: RecordRow) -> dict[str, Any]:
    return {**asdict(entry), "trace": base64.b64encode(entry.trace).decode(), "digest": entry.digest("")}


def entry_from(data: dict[str, Any]) -> RecordRow:
    digest = data.pop("digest")
    entry = RecordRow(**{**data, "trace": base64.b64decode(data["trace"])})
    if entry.digest("") != digest:
        raise ValueError("it does not match its digest")
    return entry


def rescue(entry: RecordRow, log: Log, problem: Exception) -> Path | None:
    text = json.dumps(entry_json(entry))
    path = log.path.with_name(f"{log.path.stem}.unsaved-{entry.digest('')[:12]}.json")
    try:
        create_file(path, text.encode())
    except InputError:
        _log.error(
            "The result of %s is NOT STORED. %s\nSave the next line as a .json file and add it with "
            "'plcsafety log merge'.\n%s",
            *(entry.test, problem, text),
        )
        return None
    _log.error(
        "The result of %s is NOT in the log. %s\nIt is saved as %s; add it with 'plcsafety log merge'.",
        *(entry.test, problem, path),
    )
    return path


def read_rescued(path: Path) -> RecordRow:
    try:
        return entry_from(json.loads(read_text(path, TABLE_BYTES)))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: not an unsaved result as plcsafety wrote it. Merge logs, not their exports."
        ) from None


def is_stored(entry: RecordRow, log: Log) -> bool:
    details = json.loads(entry.body)
    return any(record.details == details for record in log.records(Selection(entry.machine, entry.test)))
