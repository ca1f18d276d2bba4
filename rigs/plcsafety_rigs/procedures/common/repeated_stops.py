"""Gets a safety distance the number of stops that its edition needs, from a rig and from an operator."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle, islice

from plcsafety.checks import STOPS
from plcsafety.project.tests import Test
from plcsafety_rigs.bench.bench import Scenario
from plcsafety_rigs.guided.steps import Step, of_checks
from plcsafety_rigs.judge.evaluation import Judgement
from plcsafety_rigs.judge.observations import CheckObservations, Occurrence
from plcsafety_rigs.procedures.common.distance import CHECK

_SITUATION = "measured-stop"


def _stops_needed(test: Test) -> int:
    return test.distance.stops_needed if test.distance and CHECK not in test.waive else 1


def with_enough_scenarios(scenarios: Iterable[Scenario], test: Test) -> Iterable[Scenario]:
    """Repeat the procedure's own stops. Those of its other scenarios count too, but cannot be relied on."""
    needed = _stops_needed(test)
    if needed == 1:
        return scenarios
    planned = list(scenarios)
    stops = [each for each in planned if each.check in STOPS]
    missing = max(needed - sum(not each.optional for each in stops), 0)
    further = [replace(each, check=CHECK, optional=False) for each in islice(cycle(stops), missing)]
    # They come early, because a later scenario can lock a faulty controller out.
    place = planned.index(stops[0]) + 1 if stops else 0
    return [*planned[:place], *further, *planned[place:]]


def with_enough_steps(steps: Iterable[Step], test: Test) -> list[Step]:
    """Add a step that repeats the procedure's own stop. It comes last, because the other steps' stops count too."""
    listed = list(steps)
    needed = _stops_needed(test)
    stop = next((step for step in listed if step.checks.intersection(STOPS)), None)
    if needed == 1 or stop is None:
        return listed
    text = f"For the safety distance, repeat the following until {needed} stops have been measured. {stop.text}"
    return [*listed, Step(text, of_checks(CHECK), stop.variants, from_running=stop.from_running, times=needed)]


def with_stops_as_situation(judgement: Judgement, test: Test) -> Judgement:
    """Show the stops that the check has counted as a situation, so that a guided run can tick their step off."""
    check = next((check for check in judgement.checks if check.id == CHECK), None)
    if check is None or _stops_needed(test) == 1:
        return judgement
    stop_times = [each.worst_at for each in judgement.observed.values() if each.worst_at is not None]
    stops = [Occurrence(max(stop_times, default=0.0))] * check.count
    observed = CheckObservations(situations={_SITUATION: "a measured stop"}, occurrences={_SITUATION: stops})
    return replace(judgement, observed={**judgement.observed, CHECK: observed})
