"""Read a safety PLC, rate its safety functions, test them, and keep the records.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from typing import TYPE_CHECKING

from plcsafety.lazy import lazy_exports
from plcsafety.version import __version__

if TYPE_CHECKING:
    from plcsafety.api.assess import assess
    from plcsafety.api.load_project import load_project
    from plcsafety.api.logs import due, export_records, export_trace, merge_logs, open_log
    from plcsafety.api.write_report import write_report
    from plcsafety.checks import Check
    from plcsafety.components.catalogue import add_library, find_components
    from plcsafety.connectors.protocol import Connector
    from plcsafety.errors import DeviceError, InputError, LogAlteredError, PlcSafetyError
    from plcsafety.inventory import Inventory, Module
    from plcsafety.new_project.template import init_project
    from plcsafety.project.devices import Device, Signal
    from plcsafety.project.project import Project
    from plcsafety.runs.imported import judge
    from plcsafety.runs.live import run_tests
    from plcsafety.runs.simulation import simulate
    from plcsafety.scanning.sources import scan
    from plcsafety.trace import Bracket
    from plcsafety.watching.loop import watch

__all__ = [
    "Bracket",
    "Check",
    "Connector",
    "Device",
    "DeviceError",
    "InputError",
    "Inventory",
    "LogAlteredError",
    "Module",
    "PlcSafetyError",
    "Project",
    "Signal",
    "__version__",
    "add_library",
    "assess",
    "due",
    "export_records",
    "export_trace",
    "find_components",
    "init_project",
    "judge",
    "load_project",
    "merge_logs",
    "open_log",
    "run_tests",
    "scan",
    "simulate",
    "watch",
    "write_report",
]

if not TYPE_CHECKING:
    __getattr__ = lazy_exports(
        __name__,
        {
            "plcsafety.api.assess": "assess",
            "plcsafety.components.catalogue": "add_library find_components",
            "plcsafety.api.logs": "due export_records export_trace merge_logs open_log",
            "plcsafety.runs.imported": "judge",
            "plcsafety.api.write_report": "write_report",
            "plcsafety.scanning.sources": "scan",
            "plcsafety.runs.simulation": "simulate",
            "plcsafety.new_project.template": "init_project",
            "plcsafety.runs.live": "run_tests",
            "plcsafety.watching.loop": "watch",
            "plcsafety.checks": "Check",
            "plcsafety.connectors.protocol": "Connector",
            "plcsafety.errors": "DeviceError InputError LogAlteredError PlcSafetyError",
            "plcsafety.inventory": "Inventory Module",
            "plcsafety.project.devices": "Device Signal",
            "plcsafety.api.load_project": "load_project",
            "plcsafety.project.project": "Project",
            "plcsafety.trace": "Bracket",
        },
    )
