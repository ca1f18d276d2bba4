"""Which of two runs was later, when the time of an imported run may be unknown or wrong."""

from datetime import time

from plcsafety.records.store.record import LAST_DEFAULT_YEAR, Record

_NOON = time(12)


def has_time_of_day(record: Record) -> bool:
    """Return whether the time of the run is known, and not only its date."""
    if record.body.run.time_of_day is not None:
        return record.body.run.time_of_day
    # The first release did not store this. It recorded an import that had only a date at noon.
    return not (record.evidence == "imported" and record.performed.time() == _NOON)


def is_known_to_be_later(passed: Record, failed: Record) -> bool:
    """Return whether the pass surely came after the failure. If the order is not known, the failure stands."""
    if _may_have_unset_clock(failed):
        return passed.id > failed.id
    if has_time_of_day(passed) and has_time_of_day(failed):
        return passed.moment > failed.moment
    # The two can be in different time zones, so a later date alone is not enough.
    return passed.performed.date() > failed.performed.date() and passed.performed > failed.performed


def _may_have_unset_clock(record: Record) -> bool:
    """The first release took a file's date even from a clock that was never set."""
    is_old_import = record.evidence == "imported" and record.body.run.time_of_day is None
    return is_old_import and record.performed.year <= LAST_DEFAULT_YEAR
