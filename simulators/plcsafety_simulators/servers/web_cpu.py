"""What a simulated F-CPU reports about itself over the Web API."""

import re
import zlib
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from itertools import count
from typing import Any

from plcsafety.components.families import kind_of
from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, PluggedModule, Slot, cpu_slot

Json = dict[str, Any]
Params = Mapping[str, Any]
_CENTRAL_HWID = 32
_CPU_HWID = 49
_FIRST_SYSTEM = 100  # the number of the first PROFINET IO system

# The status and the message of a module in each faulty condition.
_FAULT_STATUS = {
    "standard": ("error", "The module is of the wrong type"),
    "missing": ("not_reachable", "The module has been removed"),
    "faulty": ("error", "Internal error of the module"),
    "passivated": ("error", "The F-module is passivated"),
}


class RpcError(Exception):
    """A call is refused with this JSON-RPC error."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def _siemens_spelling(order_number: str) -> str:
    """Put a space after the prefix, as Siemens' modules do."""
    return re.sub(r"^(6ES7|6AG[12]|6DL1)(?=\d)", r"\1 ", order_number)


class WebCpu:
    """The Web API's methods that describe the hardware, which is a tree of nodes with hardware ids.

    A station number above 1000 is on a further IO system. A .cfg export gives such numbers when
    two systems have stations of the same number.
    """

    def __init__(self, hardware: Hardware, slot: int) -> None:
        self._hardware = hardware
        self._started = datetime.now(UTC)
        found_slot = cpu_slot(hardware.modules)
        self._cpu = (0, slot if found_slot is None else found_slot)
        self._nodes: dict[int | None, Json] = {None: {}}
        self._children: dict[int | None, list[int]] = {}
        self._slots: dict[int, Slot] = {}
        self._stations: dict[int, int] = {}
        self._build_tree()
        self.methods: Mapping[str, Callable[[Params], object]] = {
            "Plc.ReadCpuType": lambda _: {
                "product_name": NAME_ON_THE_WIRE,
                "order_number": _siemens_spelling(hardware.modules[self._cpu].order_number),
            },
            "Plc.ReadStationName": lambda _: {"station_name": self._nodes[_CENTRAL_HWID]["name"]},
            "Plc.ReadOperatingMode": lambda _: "run" if hardware.running else "stop",
            "Modules.Browse": self._browse,
            "Modules.ReadParameters": self._parameters,
            "Modules.ReadIdentificationMaintenance": self._identification,
            "Modules.ReadStatus": self._status,
            "Failsafe.ReadParameters": self._fail_safe,
            "Failsafe.ReadRuntimeGroups": self._runtime_groups,
            "DiagnosticBuffer.Browse": self._diagnostics,
        }

    def _build_tree(self) -> None:
        hwids = count(257)
        systems: dict[int, int] = {}
        devices: dict[int, int] = {}
        for (station, slot), module in self._hardware.modules.items():
            system = station // 1000
            if station and system not in systems:
                name = f"PROFINET IO-System ({_FIRST_SYSTEM + system})"
                systems[system] = self._add_node(None, next(hwids), name, "iosystem", "profinet_iosystem")
            if station not in devices:
                name = self._hardware.station_names.get(station, f"IO device_{station}" if station else "PLC_1")
                if station:
                    devices[station] = self._add_node(systems[system], next(hwids), name, "device", None)
                else:
                    devices[station] = self._add_node(None, _CENTRAL_HWID, name, "device", "central_device")
                self._stations[devices[station]] = station
            if (station, slot) == self._cpu:
                hwid = self._add_node(devices[station], _CPU_HWID, module.name or "PLC_1", "module", "cpu")
            else:
                name = module.name or f"Module_{station}_{slot}"
                hwid = self._add_node(devices[station], next(hwids), name, "module", None)
            self._slots[hwid] = (station, slot)
            self._stations[hwid] = station
            if kind_of(module.configured or module.order_number) == "safety":
                self._nodes[hwid]["attributes"] = ["failsafe"]

    def _add_node(self, parent: int | None, hwid: int, name: str, kind: str, subtype: str | None) -> int:
        self._nodes[hwid] = {"hwid": hwid, "name": name, "type": kind}
        if subtype:
            self._nodes[hwid]["subtype"] = subtype
        self._children.setdefault(parent, []).append(hwid)
        return hwid

    def _hwid(self, params: Params, valid: Mapping[Any, object]) -> int:
        hwid = params.get("hwid")
        if type(hwid) is not int:
            raise RpcError(-32602, "Invalid params")
        if hwid not in valid:
            raise RpcError(1100, "Invalid hardware identifier")
        return hwid

    def _browse(self, params: Params) -> Json:
        hwid = self._hwid(params, self._nodes) if "hwid" in params else None
        shown = [hwid] if hwid and params.get("mode") == "node" else self._children.get(hwid, [])
        return {"nodes": [{**self._nodes[each], "has_children": each in self._children} for each in shown]}

    def _parameters(self, params: Params) -> Json:
        hwid = self._hwid(params, self._stations)
        station, slot = self._slots.get(hwid, (self._stations[hwid], 0))
        system = _FIRST_SYSTEM + station // 1000 if station else 0
        address = {"iosystem": system, "device": station % 1000, "slot": slot, "subslot": 0, "rack": 0}
        actual = {**address, "removed_by_configuration_control": False}
        return {"general": self._nodes[hwid], "geo_address": {"actual": actual, "configured": address}}

    def _identification(self, params: Params) -> Json:
        place = self._slots[self._hwid(params, self._slots)]
        module = self._hardware.modules[place]
        is_actual = params.get("type", "actual") == "actual"
        if not module.order_number or params.get("number") != 0:
            raise RpcError(1103, "I&M data not supported")
        if is_actual and module.condition == "missing":
            raise RpcError(1102, "I&M data not readable")
        number = module.order_number if is_actual else module.configured or module.order_number
        major, minor = (4, 1) if place == self._cpu else (1, 0)
        data = {
            "manufacturer_id": 42,
            "order_number": _siemens_spelling(number).ljust(20),
            "serial_number": ("SIM-{}-{}".format(*place) if is_actual else "").ljust(16),
            "software_revision": {"type": "V", "major": major, "minor": minor, "patch": 0},
        }
        return {"data": data}

    def _modules_in(self, hwid: int) -> list[PluggedModule]:
        own = [self._hardware.modules[self._slots[hwid]]] if hwid in self._slots else []
        return own + [module for child in self._children.get(hwid, ()) for module in self._modules_in(child)]

    def _status(self, params: Params) -> Json:
        hwid = self._hwid(params, self._nodes)
        faults = [_FAULT_STATUS[m.condition] for m in self._modules_in(hwid) if m.condition in _FAULT_STATUS]
        status = {"own": "good", "subordinate": "good"}
        messages = []
        if faults and hwid in self._slots:
            status["own"], text = faults[0]
            messages.append({"text": text})
        elif faults:
            status["subordinate"] = "error"
        return {"status": status, "messages": messages, "language": "en-US"}

    def _fail_safe(self, params: Params) -> Json:
        hwid = self._hwid(params, {h: node for h, node in self._nodes.items() if "attributes" in node})
        if hwid == _CPU_HWID:
            parameters = {"collective_signature": f"{self._hardware.signature & 0xFFFFFFFF:08X}"}
            mode = "enabled" if self._hardware.safety_mode else "disabled"
            return {"safety_mode": mode, "type": "f_cpu", "parameters": parameters}
        addresses = {"f_source_address": 1, "f_destination_address": 65535 - hwid}
        checked = {"f_monitoring_time": "PT0.150S", "f_par_crc": f"{zlib.crc32(str(addresses).encode()):08X}"}
        return {"safety_mode": "enabled", "type": "f_module", "parameters": addresses | checked}

    def _runtime_groups(self, _: Params) -> Json:
        signature = f"{~self._hardware.signature & 0xFFFFFFFF:08X}"
        times = {"cycle_time_current": "PT0.010S", "cycle_time_max": "PT0.050S"}
        return {"groups": [{"name": "F-runtime group 1", "signature": signature, **times}]}

    def _diagnostics(self, params: Params) -> Json:
        texts = ["The simulated CPU changes to RUN"]
        for module in self._hardware.modules.values():
            if module.condition in _FAULT_STATUS:
                _, text = _FAULT_STATUS[module.condition]
                texts.append(text)
        if not self._hardware.safety_mode:
            texts.append("Safety mode is disabled")
        if not self._hardware.running:
            texts.append("The simulated CPU changes to STOP")
        stamp = f"{self._started:%Y-%m-%dT%H:%M:%S.%f}000Z"
        entries = [
            {"timestamp": stamp, "status": "incoming", "short_text": text, "event": {"textlist_id": 0, "text_id": n}}
            for n, text in enumerate(texts, 1)
        ]
        limit = params.get("count") if type(params.get("count")) is int else None
        newest_first = entries[::-1][:limit]
        return {"entries": newest_first, "count_current": len(entries), "count_max": 3200, "language": "en-US"}
