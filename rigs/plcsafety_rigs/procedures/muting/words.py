from plcsafety_rigs.procedures.common import restart
from plcsafety_rigs.procedures.muting.spec import SENSORS

WORDS = {
    ("curtain_clear", False): "From outside, put the test rod into the light curtain.",
    ("curtain_clear", True): "Take the test rod out of the light curtain.",
    **{(role, True): f"Cover sensor {role[-1]}." for role in SENSORS},
    **{(role, False): f"Uncover sensor {role[-1]}." for role in SENSORS},
    ("muting_enable", True): "Switch muting enable on.",
    ("muting_enable", False): "Switch muting enable off.",
    ("override", True): "Hold the override switch.",
    ("override", False): "Let go of the override switch.",
    **restart.WORDS,
}
