"""Builds a device from a URL and options, for use without a project."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pydantic import ValidationError

from plcsafety.errors import InputError
from plcsafety.project.connector_types import CONNECTOR_BY_SCHEME
from plcsafety.project.devices import PASSWORD_VARIABLE, Device
from plcsafety.project.model import problems
from plcsafety.reading.certificates import read_certificates

URL_FORMS = "https://HOST[:PORT], s7://HOST[:PORT] or modbus://HOST[:PORT]"


def is_url(source: str) -> bool:
    return "://" in source


def device_settings(**options: object) -> dict[str, str]:
    """Return the options that are not None, written as a device's keys are in a project file."""
    settings = {}
    for key, value in options.items():
        if value is None:
            continue
        if key == "timeout" and isinstance(value, int | float):
            settings[key] = f"{value} s"
        elif isinstance(value, os.PathLike):
            settings[key] = os.fspath(value)
        else:
            settings[key] = str(value)
    return settings


def refuse_settings_without_url(source: str, settings: Mapping[str, str]) -> None:
    """Raise InputError for settings that would have no effect, as the source is not a URL."""
    if settings and not is_url(source):
        option = next(iter(settings)).replace("_", "-")
        raise InputError(f"--{option} goes with a URL. In a project, set it on the device.")


def device_from_url(url: str, settings: Mapping[str, str]) -> Device:
    """Return the device, checked like one in a project file."""
    if "@" in url:  # The message leaves the URL out, because it may contain a password.
        raise InputError(f"a URL holds no user or password. Give --user, and the password in {PASSWORD_VARIABLE}.")
    try:
        parts = urlsplit(url)
        data: dict[str, Any] = {"connector": CONNECTOR_BY_SCHEME[parts.scheme], "host": parts.hostname, **settings}
        if parts.port is not None:
            data["port"] = str(parts.port)
        if not parts.hostname or parts.path.strip("/") not in ("", "api/jsonrpc") or parts.query:
            raise ValueError
    except (ValueError, KeyError):
        without_query = re.sub(r"[?#].*", "?...", url)  # The query may contain a secret, too.
        raise InputError(f"'{without_query}' is not a device's URL. Write {URL_FORMS}.") from None
    if "status_db" in data:
        data["inventory"] = {"db": data.pop("status_db")}
    try:
        device = Device.model_validate(data)
    except ValidationError as failure:
        key, message = next(problems(Device, failure))
        dotted_key = ".".join(map(str, key))
        raise InputError(f"{parts.scheme}://{parts.netloc}: {dotted_key}: {message}") from None
    if device.certificate is not None:
        read_certificates(Path(device.certificate))  # A bad file is refused before connecting.
    return device
