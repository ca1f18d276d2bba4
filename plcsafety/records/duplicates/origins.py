"""Finds the record that first held the samples of a recording."""

import hashlib
import json
import zlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from plcsafety.records.duplicates.compare import is_a_copy, is_same_trace
from plcsafety.records.duplicates.prefilter import Prefilter, TraceSummary
from plcsafety.records.store.log import Log
from plcsafety.records.store.record import Record
from plcsafety.records.store.schema import transaction
from plcsafety.trace import Trace

# SQLite picks the two keys out of each body, which is faster than parsing every record.
_QUERY = "SELECT id, moment, trace, json_extract(body, '$.logged', '$.fingerprints') FROM records ORDER BY id"


@dataclass(frozen=True, slots=True)
class _IndexedRecord:
    """What the index keeps of a record.

    Attributes:
        moment: When the run was performed, in microseconds since 1970.
        logged: When the record was written.
        trace_number: The first record whose trace has the same bytes. Each such trace is compared only once.
    """

    number: int
    moment: int
    logged: datetime
    fingerprints: frozenset[str]
    trace_number: int


class OriginIndex:
    """An index of all traces in a log. It reads the log once, and does not know of records added later."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._records: list[_IndexedRecord] = []
        trace_numbers: dict[bytes, int] = {}
        summaries_by_roles: dict[object, dict[int, TraceSummary]] = {}
        with transaction(log.path) as connection:
            for number, moment, packed_trace, body_keys in connection.execute(_QUERY):
                try:
                    trace_number = trace_numbers.setdefault(hashlib.sha256(packed_trace).digest(), number)
                    if trace_number == number:
                        summary = TraceSummary.of(Trace.from_bytes(packed_trace))
                        summaries_by_roles.setdefault(summary.roles, {})[number] = summary
                    logged, fingerprints = json.loads(body_keys)
                    indexed = _IndexedRecord(
                        number=number,
                        moment=int(moment),
                        logged=datetime.fromisoformat(logged),
                        fingerprints=frozenset(fingerprints or ()),
                        trace_number=trace_number,
                    )
                except (ValueError, TypeError, LookupError, zlib.error):
                    raise log.altered(number) from None
                self._records.append(indexed)
        # Each prefilter answers with indexes into its list of record numbers.
        self._prefilters = [
            (list(summaries), Prefilter(list(summaries.values()))) for summaries in summaries_by_roles.values()
        ]

    def first_record_of(self, trace: Trace, fingerprints: Collection[str] = ()) -> Record | None:
        """Return the record, of any machine, that first held these samples.

        Merged logs can hold them with several dates. The record is returned with the earliest one.
        `fingerprints` are hashes of the files' raw samples. They tell two recordings with the same few edges apart.
        """
        matches = self._records_with(trace, fingerprints)
        if not matches:
            return None
        first = self._log.record(min(matches, key=lambda match: match.logged).number)
        earliest = self._log.record(min(matches, key=lambda match: match.moment).number)
        first = replace(first, performed=earliest.performed, moment=earliest.moment)
        for match in sorted(matches, key=lambda match: match.logged)[1:]:
            first = _with_signals_named_by(self._log.record(match.number), first)
        return first

    def _records_with(self, trace: Trace, fingerprints: Collection[str]) -> list[_IndexedRecord]:
        possible_originals: set[int] = set()
        possibly_same: set[int] = set()
        for numbers, prefilter in self._prefilters:
            possible_originals.update(numbers[index] for index in prefilter.possible_originals(trace))
            possibly_same.update(numbers[index] for index in prefilter.possibly_same(trace))

        @cache
        def is_copy_of(number: int) -> bool:
            return is_a_copy(trace, self._log.trace(number))

        @cache
        def is_same_as(number: int) -> bool:
            return is_same_trace(trace, self._log.trace(number))

        def has_the_samples(record: _IndexedRecord) -> bool:
            number = record.trace_number
            if fingerprints and record.fingerprints:
                is_same = not record.fingerprints.isdisjoint(fingerprints)
            else:
                is_same = number in possibly_same and is_same_as(number)
            return is_same or (number in possible_originals and is_copy_of(number))

        return [record for record in self._records if has_the_samples(record)]


def _with_signals_named_by(later: Record, first: Record) -> Record:
    """A role's samples stay tied to the signal that the role had when it first got one."""
    basis = first.body.basis
    later_basis = later.body.basis
    if basis is None or later_basis is None or (later.machine, later.test) != (first.machine, first.test):
        return first
    completed = basis.with_further_roles(later_basis)
    if completed == basis:
        return first
    return replace(first, details=replace(first.body, basis=completed, build=None).to_json())
