from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common.spec import RESTART_CHECKS, objections

VOCABULARY = Vocabulary(
    inputs=("selected", "disturbance", "reset"),
    outputs=("speed", "drive_power"),
    limits={"response_time": "duration", "max_speed": "speed", "settle_time": "duration", "test_pulse": "duration"},
    checks=("overspeed", *RESTART_CHECKS, "works"),
    optional=frozenset({"disturbance", "reset", "test_pulse"}),
    analog=frozenset({"speed", "disturbance"}),
    objections=objections,
    untimed=frozenset({"reset"}),
    rig_only=frozenset({"disturbance", "reset"}),
)
