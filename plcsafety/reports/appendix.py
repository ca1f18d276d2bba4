"""The report's appendices: the calculations, and the sources that they cite."""

import re
from collections.abc import Iterator

from plcsafety.language.translation import _, decimal_mark, localise_numbers, translate_phrase, translate_text
from plcsafety.reliability.results import Assessment, FunctionResult
from plcsafety.reports.document import (
    Block,
    CalculationSteps,
    Paragraph,
    SectionHeading,
    TableRow,
    code,
    label_table,
    table,
    titled,
)

_METHOD_SOURCES = {
    "iec61508": "IEC 61508-6:2010, Annex B, with the architectural limits of IEC 61508-2",
    "iec61508-2000": "IEC 61508-6:2000, Annex B, with the architectural limits of IEC 61508-2",
    "iec62061": "IEC 62061:2005, subsystem architectures C and D",
    "iso13849": "ISO 13849-1, simplified procedure",
    "markov": "Continuous-time Markov chain, solved numerically",
}
_PASSIVE_BARRIER_SOURCE = 'Lugauer, Stiehl and Zaeh, "Functional safety of hybrid laser safety systems"'
# A database entry's source is "ORDER NUMBER: document (file:line)". This matches a long title of a document.
_DOCUMENT_TITLE = re.compile(r"(?<=: )[^\[\]]{30,}?(?= \([^()]+:\d+\))")


class _Citations:
    """Replaces the title of each document by a number, in the order in which they are first cited."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def _number_of(self, title: re.Match[str]) -> str:
        number = self.numbers.setdefault(title[0], len(self.numbers) + 1)
        return f"[{number}]"

    def format_source(self, source: str) -> str:
        return translate_phrase(_DOCUMENT_TITLE.sub(self._number_of, source, count=1))

    def format_step(self, line: str) -> str:
        """Translate one line of a calculation. It has the form "symbol = formula   [source]"."""
        step, source_opening, source = line.partition("   [")
        symbol, equals, formula = step.partition(" = ")
        if decimal_mark() == ",":  # then a comma cannot also separate the arguments of a function
            formula = formula.replace(", ", "; ")
        text = translate_text(symbol) + equals + localise_numbers(formula)
        if source_opening:
            text += f"{source_opening}{self.format_source(source[:-1])}]"
        return text


def appendix(assessment: Assessment) -> Iterator[Block]:
    written_under: dict[tuple[str, ...], str] = {}
    citations = _Citations()
    if assessment.functions:
        yield SectionHeading(_("Appendix: calculations"), new_page=True)
    for result in assessment.functions:
        yield from _calculation(result, written_under, citations)
    yield SectionHeading(_("Appendix: sources"))
    yield _sources(assessment, citations)
    yield from _libraries(assessment)


def _calculation(
    result: FunctionResult, written_under: dict[tuple[str, ...], str], citations: _Citations
) -> Iterator[Block]:
    """Write out the calculation of one function.

    A link that several functions share is written out only once. `written_under` notes under which function.
    """
    yield SectionHeading(titled(result.id, result.function.name), 2)
    *of_links, (total_title, total_lines) = result.explanation()
    shared_links: dict[str, list[str]] = {}
    for link, (title, lines) in zip(result.links, of_links, strict=True):
        function = written_under.setdefault((title, *lines), result.id)
        if function == result.id:
            yield CalculationSteps(translate_text(title), [citations.format_step(line) for line in lines])
        else:
            shared_links.setdefault(function, []).append(link.id)
    for function, names in shared_links.items():
        yield CalculationSteps(", ".join(names), [_("As under {name}.", name=function)])
    yield CalculationSteps(translate_text(total_title), [citations.format_step(line) for line in total_lines])


def _sources(assessment: Assessment, citations: _Citations) -> Block:
    used = dict.fromkeys(link.method for result in assessment.functions for link in result.links)
    methods = [[method, translate_text(_METHOD_SOURCES[method])] for method in used if method]
    if any(result.function.passive_barrier for result in assessment.functions):
        methods.append([_("passive barrier"), _PASSIVE_BARRIER_SOURCE])
    parts = [
        [part, "; ".join(map(citations.format_source, sources))]
        for part, sources in assessment.sources().items()
        if sources
    ]
    # The documents are listed first, but their list is complete only now that the parts have cited them.
    documents = [[f"[{number}]", title] for title, number in citations.numbers.items()]
    rows = [*documents, *methods, *parts]
    return label_table(rows) if rows else Paragraph(_("No figure was used."))


def _libraries(assessment: Assessment) -> Iterator[Block]:
    if not assessment.libraries:
        return
    rows: list[TableRow] = []
    for library in assessment.libraries:
        name = f"{library.file} ({_('installed')})" if library.installed else library.file
        rows.append([name, code(library.sha256)])
    yield SectionHeading(_("Libraries"), 2)
    yield table({_("File"): 1, "SHA-256": 2.6}, rows)
