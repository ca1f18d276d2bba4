"""A filter on the records of a log, and its SQL."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from plcsafety.records.store.record import microseconds
from plcsafety.records.store.schema import IS_COUNTING

# Dates are limited to this range, which every platform can convert to local time.
_FIRST_DAY = date(1971, 1, 1)
_LAST_DAY = date(3000, 1, 1)
# A record's functions. A name can itself contain ", ", so the list in the body decides.
_FUNCTIONS = (
    "SELECT value FROM json_each(CASE WHEN instr(function, ', ') AND json_valid(body) THEN "
    "coalesce(json_extract(body, '$.functions'), json_array(function)) ELSE json_array(function) END)"
)
# A body that is not JSON is selected too, so that reading it reports the record as altered.
_HAS_FLAG = "CASE WHEN json_valid(body) THEN json_extract(body, ?) ELSE 1 END"


def _start_of(day: date) -> int:
    """Return the local midnight at which the day begins, in microseconds since 1970."""
    day = min(max(day, _FIRST_DAY), _LAST_DAY)
    return microseconds(datetime.combine(day, time()).astimezone())


@dataclass(frozen=True, slots=True)
class Selection:
    """Which records to read. A field that is None does not filter.

    Attributes:
        since: The first day, included.
        until: The last day, included.
        counting: Select only the runs that count for the schedule: passes and failures on a real machine.
        flag: Select only the records whose body has this key, with a true value.
    """

    machine: str | None = None
    test: str | None = None
    function: str | None = None
    tester: str | None = None
    evidence: str | None = None
    verdict: str | None = None
    since: date | None = None
    until: date | None = None
    counting: bool = False
    flag: str | None = None

    def sql(self) -> tuple[str, list[object]]:
        """Return the condition of a WHERE clause, and the values of its parameters."""
        conditions: dict[str, object] = {}
        for column in ("machine", "test", "tester", "evidence", "verdict"):
            value = getattr(self, column)
            if value is not None:
                conditions[f"{column} = ?"] = value
        if self.function is not None:
            conditions[f"? IN ({_FUNCTIONS})"] = self.function
        if self.flag:
            conditions[_HAS_FLAG] = f"$.{self.flag}"
        if self.since:
            conditions["moment >= ?"] = _start_of(self.since)
        if self.until:
            conditions["moment < ?"] = _start_of(min(self.until, _LAST_DAY) + timedelta(days=1))
        where = " AND ".join([*conditions, IS_COUNTING if self.counting else "1"])
        return where, list(conditions.values())


EVERYTHING = Selection()
