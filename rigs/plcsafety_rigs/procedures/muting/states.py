"""The states of muting, which the rule's other state machines and its situations refer to."""

from plcsafety_rigs.rules.conditions import States, signal

MUTING = States(
    "muting",
    {
        "free": "All sensors are free.",
        "entering": "One entry sensor is covered, and discrepancy_time is running.",
        # The curtain is muted in the next four states, and in no other.
        "muted": "Muted. The entry pair holds the muting.",
        "handing over": "Muted. The entry pair holds the muting, and one exit sensor is covered.",
        "entry only": "Muted by the entry pair. The exit pair came too slowly or out of order, and cannot take over.",
        "leaving": "Muted. The exit pair holds the muting.",
        # Muting has ended.
        "expired": "max_muting_time has passed.",
        "ended in field": "A sensor that held the muting went free before the load had passed.",
        "left in field": "The last sensor went free while the field was interrupted, and it still is.",
        "ended": "A sensor that held the muting went free, and the field is clear or has been since.",
        "covered again": "A sensor was covered again before all had been free.",
        # Muting was refused, or the exit pair could not take over.
        "late": "The second sensor of a pair came later than discrepancy_time.",
        "wrong order": "The sensors were covered in a wrong order.",
        "not enabled": "The entry pair was covered while muting_enable was off.",
        "field occupied": "The entry pair was covered while the field was already interrupted.",
    },
)
MUTED_STATES = ("muted", "handing over", "entry only", "leaving")
IS_MUTED = MUTING.is_in(*MUTED_STATES).named("it is muted", "it is not muted")

FIELD_CLEAR = signal("curtain_clear").named("the field is clear", "the field is interrupted")
