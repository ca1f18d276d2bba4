"""A device that is named by a URL and options, not by a project."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pydantic import ValidationError

from plcsafety.errors import InputError
from plcsafety.project.devices import PASSWORD_VARIABLE, S7_WEB, Device
from plcsafety.project.model import problems
from plcsafety.reading.certificates import read_certificates

FORMS = "https://HOST[:PORT], s7://HOST[:PORT] or modbus://HOST[:PORT]"
_CONNECTORS = {"https": S7_WEB, S7_WEB: S7_WEB, "s7": "s7", "modbus": "modbus"}


def stated(**options: object) -> dict[str, str]:
    """Those that were given, by the names of the device's keys, and spelt as in a project."""
    given = {key: value for key, value in options.items() if value is not None}
    if isinstance(given.get("timeout"), int | float):
        given["timeout"] = f"{given['timeout']} s"
    return {key: os.fspath(value) if isinstance(value, os.PathLike) else str(value) for key, value in given.items()}


def refuse_without_url(settings: Mapping[str, str]) -> None:
    for key in settings:
        raise InputError(f"--{key.replace('_', '-')} goes with a URL. In a project, set it on the device.")


def device_at(url: str, settings: Mapping[str, str]) -> Device:
    if "@" in url:  # not shown, as it may hold a password
        raise InputError(f"a URL holds no user or password. Give --user, and the password in {PASSWORD_VARIABLE}.")
    try:
        parts = urlsplit(url)
        data: dict[str, Any] = {"connector": _CONNECTORS[parts.scheme], "host": parts.hostname, **settings}
        data |= {} if parts.port is None else {"port": str(parts.port)}
        if not parts.hostname or parts.path.strip("/") not in ("", "api/jsonrpc") or parts.query:
            raise ValueError
    except (ValueError, KeyError):
        raise InputError(f"'{re.sub(r'[?#].*', '?...', url)}' is not a device's URL. Write {FORMS}.") from None
    if "status_db" in data:
        data["inventory"] = {"db": data.pop("status_db")}
    try:
        device = Device.model_validate(data)
    except ValidationError as failure:
        key, message = next(problems(Device, failure))
        raise InputError(f"{parts.scheme}://{parts.netloc}: {'.'.join(map(str, key))}: {message}") from None
    if device.certificate is not None:
        read_certificates(Path(device.certificate))
    return device
