"""Recognises the product family of an order number. A family never gives a failure figure.

The fail-safe CPU families are inferred from the numbers in Siemens' advisory SSA-592380 and its catalogues. The
other families are partly recalled.
"""

import re
from dataclasses import dataclass

from plcsafety.components.component import Kind
from plcsafety.inventory import number_key


@dataclass(frozen=True, slots=True)
class Family:
    name: str
    kind: Kind
    is_cpu: bool = False
    manufacturer: str = "Siemens"


def _simatic(*ranges: str) -> str:
    """Return a pattern for these SIMATIC number ranges. SIPLUS variants start with 6AG1 or 6AG2, not 6ES7."""
    return f"(?:6ES7|6AG[12])(?:{'|'.join(ranges)})"


# Each pattern matches the start of an order number without its spaces and hyphens.
# The first match counts, so the fail-safe ranges come first.
_FAMILIES = {
    _simatic(r"51\d\d[FGJSUW]", r"615\dDF", r"672\d[FSW]", r"677\d[FSW]"): Family(
        "S7-1500, ET 200SP or ET 200pro F-CPU", "safety", True
    ),
    _simatic(r"21\d1[A-Z]F"): Family("S7-1200 F-CPU", "safety", True),
    _simatic(r"31\d(?:\dF|6TF|7U)", r"15[14][78]F"): Family("S7-300, ET 200S or ET 200pro F-CPU", "safety", True),
    # An H-CPU is fail-safe with a licence, which its number does not show.
    _simatic(r"41\d\d[FH]") + "|S7400FCPU": Family("S7-400F or H CPU", "safety", True),
    _simatic("136") + "|3RK7136": Family("ET 200SP F-module", "safety"),
    "6DL1136": Family("ET 200SP HA F-module", "safety"),
    _simatic("5[23]6"): Family("S7-1500 or ET 200MP F-module", "safety"),
    _simatic("2[23]6"): Family("S7-1200 F-module", "safety"),
    _simatic("3[23]6"): Family("S7-300 or ET 200M F-module", "safety"),
    _simatic(r"138(?:4F|4CF|7F)") + "|3RK19033BA": Family("ET 200S or ET 200iSP F-module", "safety"),
    _simatic(r"14[68]\dF"): Family("ET 200eco, ET 200AL or ET 200pro F-module", "safety"),
    r"E[KLP][126]9\d\d": Family("TwinSAFE terminal", "safety", manufacturer="Beckhoff"),
    _simatic("155[56]", r"153\d", "151[13]", "154[1-46]", "1571", "1521", "1936A") + "|6DL1155": Family(
        "ET 200 interface module or bus adapter", "black-channel"
    ),
    _simatic(
        r"51\d\d[ACDHPRTV]", r"67[27]\d[ADV]", r"21\d1[ABH][DEGH]", r"31\d\d[ABCET]", r"41\d\d[XE]", "15[14][78]A"
    ): Family("Standard CPU", "standard", True),
    _simatic("13[1-578]", "193") + "|6DL11(?:3[1-578]|93)": Family("Standard ET 200S or SP module", "standard"),
    _simatic("14[1-578]"): Family("Standard ET 200eco, AL or pro module", "standard"),
    _simatic("50[57]", "5[23][1-4]", r"5[45]\d"): Family("Standard S7-1500 or ET 200MP module", "standard"),
    _simatic("22[1-3]", "23[1-48]", "241", "278"): Family("Standard S7-1200 module", "standard"),
    _simatic("[34]0[57]", "[34]2[1-37]", "[34]3[1-58]", r"[34][4-6]\d"): Family(
        "Standard S7-300 or S7-400 module", "standard"
    ),
    "6GK7[2-5]4": Family("Communication processor", "standard"),
}
# One pattern with a group for each family. The patterns above must therefore have no capturing groups.
_ANY_FAMILY = re.compile("|".join(f"({pattern})" for pattern in _FAMILIES))
_BY_GROUP = dict(enumerate(_FAMILIES.values(), 1))


def family_of(order_number: str | None) -> Family | None:
    match = _ANY_FAMILY.match(number_key(order_number or ""))
    return _BY_GROUP[match.lastindex or 0] if match else None


def kind_of(order_number: str | None) -> Kind | None:
    """Return whether an order number is fail-safe, standard or a black channel, by its family alone."""
    family = family_of(order_number)
    return family.kind if family else None
