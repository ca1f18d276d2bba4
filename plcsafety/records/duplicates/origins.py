"""Which record first held a recording's samples."""

import hashlib
import json
import zlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from plcsafety.records.duplicates.compare import is_a_copy, is_a_twin
from plcsafety.records.duplicates.prefilter import Sieve, Sketch
from plcsafety.records.store.log import Log
from plcsafety.records.store.record import Record
from plcsafety.records.store.schema import transaction
from plcsafety.trace import Trace

_QUERY = "SELECT id, moment, trace, json_extract(body, '$.logged', '$.fingerprints') FROM records ORDER BY id"


@dataclass(frozen=True, slots=True)
class _Held:
    """`holder` is the first record with the same bytes of a trace."""

    number: int
    moment: int
    logged: datetime
    fingerprints: frozenset[str]
    holder: int


class Origins:
    """It reads the log once, and knows of no later record."""

    def __init__(self, log: Log) -> None:
        self._log, self._records = log, list[_Held]()
        holders: dict[bytes, int] = {}
        kinds: dict[object, dict[int, Sketch]] = {}
        with transaction(log.path) as connection:
            for number, moment, packed, extracted in connection.execute(_QUERY):
                try:
                    holder = holders.setdefault(hashlib.sha256(packed).digest(), number)
                    if holder == number:
                        sketch = Sketch.of(Trace.from_bytes(packed))
                        kinds.setdefault(sketch.kind, {})[number] = sketch
                    when, prints = json.loads(extracted)
                    held = _Held(number, int(moment), datetime.fromisoformat(when), frozenset(prints or ()), holder)
                except (ValueError, TypeError, LookupError, zlib.error):
                    raise log.altered(number) from None
                self._records.append(held)
        self._sieves = [(list(sketches), Sieve(list(sketches.values()))) for sketches in kinds.values()]

    def first_with(self, trace: Trace, fingerprints: Collection[str] = ()) -> Record | None:
        """The record, of any machine, that first held these samples. Of merged logs, the earliest date counts.

        `fingerprints` are those of the files' raw samples. They tell apart two shots with the same few edges.
        """
        originals = {numbers[n] for numbers, sieve in self._sieves for n in sieve.originals(trace)}
        twins = {numbers[n] for numbers, sieve in self._sieves for n in sieve.twins(trace)}
        is_copied = cache(lambda holder: is_a_copy(trace, self._log.trace(holder)))
        is_twin = cache(lambda holder: is_a_twin(trace, self._log.trace(holder)))

        def holds_them(held: _Held) -> bool:
            if fingerprints and held.fingerprints:
                is_same = not held.fingerprints.isdisjoint(fingerprints)
            else:
                is_same = held.holder in twins and is_twin(held.holder)
            return is_same or (held.holder in originals and is_copied(held.holder))

        if not (found := list(filter(holds_them, self._records))):
            return None
        first = self._log.record(min(found, key=lambda held: held.logged).number)
        earliest = self._log.record(min(found, key=lambda held: held.moment).number)
        return replace(first, performed=earliest.performed, moment=earliest.moment)
