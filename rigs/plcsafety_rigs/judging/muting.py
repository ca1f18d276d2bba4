"""The judge of a muted light curtain."""

import math
from collections.abc import Iterator
from dataclasses import replace

from plcsafety.checks import Check
from plcsafety.project.tests import BUILT_IN, Test
from plcsafety.trace import Bracket, Trace
from plcsafety_rigs.judging.demands import Demand, OutputJudge
from plcsafety_rigs.judging.distance import judge_distance
from plcsafety_rigs.judging.episodes import Cause, Episode, episodes
from plcsafety_rigs.judging.tally import Tally
from plcsafety_rigs.judging.timeline import Line, Span, Spans, before, earliest, latest

_STOPS = {
    "unmuted-stop": "the field interrupted while running, with all sensors free",
    "single-sensor": "the field interrupted while running, with one sensor covered",
    "discrepancy": "the field interrupted after a second sensor that came too late",
    "muting-end": "a sensor going free while the field is interrupted",
    "muting-timeout": "the field interrupted past max_muting_time",
    "rearm": "the field interrupted after a sensor dropped and returned",
    "muting-enable": "a passage with muting_enable off",
    "sequence": "the field interrupted after the sensors came in a wrong order",
}


def judge(trace: Trace, test: Test) -> list[Check]:
    return _MutingJudge(trace, test).checks()


class _MutingJudge:
    def __init__(self, trace: Trace, test: Test) -> None:
        self._test, self._end = test, trace.end
        self._limit: float = test.limits["response_time"]
        self._lines = {role: Line(channel) for role, channel in trace.channels.items() if role != "output_on"}
        self._interruptions = self._lines["curtain_clear"].off
        self._episodes = {episode.span: episode for episode in episodes(self._lines, test, trace.end)}
        self._covered = Spans(list(self._episodes))
        self._overrides = dict(self._granted_overrides())
        self._excused = Spans(list(self._overrides))
        self._tally = Tally(trace, BUILT_IN["muting"].inputs, self._limit)
        self._output = OutputJudge(trace, test, self._tally, self._excused)

    def _declare(self) -> None:
        applies = {
            "discrepancy": "discrepancy_time" in self._test.limits,
            "muting-enable": "muting_enable" in self._lines,
            "sequence": self._test.arrangement != "two-sensor",
        }
        for check, situation in _STOPS.items():
            if applies.get(check, True):
                self._tally.declare(check, situation, self._limit)
        self._tally.declare("valid-passage", "a whole valid passage while running")
        self._output.declare_restart_checks()
        if "muting_lamp" in self._lines:
            self._tally.declare("lamp", {"on": "a muted passage", "off": "running with all sensors free"})
        if "override" in self._lines:
            situations = {"release": "an override that runs the machine, released with the field interrupted"}
            if "max_override_time" in self._test.limits:
                situations["timeout"] = "an override held past max_override_time"
            self._tally.declare("override", situations, self._limit)

    def checks(self) -> list[Check]:
        self._declare()
        for interruption in self._interruptions:
            for demand in self._demands(interruption):
                if not self._excused.first(demand.at.low, demand.at.high + self._limit):
                    self._output.judge(demand)
        for episode in self._episodes.values():
            if episode.start and episode.end:  # an unseen drop of a sensor would make a passage look valid
                self._tally.watched("rearm", (episode.start.low, min(episode.end.high, self._end)))
        self._judge_overrides()
        self._judge_lamp_off()
        order = BUILT_IN["muting"].checks
        checks = sorted(self._tally.results(), key=lambda check: order.index(check.id))
        return [*checks, judge_distance(self._test.distance, self._tally, _STOPS)] if self._test.distance else checks

    def _episode_at(self, moment: Bracket) -> Episode | None:
        touching = list(self._covered.touching(moment.low, moment.high))
        return self._episodes[touching[-1]] if touching else None

    def _demands(self, interruption: Span) -> Iterator[Demand]:
        at, cleared = interruption.start, interruption.end
        episode = self._episode_at(at)
        if episode is None:
            yield Demand("unmuted-stop", at, cleared)
            return
        history, covered = episode.span.start.low, episode.covered_at(at)

        def because(cause: Cause, moment: Bracket, *, counts: bool = True) -> Demand:
            return Demand(cause.check, moment, cleared, cause.known_at, history, counts and cause.counts)

        if episode.start is None or before(at, episode.start):
            yield because(Cause("single-sensor", history), at, counts=covered == 1)
            return
        if episode.refused:
            yield because(episode.refused, at, counts=(covered or 0) >= 2)
            return
        assert episode.end and episode.ended_by
        end, cause = episode.end, episode.ended_by
        if before(end, at):
            if episode.returned and before(episode.returned, at):
                cause = replace(cause, check="rearm")
            elif cause.check == "muting-end":
                cause = replace(cause, check="single-sensor", counts=False)
            demand = because(cause, at, counts=(covered or 0) >= 2)
            yield (replace(demand, doubt=episode.doubt[1]) if episode.doubt and cause.check == "rearm" else demand)
            return
        if episode.doubt:
            yield Demand(episode.doubt[0], at, cleared, doubt=episode.doubt[1])
        else:
            self._judge_passage(episode, interruption)
        if before(end, cleared) and not before(cleared, end):
            yield because(cause, latest(end, at), counts=before(at, end) and not episode.doubt)
        elif min(cleared.high, self._end) - end.low > self._limit:
            yield Demand(cause.check, end, cleared, doubt="the muting may have ended before the field cleared")

    def _judge_passage(self, episode: Episode, interruption: Span) -> None:
        assert episode.start and episode.end
        whole = before(interruption.end, episode.end) and interruption.end.high <= episode.owed_until
        first = episode.span.start
        # A controller that refuses the sensors may switch off before the field is ever interrupted.
        undisturbed = not self._interruptions.first(first.low - 2 * self._limit, episode.start.high)
        earlier = self._output.running_at(Bracket(first.low, first.low))
        start = first.low if undisturbed and earlier and earlier.start.high <= first.low else interruption.start.low
        end = min(episode.owed_until, self._calm_until(episode, interruption) if whole else episode.end.low)
        run = self._output.running_at(Bracket(start, start))
        if end <= start or run is None or run.start.high > start:
            return
        if run.end.high <= end:
            reason = f"at {run.end.high:.3f} s the output went off in a valid passage"
            self._tally.failed("valid-passage", (start, run.end.high), reason)
            return
        self._tally.passed("valid-passage", (start, end), counts=whole)
        if lamp := self._lines.get("muting_lamp"):
            lit_from = max(interruption.start.high, episode.start.high + self._limit)
            lit_until = min(interruption.end.low, episode.end.low, end)
            self._judge_lamp(lamp, True, lit_from, lit_until, first.low)

    def _calm_until(self, episode: Episode, interruption: Span) -> float:
        """A stop that the passage's end causes comes soon after it, unless something else happens first."""
        assert episode.end
        times = [episode.end.high + 2 * self._limit, episode.returned.low if episode.returned else math.inf]
        if following := self._covered.first(episode.span.end.high):
            times.append(following.start.low)
        for later in self._interruptions.touching(max(interruption.end.high, episode.end.low), times[0]):
            times.append(max(later.start.low, episode.end.low))
        return min(times)

    def _judge_lamp(self, lamp: Line, lit: bool, start: float, end: float, history: float) -> None:
        if start >= end:
            return
        if wrong := lamp.seen(not lit, start, end):
            state = "dark in a muted passage" if lit else "lit with all sensors free"
            self._tally.failed("lamp", (history, end), f"at {max(start, wrong.start.high):.3f} s the lamp was {state}")
        else:
            counts = bool(lamp.seen(lit, start, end))
            self._tally.passed("lamp", (start, end), counts=counts, situation="on" if lit else "off")

    def _judge_lamp_off(self) -> None:
        lamp = self._lines.get("muting_lamp")
        if lamp is None:
            return
        starts = [-math.inf, *(span.end.high + self._limit for span in self._covered)]
        ends = [*(span.start.low for span in self._covered), self._end]
        for start, end in zip(starts, ends, strict=True):
            for run in self._output.output.on.touching(start, end):
                first = max(start, run.start.high)
                self._judge_lamp(lamp, False, first, min(end, run.end.low), first - self._limit)

    def _granted_overrides(self) -> Iterator[tuple[Span, str]]:
        """An override may run the machine while it is held and a sensor is covered, for a limited time."""
        longest = self._test.limits.get("max_override_time", math.inf)
        for press in self._lines["override"].on if "override" in self._lines else ():
            expiry = press.start + longest if math.isfinite(longest) else Bracket(math.inf, math.inf)
            for covered in self._covered.touching(press.start.low, min(press.end.high, expiry.high)):
                end = earliest(press.end, expiry, covered.end)
                yield (
                    Span(latest(press.start, covered.start), end),
                    "timeout" if before(expiry, press.end) else "release",
                )

    def _judge_overrides(self) -> None:
        for granted, situation in self._overrides.items():
            episode = self._episode_at(granted.end)
            muted = episode and episode.end and not episode.refused and before(granted.end, episode.end)
            if muted or granted.end.high > self._end:
                continue
            for interruption in self._interruptions.touching(granted.end.high, granted.end.high + self._limit):
                at, provoked = latest(granted.end, interruption.start), granted.end.low - self._limit
                self._output.judge(Demand("override", at, interruption.end, provoked, situation=situation))
        for press in (self._lines["override"].on & self._interruptions) if "override" in self._lines else ():
            start, end = press.start.high + self._limit, press.end.low
            if start < end and not self._covered.first(press.start.low, end):
                if self._output.output.seen(True, start, end):
                    reason = f"at {press.start.high:.3f} s the override ran the machine with no sensor covered"
                    self._tally.failed("override", (press.start.low, end), reason)
                else:
                    self._tally.passed("override", (start, end), counts=False)
