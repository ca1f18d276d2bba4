"""The old home of the log functions."""  # rename-pending: delete this file

from plcsafety.api.export_records import export_records
from plcsafety.api.export_trace import export_trace
from plcsafety.api.merge_logs import merge_logs
from plcsafety.api.open_log import open_log

__all__ = ["export_records", "export_trace", "merge_logs", "open_log"]
