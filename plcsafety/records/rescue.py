"""A result that the log could not take is saved beside it, or failing that printed."""

import base64
import json
import logging
from dataclasses import asdict
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.output import create_file
from plcsafety.reading.limits import TABLE_BYTES
from plcsafety.reading.text import read_text
from plcsafety.records.log import Log, Selection
from plcsafety.records.record import Entry

_log = logging.getLogger("plcsafety")


def rescue(entry: Entry, log: Log, problem: Exception) -> Path | None:
    text = json.dumps({**asdict(entry), "trace": base64.b64encode(entry.trace).decode(), "digest": entry.digest("")})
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


def read_rescued(path: Path) -> Entry:
    try:
        data = json.loads(read_text(path, TABLE_BYTES))
        digest = data.pop("digest")
        entry = Entry(**{**data, "trace": base64.b64decode(data["trace"])})
        if entry.digest("") != digest:
            raise ValueError
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: not an unsaved result as plcsafety wrote it. Merge logs, not their exports."
        ) from None
    return entry


def is_stored(entry: Entry, log: Log) -> bool:
    details = json.loads(entry.body)
    return any(record.details == details for record in log.records(Selection(entry.machine, entry.test)))
