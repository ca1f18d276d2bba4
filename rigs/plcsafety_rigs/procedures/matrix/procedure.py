from dataclasses import replace

from plcsafety.project.tests import Test
from plcsafety_rigs.procedure import Procedure, judge_by
from plcsafety_rigs.procedures.matrix.hearing import hear
from plcsafety_rigs.procedures.matrix.operator import steps
from plcsafety_rigs.procedures.matrix.spec import VOCABULARY, crosses
from plcsafety_rigs.procedures.matrix.stimulus import scenarios
from plcsafety_rigs.procedures.matrix.words import words


def _of_test(test: Test) -> Procedure:
    return replace(PROCEDURE, prompts=words(test), demands=crosses(test), of_test=None)


PROCEDURE = Procedure(
    VOCABULARY, scenarios, judge_by(hear), idle={"reset": False}, hear=hear, steps=steps, of_test=_of_test
)
