"""The built-in procedures' vocabularies. Loading a project needs only these, and not the judge or NumPy."""

from plcsafety_rigs.procedures.enabling import spec as enabling
from plcsafety_rigs.procedures.guard_locking import spec as guard_locking
from plcsafety_rigs.procedures.limited_speed import spec as limited_speed
from plcsafety_rigs.procedures.matrix import spec as matrix
from plcsafety_rigs.procedures.monitored_stop import spec as monitored_stop
from plcsafety_rigs.procedures.muting import spec as muting
from plcsafety_rigs.procedures.stop import spec as stop
from plcsafety_rigs.procedures.two_hand import spec as two_hand

BUILT_IN = {
    "muting": muting.VOCABULARY,
    "monitored_stop": monitored_stop.VOCABULARY,
    "stop": stop.VOCABULARY,
    "two_hand": two_hand.VOCABULARY,
    "enabling": enabling.VOCABULARY,
    "guard_locking": guard_locking.VOCABULARY,
    "limited_speed": limited_speed.VOCABULARY,
    "matrix": matrix.VOCABULARY,
}
