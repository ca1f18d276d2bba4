from plcsafety.project.tests import Test
from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common.spec import Objections, objections

BUTTONS = ("button_1", "button_2")
SYNCHRONOUS_TIME = 0.5  # seconds


def _objections(test: Test) -> Objections:
    yield from objections(test)
    own = {"installed", "run_down_time", "edition", "supplement"}
    for key in sorted(test.distance.model_fields_set - own) if test.distance else ():
        yield ("distance", key), "a two-hand control has no field. Remove it."


VOCABULARY = Vocabulary(
    inputs=(*BUTTONS, "reset"),
    outputs=("output_on",),
    limits={"response_time": "duration", "synchronous_time": "duration", "test_pulse": "duration"},
    checks=("stop", "single-button", "synchronous", "reinitiation", "works", "safety-distance"),
    optional=frozenset({"reset", "synchronous_time", "test_pulse"}),
    options=("distance",),
    objections=_objections,
    untimed=frozenset({"reset"}),
    rig_only=frozenset({"reset"}),
    between={"synchronous_time": BUTTONS},
)
