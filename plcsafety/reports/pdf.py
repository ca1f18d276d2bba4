"""Renders a document as PDF/A. The template gets it as data, so a user's text is never read as markup."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import typst

from plcsafety.errors import PlcSafetyError
from plcsafety.reports.document import ReportDocument

_TEMPLATE = Path(__file__).parent / "templates" / "report.typ"
# typst names the text that it has no font for only in its error message, where it escapes some characters.
_UNDISPLAYABLE = re.compile(r'the text `?"(.+?)"`? could not be displayed')
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
# A control character in JSON, raw or escaped. Group 1 holds the escaped backslashes before it.
_CONTROL = re.compile(r"[\x7f-\x9f]|(?<!\\)((?:\\\\)*)\\(?:u00[01][0-9a-f]|[bfrt])")


def render(document: ReportDocument) -> bytes:
    data = json.dumps(asdict(document), ensure_ascii=False)
    data = data.encode(errors="replace").decode()  # replaces lone surrogates
    data = _CONTROL.sub(r"\1 ", data)
    while True:
        try:
            return typst.compile(str(_TEMPLATE), sys_inputs={"document": data}, format="pdf", pdf_standards=["a-2b"])
        except typst.TypstError as failure:
            # PDF/A forbids a character that no installed font has. Write its code point in its place, and try again.
            missing = {character for character in _characters_without_font(failure) if character in data}
            if not missing:
                raise PlcSafetyError(f"the PDF could not be typeset ({failure}). Write the report as HTML.") from None
            data = data.translate({ord(character): f"[U+{ord(character):04X}]" for character in missing})


def _characters_without_font(failure: typst.TypstError) -> set[str]:
    characters: set[str] = set()
    for escaped in _UNDISPLAYABLE.findall(f"{failure}\n{failure.diagnostic}"):
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), escaped)
        characters.update(character for character in text if not character.isascii())
    return characters
