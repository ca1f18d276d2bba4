"""A document as PDF/A. The template gets it as data, so no user's text is ever typeset as markup."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import typst

from plcsafety.errors import PlcSafetyError
from plcsafety.reports.document import ReportDocument

_TEMPLATE = Path(__file__).parent / "templates" / "report.typ"
_UNDISPLAYABLE = re.compile(r'the text `?"(.+?)"`? could not be displayed')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
_CONTROL = re.compile(r"[\x7f-\x9f]|(?<!\\)((?:\\\\)*)\\(?:u00[01][0-9a-f]|[bfrt])")


def render(document: ReportDocument) -> bytes:
    data = _CONTROL.sub(r"\1 ", json.dumps(asdict(document), ensure_ascii=False).encode(errors="replace").decode())
    while True:
        try:
            return typst.compile(str(_TEMPLATE), sys_inputs={"document": data}, format="pdf", pdf_standards=["a-2b"])
        except typst.TypstError as failure:
            # PDF/A forbids a character that no installed font has. Its code point says what was typed.
            found = _UNDISPLAYABLE.findall(f"{failure}\n{failure.diagnostic}")
            texts = (_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) for text in found)
            strange = {
                character for text in texts for character in text if not character.isascii() and character in data
            }
            if not strange:
                raise PlcSafetyError(f"the PDF could not be typeset ({failure}). Write the report as HTML.") from None
            data = data.translate({ord(character): f"[U+{ord(character):04X}]" for character in strange})
