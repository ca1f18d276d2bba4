"""Says where a manufacturer publishes its VDMA 66413 library.

The addresses are from a copy of VDMA's list of May 2026, and were not opened. The number ranges are recalled.
"""

import re

from plcsafety.inventory import number_key

_VDMA_LIST = "vdma.eu/66413bibo"
_PUBLISHERS = {
    r"6(?:ES|AG|DL|GK|SL|AV|FC)\d|3(?:S[BEKU]|R[AGKMTW]|TK)\d": (
        "Siemens",
        "in its Industry Online Support, at support.industry.siemens.com/cs/ww/de/view/109750403",
    ),
    r"(?:7[5-8]|31|5[047])\d{4}$|PNOZ|PSEN|PSS": ("Pilz", "at pilz.com/de-DE/pascal-lib"),
    r"(?:1[01]|12|60)\d{5}$|MICS3|NANS3|C4[CP]|FX[03]|FLX[03]": ("SICK", "among the downloads at sick.com"),
    r"44[02][A-Z]|17(?:34|56|91)[A-Z]|5069": ("Rockwell", "on its page for the Safety Automation Builder"),
}


def where_to_get(order_number: str) -> str:
    """Return advice on where to download a library for this order number."""
    key = number_key(order_number)
    install = "Install it with 'plcsafety components --add FILE'"
    for pattern, (maker, where) in _PUBLISHERS.items():
        if re.match(pattern, key):
            # A number of only digits could also be another manufacturer's.
            whose = f"If it is {maker}'s: {maker}" if key.isdigit() else maker
            return f"{whose} publishes a VDMA 66413 library {where}. {install}."
    return f"Makers publish a VDMA 66413 library for SISTEMA among their downloads; see {_VDMA_LIST}. {install}."
