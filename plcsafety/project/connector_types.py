"""The table of connectors: the device keys, addresses, default port and URL schemes of each.

A built-in connector is one entry in `BUILT_IN_CONNECTORS` and one folder of the same name in
`plcsafety/connectors`, whose `registry.py` opens it. The table is here, below the connectors,
because a project is checked, rated and simulated without any code that talks to a device.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from plcsafety.project.addresses import ModbusAddress, S7Address, as_64_bit_address, modbus_address, s7_address

CONNECTORS_GROUP = "plcsafety.connectors"  # the group of entry points in which plugins register
S7 = "s7"
S7_WEB = "s7-web"
MODBUS = "modbus"
SERIAL_LINE_KEYS = frozenset({"baudrate", "parity", "bytesize", "stopbits"})


@dataclass(frozen=True, slots=True)
class ConnectorType:
    """What a project must know about one connector.

    Attributes:
        keys: The keys of `Device` that this connector takes, besides those that every device has.
        is_built_in: False for a plugin, which checks its own keys and addresses.
        default_port: The TCP port of a device that gives none, or 0 if there is no default.
        default_timeout: A duration as a project writes it, in place of the default of `Device`.
        url_schemes: The schemes that select this connector in a device's URL.
        parse_address: Parses a signal's address, or raises ValueError. None if addresses are text.
        address_for_64_bits: Rewrites the address of a 64-bit signal, where that is needed.
        reads_by_name: The device looks tags up itself, so a signal has a `tag` and no `address`.
        names_stations: The device reports the names of its stations, without a hardware export.
        has_status_block: The PLC program can list the modules in a data block (`inventory.db`).
    """

    keys: frozenset[str]
    is_built_in: bool = True
    default_port: int = 0
    default_timeout: str | None = None
    url_schemes: tuple[str, ...] = ()
    parse_address: Callable[[str], S7Address | ModbusAddress] | None = None
    address_for_64_bits: Callable[[str], str] | None = None
    reads_by_name: bool = False
    names_stations: bool = False
    has_status_block: bool = False


BUILT_IN_CONNECTORS: Mapping[str, ConnectorType] = {
    S7: ConnectorType(
        keys=frozenset({"rack", "slot", "connection", "local_tsap", "remote_tsap"}),
        default_port=102,
        url_schemes=("s7",),
        parse_address=s7_address,
        address_for_64_bits=as_64_bit_address,
        has_status_block=True,
    ),
    S7_WEB: ConnectorType(
        keys=frozenset({"slot", "user", "password_env", "fingerprint", "certificate"}),
        default_port=443,
        default_timeout="5 s",  # a CPU needs seconds for a TLS handshake
        url_schemes=("https", "s7-web"),
        reads_by_name=True,
        names_stations=True,
        has_status_block=True,
    ),
    MODBUS: ConnectorType(
        keys=SERIAL_LINE_KEYS | {"unit", "profile", "word_order", "byte_order", "read_gaps", "framing", "serial"},
        default_port=502,
        url_schemes=("modbus",),
        parse_address=modbus_address,
    ),
}
_PLUGIN = ConnectorType(keys=frozenset({"options"}), is_built_in=False)

# The device keys that belong to some connectors and not to all.
CONNECTOR_KEYS = _PLUGIN.keys.union(*(entry.keys for entry in BUILT_IN_CONNECTORS.values()))
CONNECTOR_BY_SCHEME = {scheme: name for name, entry in BUILT_IN_CONNECTORS.items() for scheme in entry.url_schemes}


def connector_type(name: str) -> ConnectorType:
    """Look up a connector. Only a name that is not built in is a plugin's, so no plugin can replace one."""
    return BUILT_IN_CONNECTORS.get(name, _PLUGIN)
