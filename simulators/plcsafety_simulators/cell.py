"""A project's devices, served on loopback."""

import ipaddress
import threading
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import replace
from types import TracebackType
from typing import Protocol, Self

from plcsafety.errors import InputError
from plcsafety.inventory import Export, Place
from plcsafety.project.devices import DEFAULT_PORTS, S7_WEB, Device
from plcsafety.project.project import Project
from plcsafety.project.vocabulary import required_roles
from plcsafety_simulators.hardware import Hardware, hardware_of
from plcsafety_simulators.plant import Plant
from plcsafety_simulators.servers.modbus_server import ModbusServer, ModbusUnit
from plcsafety_simulators.servers.s7_server import S7Server
from plcsafety_simulators.traits import Traits

LOOPBACK = "127.0.0.1"
_CATCH_UP = 0.02


class _Server(Protocol):
    def listen(self, host: str, port: int) -> int: ...

    def close(self) -> None: ...


def simulated_tests(project: Project) -> list[str]:
    """The tests that the simulators have logic for, and whose roles all have signals."""
    return [
        name
        for name, test in project.tests.items()
        if test.is_built_in and test.signals.keys() >= {*required_roles(test, set(test.signals))}
    ]


def _loopback(host: str | None) -> str:
    """Whatever host a project names, a simulator listens on loopback."""
    try:
        return str(host) if ipaddress.IPv4Address(host).is_loopback else LOOPBACK
    except ValueError:
        return LOOPBACK


class SimulatedCell:
    """While entered, `project` is the given one pointed at the simulators, and `plant` is their clock."""

    def __init__(
        self,
        project: Project,
        devices: Collection[str],
        tests: Collection[str],
        places: Mapping[str, Place],
        exports: Mapping[str, Export],
        traits: Traits,
        *,
        stepped: bool = False,
        own_ports: bool = False,
    ) -> None:
        for name in devices:
            if project.devices[name].connector not in DEFAULT_PORTS:
                raise project.document.error(
                    ("devices", name, "connector"), "a plugin's device cannot be simulated. Use the real device."
                )
        self.project, self._own_ports = project, own_ports
        self.plant = Plant(project, devices, tests, traits, stepped)
        self._hardware = {name: hardware_of(project, name, places, exports.get(name), traits) for name in devices}
        self._units: list[ModbusUnit] = []
        self._stack = ExitStack()
        self._closing = threading.Event()
        for name, hardware in self._hardware.items():
            self._show_state(name, hardware)
        for part in project.parts.values() if traits.fault_signals else ():
            if part.fault_signal in self.plant.points:
                self.plant.points[part.fault_signal].set(True)

    def _show_state(self, name: str, hardware: Hardware) -> None:
        source = self.project.devices[name].inventory
        if source.signature in self.plant.points:
            self.plant.points[source.signature].set_bits(hardware.signature)
        if source.safety_mode in self.plant.points:
            self.plant.points[source.safety_mode].set(hardware.safety_mode)

    def __enter__(self) -> Self:
        ports: dict[object, list[str]] = {}
        for name in self._hardware:
            device = self.project.devices[name]
            shared = self._own_ports and device.connector == "modbus"
            ports.setdefault((_loopback(device.host), device.serial, device.tcp_port) if shared else name, []).append(
                name
            )
        devices = dict(self.project.devices)
        with ExitStack() as stack:
            for names in ports.values():
                first = devices[names[0]]
                host = _loopback(first.host) if self._own_ports else LOOPBACK
                port = self._listen(stack, names, host, first.tcp_port if self._own_ports and not first.serial else 0)
                for name in names:
                    framing = "rtu" if devices[name].serial else devices[name].framing
                    changes = {"host": host, "port": port, "serial": None, "framing": framing}
                    devices[name] = devices[name].model_copy(update=changes | self._credentials(devices[name]))
            if not self.plant.stepped:
                ticker = threading.Thread(target=self._keep_time, daemon=True)
                ticker.start()
                stack.callback(ticker.join)
                stack.callback(self._closing.set)
            self._stack = stack.pop_all()
        self.project = replace(self.project, devices=devices)
        return self

    def _credentials(self, device: Device) -> dict[str, str | None]:
        """A simulator on a port of its own choosing has no user, so the real CPU's password is never needed."""
        if device.connector != S7_WEB:
            return {}
        from plcsafety_simulators.servers.web_certificate import fingerprint

        return {"fingerprint": fingerprint(), "certificate": None, "user": device.user if self._own_ports else None}

    def _listen(self, stack: ExitStack, names: list[str], host: str, port: int) -> int:
        project, first = self.project, self.project.devices[names[0]]
        server: _Server
        if first.connector == "s7":
            server = S7Server(names[0], first, self._hardware[names[0]], self.plant)
        elif first.connector == S7_WEB:
            from plcsafety_simulators.servers.web_api import WebApi
            from plcsafety_simulators.servers.web_server import WebServer

            served = first if self._own_ports else first.model_copy(update={"user": None})
            server = WebServer(WebApi(names[0], served, project.signals, self._hardware[names[0]], self.plant))
        else:
            units = {
                project.devices[n].unit: ModbusUnit(
                    n, project.devices[n], project.profiles.get(n), self._hardware[n], self.plant
                )
                for n in names
            }
            if len(units) < len(names):
                raise project.document.error(
                    ("devices", names[-1]), f"it has the port and unit of '{names[0]}'. Change one."
                )
            self._units += units.values()
            server = ModbusServer(units, rtu=bool(first.serial) or first.framing == "rtu")
        stack.callback(server.close)
        try:
            return server.listen(host, port)
        except OSError as cause:
            raise InputError(
                f"{names[0]}: cannot listen on {host}:{port} ({cause.strerror}). Stop whatever uses it, or give the "
                "device another 'port'."
            ) from None

    def _keep_time(self) -> None:
        while not self._closing.wait(_CATCH_UP):
            with self.plant.access():
                for unit in self._units:
                    unit.tick()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._stack.close()
