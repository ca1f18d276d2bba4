"""Faults of the modules and the CPU, which `assess --live` detects."""

from plcsafety_simulators.faults.entry import Row, Scope

_DEVICES = Scope(())


# fmt: off
ROWS: list[Row] = [
    ("standard-module", "modules", _DEVICES, "module-mismatch", {"module": "standard"},
     "A standard module in a safety module's slot"),
    ("module-pulled", "modules", _DEVICES, "module-missing", {"module": "missing"},
     "A safety module's slot is empty"),
    ("module-faulty", "modules", _DEVICES, "module-fault", {"module": "faulty"},
     "A safety module reports a fault"),
    ("module-passivated", "modules", _DEVICES, "module-fault", {"module": "passivated"},
     "A safety module is passivated"),
    ("part-fault", "modules", _DEVICES, "module-fault", {"fault_signals": True},
     "The parts' fault signals are on"),
    ("safety-mode-off", "modules", _DEVICES, "safety-mode-off", {"cpu": "safety mode off"},
     "Safety mode was left off"),
    ("program-changed", "modules", _DEVICES, "signature-changed", {"cpu": "other program"},
     "Another safety program is loaded"),
    ("cpu-stopped", "modules", _DEVICES, "cpu-stop", {"cpu": "stop"},
     "The CPU is in STOP"),
    ("heartbeat-stopped", "communication", _DEVICES, "inventory-stale", {"cpu": "no heartbeat"},
     "The status block's FB is no longer called"),
    ("put-get-off", "communication", _DEVICES, "device-unreachable", {"cpu": "no put/get"},
     "PUT/GET is not permitted"),
    ("optimised-block", "communication", _DEVICES, "device-unreachable", {"cpu": "optimised"},
     "The status block has optimised access"),
]
# fmt: on
