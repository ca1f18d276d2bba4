"""Opens the connector that a device names. Its code is imported only then.

The connectors are listed in `plcsafety.project.connector_types`. A built-in one has a folder here
with the same name (`_` in place of `-`). The `connector.py` of that folder has these functions:

- `create(device, profile, export)` returns its `Connector`.
- `ask_password(name, device)` is needed only if the connector takes the key `user`.
"""

from importlib import import_module
from types import ModuleType

from plcsafety.connectors.protocol import Connector
from plcsafety.inventory import Export
from plcsafety.project.connector_types import CONNECTORS_GROUP
from plcsafety.project.devices import Device
from plcsafety.project.procedures import installed
from plcsafety.project.profiles import Profile


def create_connector(device: Device, profile: Profile | None, export: Export | None) -> Connector:
    """Create the device's connector, built in or from a plugin. It connects when it is first used."""
    if device.connector_type.is_built_in:
        built_in: Connector = _built_in_module(device).create(device, profile, export)
        return built_in
    plugin: Connector = installed(CONNECTORS_GROUP, device.connector)(device)
    return plugin


def ask_password(name: str, device: Device) -> None:
    """Let the device's connector ask for the password of its user, if it has one."""
    if device.user and "user" in device.connector_type.keys:
        _built_in_module(device).ask_password(name, device)


def _built_in_module(device: Device) -> ModuleType:
    folder = device.connector.replace("-", "_")
    return import_module(f"plcsafety.connectors.{folder}.connector")
