"""Decodes single replies of the Web API. A value that is absent, or has another form, is not known."""

import re
from dataclasses import dataclass
from datetime import datetime

from plcsafety.connectors.s7_web.rpc import Refusal, get_typed, text
from plcsafety.inventory import Diagnostic, State, Status

_STATES: dict[str, State] = {
    **dict.fromkeys(("run", "run_redundant", "run_syncup"), "run"),
    **dict.fromkeys(("stop", "stop_fwupdate", "hold"), "stop"),
}
_STATUSES: dict[str, Status] = {
    "good": "ok",
    **dict.fromkeys(("error", "io_not_available"), "fault"),
    **dict.fromkeys(("not_reachable", "deactivated"), "missing"),
}
_DURATION = re.compile(r"PT(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9}(?:\.\d{1,9})?)S)?", re.ASCII)


def failure_reason(reply: object) -> str:
    """Return why a reply does not have the expected value."""
    return str(reply) if isinstance(reply, Refusal) else "the reply is not of the documented form"


def state(reply: object) -> State:
    return _STATES.get(text(reply) or "", "unknown")


def status(word: str | None) -> Status:
    return _STATUSES.get(word or "", "unknown")


def messages(reply: object) -> list[str]:
    """Return the diagnostic texts in a reply to Modules.ReadStatus, each on one line."""
    texts = [text(message, "text") for message in get_typed(reply, list, "messages") or ()]
    return [" ".join(each.split()) for each in texts if each]


def is_removed(reply: object) -> bool:
    """Return whether a reply to Modules.ReadParameters says that configuration control removed the module."""
    return bool(get_typed(reply, bool, "geo_address", "actual", "removed_by_configuration_control"))


def address(reply: object) -> object:
    """Return a module's actual station and slot, or the configured ones if the module is not there."""
    actual = get_typed(reply, dict, "geo_address", "actual")
    configured = get_typed(reply, dict, "geo_address", "configured")
    is_station_absent = not get_typed(actual, int, "device") and bool(get_typed(configured, int, "device"))
    if get_typed(actual, int, "slot") is None or is_removed(reply) or is_station_absent:
        return configured or actual
    return actual


def slot(reply: object) -> int | None:
    return get_typed(address(reply), int, "slot")


def firmware(identification: object) -> str | None:
    revision = get_typed(identification, dict, "data", "software_revision")
    numbers = [get_typed(revision, int, part) for part in ("major", "minor", "patch")]
    if None in numbers:
        return None
    prefix = text(revision, "type") or "V"
    return prefix + ".".join(map(str, numbers))


def seconds(duration: str | None) -> float | None:
    """Parse an ISO 8601 duration, such as PT0.542S."""
    match = _DURATION.fullmatch(duration or "")
    if not match or not any(match.groups()):
        return None
    hours, minutes, rest = (float(part or 0) for part in match.groups())
    return 3600 * hours + 60 * minutes + rest


@dataclass(frozen=True, slots=True)
class FailSafe:
    """A reply to Failsafe.ReadParameters.

    Attributes:
        signature: The collective F-signature, as hex digits.
        no_program: The reply is that of an F-CPU without a safety program.
        parameters: A module's PROFIsafe parameters. The monitoring time is in seconds.
    """

    safety_mode: bool | None
    signature: str | None
    no_program: bool
    parameters: dict[str, str | float]


def fail_safe(reply: object) -> FailSafe:
    given = get_typed(reply, dict, "parameters")
    signature = (text(given, "collective_signature") or "").upper()
    parameters: dict[str, str | float | None] = {
        "f_monitoring_time": seconds(text(given, "f_monitoring_time")),
        "f_source_address": get_typed(given, int, "f_source_address"),
        "f_destination_address": get_typed(given, int, "f_destination_address"),
        "f_par_crc": text(given, "f_par_crc"),
    }
    mode = text(reply, "safety_mode")
    return FailSafe(
        safety_mode={"enabled": True, "disabled": False}.get(mode or ""),
        signature=signature.zfill(8) if re.fullmatch(r"[0-9A-F]{1,64}", signature) else None,
        no_program=text(reply, "type") != "f_module" and mode is not None and not given,
        parameters={name: value for name, value in parameters.items() if value is not None},
    )


def runtime_groups(reply: object) -> dict[str, str]:
    """Describe each F-runtime group, by its name."""
    groups = {}
    for group in get_typed(reply, list, "groups") or ():
        description = f"signature {text(group, 'signature') or 'unknown'}"
        current = seconds(text(group, "cycle_time_current"))
        maximum = seconds(text(group, "cycle_time_max"))
        if current is not None and maximum:
            description += f", cycle {1000 * current:g} ms of at most {1000 * maximum:g} ms"
        groups[text(group, "name") or "F-runtime group"] = description
    return groups


def _timestamp(stamp: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(stamp or "")
    except ValueError:
        return None


def diagnostics(reply: object) -> tuple[Diagnostic, ...]:
    """Decode the diagnostic buffer. An entry's code is the ids of its text list and its text, in hex."""
    return tuple(_diagnostic(entry) for entry in get_typed(reply, list, "entries") or ())


def _diagnostic(entry: object) -> Diagnostic:
    text_list = get_typed(entry, int, "event", "textlist_id")
    text_id = get_typed(entry, int, "event", "text_id")
    code = "" if text_list is None or text_id is None else f"{text_list:02X}:{text_id:04X}"
    message = text(entry, "short_text") or text(entry, "long_text") or "No text"
    message = " ".join(message.split())
    if text(entry, "status") == "outgoing":
        message += " (outgoing)"
    return Diagnostic(_timestamp(text(entry, "timestamp")), code, message)
