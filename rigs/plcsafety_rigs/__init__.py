"""Test procedures and the bench they run on. The names here are what a procedure plugin needs."""

from typing import TYPE_CHECKING

from plcsafety.lazy import lazy_exports

if TYPE_CHECKING:
    from plcsafety.project.tests import Test
    from plcsafety.project.vocabulary import Vocabulary
    from plcsafety.trace import Trace
    from plcsafety_rigs.bench.bench import Bench, CannotGoOn, Scenario
    from plcsafety_rigs.bench.rig import Rig
    from plcsafety_rigs.judge.tally import Tally
    from plcsafety_rigs.judge.timeline import Line
    from plcsafety_rigs.procedure import Procedure

__all__ = ["Bench", "CannotGoOn", "Line", "Procedure", "Rig", "Scenario", "Tally", "Test", "Trace", "Vocabulary"]

if not TYPE_CHECKING:
    __getattr__ = lazy_exports(
        __name__,
        {
            "plcsafety.project.tests": "Test",
            "plcsafety.project.vocabulary": "Vocabulary",
            "plcsafety.trace": "Trace",
            "plcsafety_rigs.bench.bench": "Bench CannotGoOn Scenario",
            "plcsafety_rigs.judge.tally": "Tally",
            "plcsafety_rigs.judge.timeline": "Line",
            "plcsafety_rigs.procedure": "Procedure",
            "plcsafety_rigs.bench.rig": "Rig",
        },
    )
