"""The Modbus connector: it reads and writes signals, and detects devices that shift values.

A request may span addresses that no signal has. Some devices leave out the registers that they do
not have, so that all later values in the reply shift. `shifted` detects this.
"""

import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from plcsafety.connectors.modbus.inventory import read_profile
from plcsafety.connectors.modbus.read_planner import ReadPlanner
from plcsafety.connectors.modbus.spot_checks import COMPARISONS, is_outside, with_spot_checks
from plcsafety.connectors.modbus.transport import ModbusTransport, NoUnitError
from plcsafety.connectors.modbus.watchdog import WatchdogFeeder
from plcsafety.connectors.planning import ReadRange
from plcsafety.connectors.protocol import SIMULATOR_MARK, Reader
from plcsafety.errors import DeviceError, RefusedError
from plcsafety.inventory import Export, Inventory, Module, Value
from plcsafety.project.addresses import STRUCT_CODES, ModbusAddress, Table, modbus_address
from plcsafety.project.devices import Device, Signal
from plcsafety.project.profiles import Profile

_CODECS = {name: struct.Struct(">" + code) for name, code in {"bool": "H", **STRUCT_CODES}.items()}
_IDENTIFICATION_OBJECTS = ("vendor", "product code", "revision", "URL", "product", "model", "application")
# The levels of device identification.
_BASIC = 1
_REGULAR = 2
Decoder = Callable[[bytes, int], Value]


@dataclass(frozen=True, slots=True)
class _PlannedRead:
    """One request, and where each signal is in its reply.

    Attributes:
        bits: The name, byte offset and mask of each bit.
        numbers: The name, byte offset and decoder of each value that takes whole registers.
    """

    table: Table
    span: ReadRange[str]
    bits: list[tuple[str, int, int]]
    numbers: list[tuple[str, int, Decoder]]


def _read_items(signals: Mapping[str, Signal]) -> list[tuple[ModbusAddress, int, str]]:
    """Return the address, the number of registers and the name of each signal."""
    items = []
    for name, signal in signals.items():
        registers = _CODECS[signal.type or "uint"].size // 2
        items.append((modbus_address(signal.address), registers, name))
    return items


def create(device: Device, profile: Profile | None, export: Export | None) -> "ModbusConnector":
    """Create the connector for the registry."""
    return ModbusConnector(device, profile)


class ModbusConnector:
    def __init__(self, device: Device, profile: Profile | None = None) -> None:
        self._profile = profile
        self._word_order = device.word_order or (profile.word_order if profile else "big")
        byte_order = device.byte_order or (profile.byte_order if profile else "big")
        self._swaps_bytes = byte_order == "little"
        self._transport = ModbusTransport(device, profile.functions if profile else ())
        self._planner = ReadPlanner(self._transport, profile.blocks if profile else ())
        read_gaps = device.read_gaps
        if read_gaps is None and profile:
            read_gaps = profile.read_gaps
        # Without `read_gaps`, reads may span gaps, but their values have to be checked.
        self._reads_gaps = read_gaps is not False
        self._gaps_allowed = read_gaps is True
        self._uses_spot_checks = False
        self._seen_shifted: list[str] = []
        watchdog = profile.watchdog if profile else None
        self._feeder = WatchdogFeeder(self._transport, watchdog) if watchdog else None
        self.watchdog_timeout = watchdog.timeout if watchdog else None

    def close(self) -> None:
        self._transport.close()

    def _reorder(self, data: bytes) -> bytes:
        """Convert from the device's word and byte order to big-endian. The same steps convert back."""
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        if self._swaps_bytes:
            words = [word[::-1] for word in words]
        if self._word_order == "little":
            words.reverse()
        return b"".join(words)

    def _decoder(self, signal: Signal) -> Decoder:
        codec = _CODECS[signal.type or "uint"]
        if signal.is_bool:
            return lambda data, at: data[at : at + 2] != b"\0\0"
        if self._swaps_bytes or (codec.size > 2 and self._word_order == "little"):
            return lambda data, at: codec.unpack(self._reorder(data[at : at + codec.size]))[0]
        return lambda data, at: codec.unpack_from(data, at)[0]

    def _plan_read(self, table: Table, span: ReadRange[str], signals: Mapping[str, Signal]) -> _PlannedRead:
        request = _PlannedRead(table, span, [], [])
        for item in span.items:
            offset = item.start - span.start
            bit = modbus_address(signals[item.key].address).bit
            if table in ("coil", "discrete"):
                request.bits.append((item.key, offset // 8, 1 << offset % 8))
            elif bit is not None:
                byte_in_register = 1 if bit < 8 else 0  # the high byte is sent first
                request.bits.append((item.key, 2 * offset + byte_in_register, 1 << bit % 8))
            else:
                request.numbers.append((item.key, 2 * offset, self._decoder(signals[item.key])))
        return request

    def reader(self, signals: Mapping[str, Signal]) -> Reader:
        read = self._reader(signals, gaps=self._reads_gaps)
        if not (self._reads_gaps and self._uses_spot_checks):
            return read
        alone = {name: self._reader({name: signals[name]}, gaps=False) for name in self._signals_after_gaps(signals)}
        return with_spot_checks(read, alone, self._seen_shifted.append)

    def _signals_after_gaps(self, signals: Mapping[str, Signal]) -> list[str]:
        """Return the signals that come after a gap in their merged request. Only those can shift."""
        merged = self._request_starts(signals, gaps=True)
        separate = self._request_starts(signals, gaps=False)
        return [name for name in signals if merged[name] < separate[name]]

    def _request_starts(self, signals: Mapping[str, Signal], *, gaps: bool) -> dict[str, int]:
        spans = self._planner.spans(_read_items(signals), gaps=gaps)
        return {item.key: span.start for _, span in spans for item in span.items}

    def shifted(self, signals: Mapping[str, Signal]) -> str | None:
        """Return a signal that a read across gaps gets wrong, or None. Later readers do spot checks too."""
        if not self._reads_gaps or self._gaps_allowed:
            return None
        self._uses_spot_checks = True
        if self._seen_shifted:
            return self._seen_shifted[0]
        if not self._signals_after_gaps(signals):
            return None
        return self._compare_merged_with_separate(signals)

    def _compare_merged_with_separate(self, signals: Mapping[str, Signal]) -> str | None:
        """Return a signal whose merged value never fits the separate readings before and after it."""
        read_separately = self._reader(signals, gaps=False)
        read_merged = self._reader(signals, gaps=True)
        suspects = list(signals)
        before = read_separately()
        for _ in range(COMPARISONS):
            try:
                merged = read_merged()
            except DeviceError:  # such a device may also cut the reply short, or not answer at all
                merged = {}
            after = read_separately()
            suspects = [name for name in suspects if is_outside(merged.get(name), before[name], after[name])]
            if not suspects:
                return None
            before = after
        return suspects[0]

    def read_apart(self, *, unless_gaps_allowed: bool = False) -> None:
        if not (unless_gaps_allowed and self._gaps_allowed):
            self._reads_gaps = False

    def _reader(self, signals: Mapping[str, Signal], *, gaps: bool) -> Reader:
        requests = [
            self._plan_read(table, span, signals)
            for table, span in self._planner.spans(_read_items(signals), gaps=gaps)
        ]

        def read() -> dict[str, Value]:
            values: dict[str, Value] = {}
            for index, request in enumerate(requests):
                try:
                    data = self._transport.read(request.table, request.span.start, request.span.size)
                except (RefusedError, NoUnitError):
                    # The range may include an address that the device does not have. Try its parts.
                    halves = self._planner.split(request.table, request.span)
                    if not halves:
                        raise
                    unsplit = list(requests)
                    requests[index : index + 1] = (self._plan_read(table, half, signals) for table, half in halves)
                    try:
                        values = read()
                    except DeviceError:
                        requests[:] = unsplit  # splitting did not help
                        raise
                    _, last_half = halves[-1]
                    self._planner.keep_apart(request.table, last_half.start)
                    return values
                for name, at, mask in request.bits:
                    values[name] = data[at] & mask != 0
                for name, at, decode in request.numbers:
                    values[name] = decode(data, at)
            return values

        return read

    def write(self, signal: Signal, value: Value) -> None:
        address = modbus_address(signal.address)
        if address.table == "coil":
            self._transport.write_coil(address.number, bool(value))
        elif address.bit is not None:
            self._transport.write_register_bit(address.number, address.bit, bool(value))
        else:
            data = self._reorder(_CODECS[signal.type or "uint"].pack(value))
            words = [int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)]
            self._transport.write_registers(address.number, words)

    def clear_watchdog(self) -> None:
        if self._feeder:
            self._feeder.clear()

    def feed_watchdog(self) -> None:
        if self._feeder:
            self._feeder.feed()

    def stop_watchdog(self) -> None:
        if self._feeder:
            self._feeder.stop()

    def inventory(self) -> Inventory:
        objects = self._identification()
        details = {name: objects[number] for number, name in enumerate(_IDENTIFICATION_OBJECTS) if objects.get(number)}
        firmware = details.get("revision")
        if firmware and firmware[0].isdigit():
            firmware = f"V{firmware}"
        module = Module(0, 0, details.get("product code"), firmware=firmware)
        identified = Inventory(
            modules=(module,) if module.order_number else (),
            details=details,
            simulated=SIMULATOR_MARK in details.values(),
        )
        if self._profile:
            return read_profile(self._planner, self._profile, self._word_order, identified, gaps=self._gaps_allowed)
        return identified

    def _identification(self) -> dict[int, str]:
        """Return the device identification, or {} if the device answers but does not offer it."""
        try:
            with suppress(RefusedError):
                return self._transport.identification(_REGULAR)
            with suppress(RefusedError):
                return self._transport.identification(_BASIC)
        except DeviceError as problem:
            # Some devices ignore a function they lack. Any answer to a plain read shows that one is there.
            try:
                self._transport.read("holding", 0, 1)
            except RefusedError:
                pass
            except DeviceError:
                raise problem from None
        return {}
