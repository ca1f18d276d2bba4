from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common.spec import objections

VOCABULARY = Vocabulary(
    inputs=("enable_closed", "panic_closed", "reset"),
    outputs=("output_on",),
    limits={"response_time": "duration", "test_pulse": "duration"},
    checks=("stop", "pressed-through", "return", "works"),
    optional=frozenset({"reset", "test_pulse"}),
    objections=objections,
    untimed=frozenset({"reset"}),
    rig_only=frozenset({"reset"}),
)
