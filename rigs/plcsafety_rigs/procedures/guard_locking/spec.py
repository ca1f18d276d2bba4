from plcsafety.project.vocabulary import Vocabulary
from plcsafety_rigs.procedures.common.spec import OPTIONAL_LIMITS, RESTART_CHECKS, objections

GUARD = ("guard_closed", "guard_locked")

VOCABULARY = Vocabulary(
    inputs=(*GUARD, "standstill", "unlock_request", "reset"),
    outputs=("output_on", "unlock"),
    limits={"response_time": "duration", **OPTIONAL_LIMITS},
    checks=("stop", "lock", *RESTART_CHECKS, "reset-pulse", "unlock-at-standstill", "unlock-while-on", "works"),
    optional=frozenset(OPTIONAL_LIMITS),
    objections=objections,
    untimed=frozenset({"reset", "unlock_request"}),
    between={"reset_min_time": ("reset",)},
)
