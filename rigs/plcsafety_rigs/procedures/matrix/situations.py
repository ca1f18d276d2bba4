"""The columns gathered into checks and cells, with what must have been seen for each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from plcsafety.checks import Cell, Check, CheckVerdict
from plcsafety.project.tests import Test
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import CheckObservations, Observations, Occurrence, Remark
from plcsafety_rigs.procedures.matrix.column import CAUSE, EffectJudge
from plcsafety_rigs.procedures.matrix.spec import EFFECTS, UNAFFECTED, VOCABULARY, crosses

_INTERLOCK = "restart-interlock"
_LASTED = attrgetter("lasted")


def _unseen(test: Test, check: str, column: EffectJudge) -> Iterator[str]:
    """Each cell is its own situation. A held or ill-timed reset is tried once for each effect."""
    effect = column.effect
    if check not in (EFFECTS, UNAFFECTED) and (check != _INTERLOCK or test.restart != "manual"):
        yield from (f"for {effect}, {words}" for words in column.ledger.entries[check].unseen)
        return
    for cause, cell in column.cells.items():
        if (cause in column.marked) == (check == UNAFFECTED) or cell.failure:
            continue
        if check == _INTERLOCK and not cell.waits:
            yield f"{effect} staying off for a while after {cause} alone was tripped and restored, without a reset"
        elif check != _INTERLOCK and not cell.shown:
            yield f"{cause} tripped alone while {effect} was on"


def _count(test: Test, check: str, column: EffectJudge) -> int:
    entry = column.ledger.entries[check]
    if check == _INTERLOCK and test.restart == "manual":
        return sum(bool(cell.waits) for cell in column.cells.values()) + len(entry.failures)
    if check not in (EFFECTS, UNAFFECTED):
        return entry.count
    cells = (cell for cause, cell in column.cells.items() if (cause in column.marked) == (check == EFFECTS))
    return sum(bool(cell.shown or cell.failure) for cell in cells)


def _sightings(test: Test, check: str, columns: Sequence[EffectJudge]) -> Iterator[tuple[str, list[Occurrence]]]:
    """For whoever works by hand, a whole row is one situation. It is seen once each of its cells has been."""
    if check not in (EFFECTS, UNAFFECTED) and (check != _INTERLOCK or test.restart != "manual"):
        for column in columns:
            each = column.ledger.entries[check].sightings.items()
            yield from ((f"{quoted(column.effect)}: {words}", sightings) for words, sightings in each)
        return
    for cause in crosses(test):
        row = [c.cells[cause] for c in columns if (cause in c.marked) != (check == UNAFFECTED)]
        took = max((cell.took for cell in row if cell.took), key=lambda took: took.high, default=None)
        seen = [cell.waits if check == _INTERLOCK else [Occurrence(at, took) for at in cell.shown] for cell in row]
        if row:
            first = [max((cell[0] for cell in seen), key=attrgetter("at"))] if all(seen) else []
            last = [min((cell[-1] for cell in seen), key=attrgetter("at"))] if all(seen) else []
            longest = [min((max(cell, key=_LASTED) for cell in seen), key=_LASTED)] if all(seen) else []
            yield quoted(cause), first + [each for each in (*longest, *last) if each.at > first[0].at]


def quoted(name: str) -> str:
    return f"‹{name}›"


def _cells(test: Test, columns: Sequence[EffectJudge]) -> Iterator[Cell]:
    pairs = ((cause, column) for cause in crosses(test) for column in columns)
    for number, (cause, column) in enumerate(pairs):
        seen, took = column.cells[cause], column.cells[cause].took
        is_open = not seen.shown or seen.doubt
        verdict: CheckVerdict = "fail" if seen.failure else "inconclusive" if is_open else "pass"
        measured = (round(took.low, 6), round(took.high, 6)) if took and math.isfinite(took.high) else None
        reason = seen.failure or seen.doubt
        yield Cell(cause, column.effect, "off" if cause in column.marked else "on", verdict, measured, reason, number)


class _Gathered:
    def __init__(self, test: Test, columns: Sequence[EffectJudge]) -> None:
        self._test, self._columns = test, columns
        self._tellers: dict[tuple[str, float], tuple[EffectJudge, str]] = {}

    def _named(self, check: str, column: EffectJudge, remark: Remark) -> Remark:
        causes = " and ".join(column.blamed(check, remark.at)[:3])
        self._tellers.setdefault((check, remark.at or 0.0), (column, causes))
        return replace(remark, text=f"{causes} → {column.effect}: {remark.text}".removeprefix(" → "))

    def entry(self, check: str) -> CheckObservations | None:
        columns = [column for column in self._columns if check in column.ledger]
        if not columns or (check == UNAFFECTED and all(c.marked == c.cells.keys() for c in columns)):
            return None
        whole = CheckObservations(self._test.limits["response_time"] if check == EFFECTS else None)
        for column in columns:
            entry = column.ledger.entries[check]
            whole.unseen += _unseen(self._test, check, column)
            whole.count += _count(self._test, check, column)
            whole.failures += (self._named(check, column, remark) for remark in entry.failures)
            whole.doubts += (self._named(check, column, remark) for remark in entry.doubts)
        whole.sightings = dict(_sightings(self._test, check, columns))
        timed = [(cell, c.limit) for c in columns for cause, cell in c.cells.items() if cause in c.marked]
        shares = [(cell.took.high / limit, cell, limit) for cell, limit in timed if cell.took and check == EFFECTS]
        if shares and all(cell.took for cell, _ in timed if cell.failure):
            _, nearest, whole.limit = max(shares, key=lambda share: share[0])
            whole.measured, whole.worst_at = nearest.took, nearest.at
        return whole

    def check(self, check: str, entry: CheckObservations) -> Check:
        def retell(at: float) -> list[str]:
            column, causes = self._tellers[check, at]
            if check == UNAFFECTED:
                return ["Begin with the machine running.", f"Trip {causes}."]
            return [step.replace(CAUSE, causes) for step in column.ledger.retell(at)]

        ledger = Observations()
        ledger.entries[check], ledger.retell = entry, retell
        return ledger.result(check)


def judgement_of(test: Test, columns: Sequence[EffectJudge]) -> Judgement:
    gathered, cells = _Gathered(test, columns), list(_cells(test, columns))
    entries = {check: entry for check in VOCABULARY.checks if (entry := gathered.entry(check))}
    of_check = {EFFECTS: "off", UNAFFECTED: "on"}
    checks = [
        replace(gathered.check(name, entry), cells=tuple(cell for cell in cells if cell.expected == of_check.get(name)))
        for name, entry in entries.items()
    ]
    return Judgement(checks, entries)
