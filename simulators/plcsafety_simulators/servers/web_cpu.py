"""What a simulated F-CPU says about itself over the Web API."""

import re
import zlib
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from itertools import count
from typing import Any

from plcsafety.components.families import kind_of
from plcsafety_simulators.hardware import NAME_ON_THE_WIRE, Hardware, Plugged, Slot, cpu_slot

Json = dict[str, Any]
Params = Mapping[str, Any]
_CENTRAL, _CPU, _FIRST_SYSTEM = 32, 49, 100
_TROUBLES = {
    "standard": ("error", "The module is of the wrong type"),
    "missing": ("not_reachable", "The module has been removed"),
    "faulty": ("error", "Internal error of the module"),
    "passivated": ("error", "The F-module is passivated"),
}


class Refused(Exception):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def _printed(order_number: str) -> str:
    """As Siemens' modules spell it."""
    return re.sub(r"^(6ES7|6AG[12]|6DL1)(?=\d)", r"\1 ", order_number)


class WebCpu:
    """A station number above 1000, as a .cfg export gives to a repeated one, is on a further I/O system."""

    def __init__(self, hardware: Hardware, slot: int) -> None:
        self._hardware, self._started = hardware, datetime.now(UTC)
        self._cpu = 0, slot if (found := cpu_slot(hardware.modules)) is None else found
        self._nodes: dict[int | None, Json] = {None: {}}
        self._children: dict[int | None, list[int]] = {}
        self._slots: dict[int, Slot] = {}
        self._stations: dict[int, int] = {}
        self._build()
        self.methods: Mapping[str, Callable[[Params], object]] = {
            "Plc.ReadCpuType": lambda _: {
                "product_name": NAME_ON_THE_WIRE,
                "order_number": _printed(hardware.modules[self._cpu].order_number),
            },
            "Plc.ReadStationName": lambda _: {"station_name": self._nodes[_CENTRAL]["name"]},
            "Plc.ReadOperatingMode": lambda _: "run" if hardware.running else "stop",
            "Modules.Browse": self._browse,
            "Modules.ReadParameters": self._parameters,
            "Modules.ReadIdentificationMaintenance": self._identification,
            "Modules.ReadStatus": self._status,
            "Failsafe.ReadParameters": self._fail_safe,
            "Failsafe.ReadRuntimeGroups": self._runtime_groups,
            "DiagnosticBuffer.Browse": self._diagnostics,
        }

    def _build(self) -> None:
        hwids = count(257)
        systems: dict[int, int] = {}
        devices: dict[int, int] = {}
        for (station, slot), module in self._hardware.modules.items():
            if station and station // 1000 not in systems:
                name = f"PROFINET IO-System ({_FIRST_SYSTEM + station // 1000})"
                systems[station // 1000] = self._add(None, next(hwids), name, "iosystem", "profinet_iosystem")
            if station not in devices:
                name = self._hardware.station_names.get(station, f"IO device_{station}" if station else "PLC_1")
                parent, hwid = (systems[station // 1000], next(hwids)) if station else (None, _CENTRAL)
                devices[station] = self._add(parent, hwid, name, "device", None if station else "central_device")
                self._stations[hwid] = station
            is_cpu = (station, slot) == self._cpu
            name = module.name or ("PLC_1" if is_cpu else f"Module_{station}_{slot}")
            hwid = self._add(
                devices[station], _CPU if is_cpu else next(hwids), name, "module", "cpu" if is_cpu else None
            )
            self._slots[hwid], self._stations[hwid] = (station, slot), station
            if kind_of(module.configured or module.order_number) == "safety":
                self._nodes[hwid]["attributes"] = ["failsafe"]

    def _add(self, parent: int | None, hwid: int, name: str, kind: str, subtype: str | None) -> int:
        self._nodes[hwid] = {"hwid": hwid, "name": name, "type": kind, **({"subtype": subtype} if subtype else {})}
        self._children.setdefault(parent, []).append(hwid)
        return hwid

    def _hwid(self, params: Params, among: Mapping[Any, object]) -> int:
        if type(hwid := params.get("hwid")) is not int:
            raise Refused(-32602, "Invalid params")
        if hwid not in among:
            raise Refused(1100, "Invalid hardware identifier")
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
        module, is_actual = self._hardware.modules[place], params.get("type", "actual") == "actual"
        if not module.order_number or params.get("number") != 0:
            raise Refused(1103, "I&M data not supported")
        if is_actual and module.condition == "missing":
            raise Refused(1102, "I&M data not readable")
        number = module.order_number if is_actual else module.configured or module.order_number
        major, minor = (4, 1) if place == self._cpu else (1, 0)
        data = {
            "manufacturer_id": 42,
            "order_number": _printed(number).ljust(20),
            "serial_number": ("SIM-{}-{}".format(*place) if is_actual else "").ljust(16),
            "software_revision": {"type": "V", "major": major, "minor": minor, "patch": 0},
        }
        return {"data": data}

    def _modules_in(self, hwid: int) -> list[Plugged]:
        own = [self._hardware.modules[self._slots[hwid]]] if hwid in self._slots else []
        return own + [module for child in self._children.get(hwid, ()) for module in self._modules_in(child)]

    def _status(self, params: Params) -> Json:
        hwid = self._hwid(params, self._nodes)
        troubles = [_TROUBLES[m.condition] for m in self._modules_in(hwid) if m.condition in _TROUBLES]
        own, below = (troubles, []) if hwid in self._slots else ([], troubles)
        status = {"own": own[0][0] if own else "good", "subordinate": "error" if below else "good"}
        return {"status": status, "messages": [{"text": words} for _, words in own], "language": "en-US"}

    def _fail_safe(self, params: Params) -> Json:
        hwid = self._hwid(params, {h: node for h, node in self._nodes.items() if "attributes" in node})
        if hwid == _CPU:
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
        texts += (_TROUBLES[m.condition][1] for m in self._hardware.modules.values() if m.condition in _TROUBLES)
        texts += ["Safety mode is disabled"] * (not self._hardware.safety_mode)
        texts += ["The simulated CPU changes to STOP"] * (not self._hardware.running)
        stamp = f"{self._started:%Y-%m-%dT%H:%M:%S.%f}000Z"
        entries = [
            {"timestamp": stamp, "status": "incoming", "short_text": words, "event": {"textlist_id": 0, "text_id": n}}
            for n, words in enumerate(texts, 1)
        ]
        most = params.get("count") if type(params.get("count")) is int else None
        return {"entries": entries[::-1][:most], "count_current": len(entries), "count_max": 3200, "language": "en-US"}
