"""The table of connectors agrees with the device model and with the connectors' folders."""

import subprocess
import sys

import pytest

from plcsafety import Device
from plcsafety.connectors.registry import ask_password, create_connector
from plcsafety.project.connector_types import BUILT_IN_CONNECTORS, CONNECTOR_BY_SCHEME, CONNECTOR_KEYS
from support import write_project


def test_every_key_in_the_table_is_a_key_of_a_device():
    assert Device.model_fields.keys() >= CONNECTOR_KEYS


def test_no_two_connectors_share_a_url_scheme():
    assert len(CONNECTOR_BY_SCHEME) == sum(len(entry.url_schemes) for entry in BUILT_IN_CONNECTORS.values())


@pytest.mark.parametrize("name", BUILT_IN_CONNECTORS)
def test_each_entry_has_a_folder_that_creates_its_connector(name):
    connector = create_connector(Device(connector=name, host="127.0.0.1"), None, None)
    module = sys.modules[type(connector).__module__]
    assert hasattr(module, "ask_password") == ("user" in BUILT_IN_CONNECTORS[name].keys)
    connector.close()


@pytest.mark.parametrize(
    ("name", "port", "timeout"), [("s7", 102, 2), ("s7-web", 443, 5), ("modbus", 502, 2), ("textline", 0, 2)]
)
def test_a_device_has_its_connectors_defaults_without_a_project(name, port, timeout):
    device = Device(connector=name, host="127.0.0.1")
    assert (device.tcp_port, device.timeout) == (port, timeout)


def test_a_plugin_with_a_user_gets_no_password_prompt():
    ask_password("box", Device(connector="textline", user="engineer"))


def test_loading_a_project_imports_no_connector_and_no_protocol_library(tmp_path):
    devices = {name: {"connector": name, "host": "127.0.0.1"} for name in BUILT_IN_CONNECTORS}
    path = write_project(tmp_path, {"devices": devices})
    script = "import sys, plcsafety; plcsafety.load_project(sys.argv[1]); print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script, path], check=True, capture_output=True, text=True)
    unwanted = {"snap7", "pymodbus", "urllib3", "plcsafety.connectors.registry"}
    assert unwanted.isdisjoint(result.stdout.split())
