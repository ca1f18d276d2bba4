"""Gets a password from the environment or from the terminal.

A password stays in the memory of this process. One that was refused is never sent again.
"""

import getpass
import os
import re
import sys
import threading
from collections.abc import Callable

from plcsafety.connectors.s7_web.https import is_trusted
from plcsafety.errors import DeviceError, InputError
from plcsafety.project.devices import PASSWORD_VARIABLE, Device

Account = tuple[str, str | None]  # the device's endpoint, and the user
_typed_passwords: dict[Account, str] = {}
_refusal_messages: dict[tuple[Account, str], str] = {}
_login_locks: dict[Account, threading.Lock] = {}


class LoginRefusedError(DeviceError):
    """The CPU refused the login. Trying again could lock the account."""


def _account(device: Device) -> Account:
    return device.endpoint, device.user


def _known_password(device: Device) -> str | None:
    return os.environ.get(device.password_env or PASSWORD_VARIABLE) or _typed_passwords.get(_account(device))


def _no_password_message(device: Device) -> str:
    variable = device.password_env or PASSWORD_VARIABLE
    # A text that does not look like a variable's name may be the password itself, so it is not shown.
    if not re.fullmatch(r"[A-Z_]+(_[A-Z\d]+)*|[A-Z]+\d*(_[A-Z\d]+)+", variable):
        variable = "that 'password_env' names"
    return f"no password for the user '{device.user}'. Set the environment variable {variable}, or run at a terminal."


def ask_if_needed(name: str, device: Device) -> None:
    """Ask for a password that is not known yet. An untrusted device would not be sent it, so then nobody is asked."""
    if not device.user or _known_password(device) is not None or not is_trusted(device):
        return
    try:
        if not (sys.stdin and sys.stdin.isatty()):
            raise EOFError
        _typed_passwords[_account(device)] = getpass.getpass(f"Password of {device.user!a} at {device.endpoint!a}: ")
    except EOFError:
        raise InputError(f"{name}: {_no_password_message(device)}") from None


def log_in_with_password(device: Device, log_in: Callable[[str], str]) -> str:
    """Call `log_in` with the password, and return its token. A lock makes sure that a wrong one is sent once."""
    account = _account(device)
    password = _known_password(device)
    if password is None:
        raise DeviceError(_no_password_message(device))
    with _login_locks.setdefault(account, threading.Lock()):
        if (account, password) in _refusal_messages:
            raise LoginRefusedError(_refusal_messages[account, password])
        try:
            return log_in(password)
        except LoginRefusedError as refusal:
            _refusal_messages[account, password] = str(refusal)
            raise
