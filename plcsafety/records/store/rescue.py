"""Saves a result that the log could not take: in a file beside the log, or else on standard error.

`plcsafety log merge` adds such a file to the log later.
"""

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

_logger = logging.getLogger("plcsafety")


def row_to_json(row: RecordRow) -> dict[str, Any]:
    """Return the row as JSON, with a digest that shows later damage."""
    return {**asdict(row), "trace": base64.b64encode(row.trace).decode(), "digest": row.digest("")}


def row_from_json(data: dict[str, Any]) -> RecordRow:
    digest = data.pop("digest")
    row = RecordRow(**{**data, "trace": base64.b64decode(data["trace"])})
    if row.digest("") != digest:
        raise ValueError("it does not match its digest")
    return row


def save_beside_log(row: RecordRow, log: Log, problem: Exception) -> Path | None:
    """Return the new file, or None if that failed too and the result was printed."""
    text = json.dumps(row_to_json(row))
    path = log.path.with_name(f"{log.path.stem}.unsaved-{row.digest('')[:12]}.json")
    try:
        create_file(path, text.encode())
    except InputError:
        _logger.error(
            "The result of %s is NOT STORED. %s\nSave the next line as a .json file and add it with "
            "'plcsafety log merge'.\n%s",
            row.test,
            problem,
            text,
        )
        return None
    _logger.error(
        "The result of %s is NOT in the log. %s\nIt is saved as %s; add it with 'plcsafety log merge'.",
        row.test,
        problem,
        path,
    )
    return path


def read_rescued(path: Path) -> RecordRow:
    """Read a file that `save_beside_log` wrote."""
    try:
        return row_from_json(json.loads(read_text(path, TABLE_BYTES)))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: not an unsaved result as plcsafety wrote it. Merge logs, not their exports."
        ) from None


def is_stored(row: RecordRow, log: Log) -> bool:
    """Return whether the log already holds this run. Each body has a random id, so only the same run matches."""
    details = json.loads(row.body)
    return any(record.details == details for record in log.records(Selection(row.machine, row.test)))
