"""Read a safety PLC, rate its safety functions, test them, and keep the records.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from typing import TYPE_CHECKING

from plcsafety.lazy import lazy_exports
from plcsafety.version import __version__

if TYPE_CHECKING:
    from plcsafety.api.add_library import add_library
    from plcsafety.api.assess import assess
    from plcsafety.api.due import due
    from plcsafety.api.export_records import export_records
    from plcsafety.api.export_trace import export_trace
    from plcsafety.api.find_components import find_components
    from plcsafety.api.init_project import init_project
    from plcsafety.api.judge import judge
    from plcsafety.api.load_project import load_project
    from plcsafety.api.merge_logs import merge_logs
    from plcsafety.api.open_log import open_log
    from plcsafety.api.run_tests import run_tests
    from plcsafety.api.scan import scan
    from plcsafety.api.simulate import simulate
    from plcsafety.api.watch import watch
    from plcsafety.api.write_report import write_report
    from plcsafety.checks import Check
    from plcsafety.connectors.protocol import Connector
    from plcsafety.errors import DeviceError, InputError, LogAlteredError, PlcSafetyError
    from plcsafety.inventory import Inventory, Module
    from plcsafety.project.devices import Device, Signal
    from plcsafety.project.project import Project
    from plcsafety.trace import Bracket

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
            "plcsafety.api.add_library": "add_library",
            "plcsafety.api.assess": "assess",
            "plcsafety.api.due": "due",
            "plcsafety.api.export_records": "export_records",
            "plcsafety.api.export_trace": "export_trace",
            "plcsafety.api.find_components": "find_components",
            "plcsafety.api.init_project": "init_project",
            "plcsafety.api.judge": "judge",
            "plcsafety.api.load_project": "load_project",
            "plcsafety.api.merge_logs": "merge_logs",
            "plcsafety.api.open_log": "open_log",
            "plcsafety.api.run_tests": "run_tests",
            "plcsafety.api.scan": "scan",
            "plcsafety.api.simulate": "simulate",
            "plcsafety.api.watch": "watch",
            "plcsafety.api.write_report": "write_report",
            "plcsafety.checks": "Check",
            "plcsafety.connectors.protocol": "Connector",
            "plcsafety.errors": "DeviceError InputError LogAlteredError PlcSafetyError",
            "plcsafety.inventory": "Inventory Module",
            "plcsafety.project.devices": "Device Signal",
            "plcsafety.project.project": "Project",
            "plcsafety.trace": "Bracket",
        },
    )
