"""Serves simulated Modbus devices with pymodbus's server."""

import asyncio
import logging
import threading
from collections.abc import Mapping, Sequence
from typing import Any

from pymodbus import FramerType
from pymodbus.constants import ExcCodes
from pymodbus.exceptions import NoSuchIdException
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.pdu.mei_message import ReadDeviceInformationResponse
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

from plcsafety.project.devices import Device
from plcsafety.project.profiles import Profile
from plcsafety.version import __version__
from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware
from plcsafety_simulators.memory import has_low_word_first
from plcsafety_simulators.plant import Plant
from plcsafety_simulators.servers.modbus_registers import Registers
from plcsafety_simulators.servers.watchdog import SimulatedWatchdog

# The table of each function code. Every other function is for holding registers.
_TABLES = {1: "coil", 5: "coil", 15: "coil", 2: "discrete", 4: "input"}
_LAST_READ_FUNCTION = 4
_BIT_FUNCTIONS = (1, 2, 5, 15)
_READ_IDENTIFICATION = 43

logging.getLogger("pymodbus").addHandler(logging.NullHandler())


class ModbusUnit:
    """One simulated device: its registers, its watchdog and its identity."""

    def __init__(self, name: str, device: Device, profile: Profile | None, hardware: Hardware, plant: Plant) -> None:
        self._name = name
        self._plant = plant
        self._registers = Registers(plant.memories[name], has_low_word_first(device, profile))
        self._profile = profile
        self._watchdog = SimulatedWatchdog(profile.watchdog, self._registers) if profile and profile.watchdog else None
        if profile:
            self._registers.install(profile, hardware)
        base = hardware.modules.get((0, 0))
        # The objects of "read device identification": vendor, product code and revision.
        self.identity = {0: NAME_ON_THE_WIRE, 1: base.order_number if base else "SIMULATOR", 2: __version__}

    def tick(self) -> None:
        if self._watchdog and self._watchdog.expires_at is not None:
            with self._plant.access(writing=True):
                self._watchdog.tick(self._plant.now())

    def refusal(self, function: int, address: int, count: int) -> ExcCodes | None:
        """Return the exception code with which the device refuses this request, if it does."""
        self.tick()
        table = _TABLES.get(function, "holding")
        profile = self._profile
        if profile and profile.functions and function not in profile.functions:
            return ExcCodes.ILLEGAL_FUNCTION
        watchdog_code = self._watchdog.refusal(table, address) if self._watchdog else None
        if watchdog_code:
            return next((code for code in ExcCodes if code == watchdog_code), ExcCodes.DEVICE_FAILURE)
        if profile and function <= _LAST_READ_FUNCTION:
            # A block can only be read whole.
            for block in profile.blocks:
                first = block.address.number
                overlaps = block.address.table == table and first < address + count and address < first + block.words
                if overlaps and (address, count) != (first, block.words):
                    return ExcCodes.ILLEGAL_ADDRESS
        return ExcCodes.ILLEGAL_ADDRESS if address + count > 0x10000 else None

    def read(self, function: int, address: int, count: int) -> list[int] | ExcCodes:
        with self._plant.access():
            if function <= _LAST_READ_FUNCTION and self._plant.is_cut_off(self._name):
                return ExcCodes.GATEWAY_NO_RESPONSE
            return self._registers.get(_TABLES.get(function, "holding"), address, count)

    def write(self, function: int, address: int, values: Sequence[int]) -> None:
        table = _TABLES.get(function, "holding")
        with self._plant.access(writing=True):
            self._registers.put(table, address, [int(value) for value in values])
            if self._watchdog:
                self._watchdog.on_write(self._plant.now(), table, address, int(values[0]))


class _UnitStore:
    """Replaces the server's data store, so that each request sees the plant as it is at that moment."""

    def __init__(self, units: Mapping[int, ModbusUnit]) -> None:
        self._units = units

    def device_ids(self) -> list[int]:
        return list(self._units)

    def _unit(self, device_id: int) -> ModbusUnit:
        if device_id not in self._units:
            raise NoSuchIdException(str(device_id))
        return self._units[device_id]

    async def async_getValues(self, device_id: int, func_code: int, address: int, count: int = 1) -> Any:
        unit = self._unit(device_id)
        values = unit.refusal(func_code, address, count) or unit.read(func_code, address, count)
        if func_code in _BIT_FUNCTIONS and isinstance(values, list):
            return [bool(value) for value in values]
        return values

    async def async_setValues(self, device_id: int, func_code: int, address: int, values: Sequence[int]) -> Any:
        unit = self._unit(device_id)
        if refusal := unit.refusal(func_code, address, len(values)):
            return refusal
        return unit.write(func_code, address, values)


class ModbusServer:
    """One port, with a unit for each device behind it."""

    def __init__(self, units: Mapping[int, ModbusUnit], *, rtu: bool) -> None:
        self._units = units
        self._framer = FramerType.RTU if rtu else FramerType.SOCKET
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._server: Any = None

    def _identify(self, sending: bool, pdu: ModbusPDU) -> ModbusPDU:
        """Put the unit's identity into a reply. pymodbus itself has only one for the whole process."""
        if sending and isinstance(pdu, ReadDeviceInformationResponse):
            if pdu.dev_id not in self._units:
                return ExceptionResponse(
                    _READ_IDENTIFICATION, ExcCodes.GATEWAY_NO_RESPONSE, pdu.dev_id, pdu.transaction_id
                )
            pdu.information = dict(self._units[pdu.dev_id].identity)
        return pdu

    async def _serve(self, host: str, port: int) -> int:
        placeholder = SimDevice(0, [SimData(0)])
        server: Any = ModbusTcpServer(placeholder, framer=self._framer, address=(host, port), trace_pdu=self._identify)
        server.context = _UnitStore(self._units)
        try:
            await server.serve_forever(background=True)
        except RuntimeError:
            raise OSError(0, "the port is taken, or not allowed") from None
        self._server = server
        return int(server.transport.sockets[0].getsockname()[1])

    def listen(self, host: str, port: int) -> int:
        self._thread.start()
        return asyncio.run_coroutine_threadsafe(self._serve(host, port), self._loop).result()

    def close(self) -> None:
        if self._server:
            asyncio.run_coroutine_threadsafe(self._server.shutdown(), self._loop).result()
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
        self._loop.close()
