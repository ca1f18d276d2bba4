"""The calculations, and the sources that they cite."""

import re
from collections.abc import Iterator

from plcsafety.language.translation import _, figures, translate_phrase, translate_text
from plcsafety.reliability.results import Assessment, FunctionResult
from plcsafety.reports.document import Block, Paragraph, SectionHeading, Text, Working, code, facts, table
from plcsafety.reports.summary import titled

_METHODS = {
    "iec61508": "IEC 61508-6:2010, Annex B, with the architectural limits of IEC 61508-2",
    "iec61508-2000": "IEC 61508-6:2000, Annex B, with the architectural limits of IEC 61508-2",
    "iec62061": "IEC 62061:2005, subsystem architectures C and D",
    "iso13849": "ISO 13849-1, simplified procedure",
    "markov": "Continuous-time Markov chain, solved numerically",
}


# A database entry's source is "ORDER NUMBER: document (file:line)".
_CITED = re.compile(r"(?<=: )[^\[\]]{30,}?(?= \([^()]+:\d+\))")


class _Citations:
    """Numbers each document where it is first cited."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def in_source(self, source: str) -> str:
        cited = _CITED.sub(lambda it: f"[{self.numbers.setdefault(it[0], len(self.numbers) + 1)}]", source, 1)
        return translate_phrase(cited)

    def in_line(self, line: str) -> str:
        step, gap, source = line.partition("   [")
        symbol, equals, sums = step.partition(" = ")
        # Beside decimal commas, a comma cannot also part a function's arguments.
        sums = figures(sums.replace(", ", "; ") if figures("0.5") == "0,5" else sums)
        return translate_text(symbol) + equals + sums + (f"{gap}{self.in_source(source[:-1])}]" if gap else "")


def appendix(assessment: Assessment) -> Iterator[Block]:
    worked: dict[tuple[str, ...], str] = {}
    citations = _Citations()
    if assessment.functions:
        yield SectionHeading(_("Appendix: calculations"), new_page=True)
    for result in assessment.functions:
        yield from _calculation(result, worked, citations)
    yield SectionHeading(_("Appendix: sources"))
    yield from _sources(assessment, citations)


def _calculation(result: FunctionResult, worked: dict[tuple[str, ...], str], citations: _Citations) -> Iterator[Block]:
    """`worked` notes under which function each link was written out, so that a shared one stands once."""
    yield SectionHeading(titled(result.id, result.function.name), 2)
    *links, whole = result.explanation()
    shared: dict[str, list[str]] = {}
    for link, (title, lines) in zip(result.links, links, strict=True):
        if (first := worked.setdefault((title, *lines), result.id)) == result.id:
            yield Working(translate_text(title), list(map(citations.in_line, lines)))
        else:
            shared.setdefault(first, []).append(link.id)
    yield from (Working(", ".join(names), [_("As under {name}.", name=first)]) for first, names in shared.items())
    yield Working(translate_text(whole[0]), list(map(citations.in_line, whole[1])))


def _sources(assessment: Assessment, citations: _Citations) -> Iterator[Block]:
    methods = dict.fromkeys(link.method for result in assessment.functions for link in result.links if link.method)
    rows = [[method, translate_text(_METHODS[method])] for method in methods if method]
    if any(result.function.passive_barrier for result in assessment.functions):
        rows.append(
            [_("passive barrier"), 'Lugauer, Stiehl and Zaeh, "Functional safety of hybrid laser safety systems"']
        )
    parts = [[part, "; ".join(map(citations.in_source, each))] for part, each in assessment.sources().items() if each]
    rows = [*([f"[{number}]", document] for document, number in citations.numbers.items()), *rows, *parts]
    yield facts(rows) if rows else Paragraph(_("No figure was used."))
    if assessment.libraries:
        yield SectionHeading(_("Libraries"), 2)
        files: list[list[Text | str]] = [
            [each.file + f" ({_('installed')})" * each.installed, code(each.sha256)] for each in assessment.libraries
        ]
        yield table({_("File"): 1, "SHA-256": 2.6}, files)
