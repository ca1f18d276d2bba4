"""Translates English sentences that are already written, such as those of an old record.

A pattern is a sentence with slots, such as "No data for {name}". The head of de.po lists the kinds of slot.
A sentence is translated only if patterns match all of it. Otherwise it stays English, so that no "not" is lost.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

_SLOT = re.compile(r"\{(([a-z]+)\d?)\}")  # its groups are the slot's name and kind: "number2" and "number"
_SENTENCE_BREAK = re.compile(r"((?:\.+;?|;|(?<=\?))(?: +|$))")
_NUMBER = r"-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?|inf"
# What a slot of each kind accepts. The other kinds accept any text.
_SLOT_FORMATS = {
    "number": re.compile(_NUMBER),
    "time": re.compile(rf"(?:{_NUMBER}) (?:ms|s|min|h|d|a)"),
    "name": re.compile(r"\S+"),
    "names": re.compile(r"\S+(?:(?:,| and) \S+)*"),
}
_MAX_SENTENCES_IN_PATTERN = 8
_MAX_CHARACTERS = 3000  # a longer sentence is not translated
_CACHED_PHRASES = 20_000


class TranslatedSentence(NamedTuple):
    """A sentence with its closing punctuation. If no pattern matched, `text` is still English."""

    text: str
    is_translated: bool


class _Slot(NamedTuple):
    name: str
    kind: str


@dataclass(frozen=True, slots=True)
class _SentencePattern:
    """`literals` are the fixed texts before, between and after the `slots`, so there is one more of them."""

    literals: Sequence[str]
    slots: Sequence[_Slot]
    translation: str

    @classmethod
    def of(cls, english: str, translation: str) -> "_SentencePattern":
        pieces = _SLOT.split(english)  # literal, name, kind, literal, name, kind, ..., literal
        slots = [_Slot(name, kind) for name, kind in zip(pieces[1::3], pieces[2::3], strict=True)]
        return cls(pieces[::3], slots, translation)

    def may_match(self, text: str) -> bool:
        """A quick test that rules out most patterns."""
        literals = self.literals
        return text.startswith(literals[0]) and text.endswith(literals[-1]) and all(each in text for each in literals)

    @property
    def begins_with_value(self) -> bool:
        """Whether it begins with a name or another value, and not with words of ours."""
        return not self.literals[0] and self.slots[0].kind != "phrase"


class Phrasebook:
    """The sentence patterns of one language.

    `localise_numbers` writes the numbers in a text as the language does, and `conjunction` is its word for "and".
    """

    def __init__(self, phrases: Mapping[str, str], localise_numbers: Callable[[str], str], conjunction: str) -> None:
        self._phrases = phrases
        self._localise_numbers = localise_numbers
        self._conjunction = conjunction
        self._patterns = [
            _SentencePattern.of(english, translation)
            for english, translation in phrases.items()
            if _SLOT.search(english)
        ]
        # The pattern with the most fixed text is the most specific, so it is tried first.
        self._patterns.sort(key=lambda pattern: -len("".join(pattern.literals)))
        self._translate_phrase = lru_cache(_CACHED_PHRASES)(self._translate_in_either_case)

    def sentences(self, text: str) -> Iterator[TranslatedSentence]:
        """Split the text into sentences, and translate each one that a pattern matches."""
        pieces = [*_SENTENCE_BREAK.split(text), ""]  # sentence, punctuation, sentence, punctuation, ...
        first = 0
        while first < len(pieces):
            last, translation = self._translate_from(pieces, first)
            punctuation = pieces[last + 1]
            if translation is None:
                yield TranslatedSentence(pieces[first] + punctuation, False)
            else:
                yield TranslatedSentence(translation + punctuation, True)
            first = last + 2

    def _translate_from(self, pieces: Sequence[str], first: int) -> tuple[int, str | None]:
        """One pattern can span several sentences. Return the last piece of the shortest match, and its translation."""
        end = min(len(pieces), first + 2 * _MAX_SENTENCES_IN_PATTERN)
        for last in range(first, end, 2):
            translation = self._translate_phrase("".join(pieces[first : last + 1]))
            if translation is not None:
                return last, translation
        return first, None

    def _translate_in_either_case(self, text: str) -> str | None:
        """A phrase that begins a sentence has a capital letter, which its pattern may lack."""
        if not text:
            return ""
        if len(text) > _MAX_CHARACTERS:
            return None
        translation = self._translate_exactly(text)
        if translation is not None or not text[0].isupper():
            return translation
        translation = self._translate_exactly(text[0].lower() + text[1:], was_capitalised=True)
        return translation and translation[0].upper() + translation[1:]

    def _translate_exactly(self, text: str, *, was_capitalised: bool = False) -> str | None:
        if text in self._phrases and not _SLOT.search(text):
            return self._phrases[text]
        for pattern in self._patterns:
            if not pattern.may_match(text):
                continue
            if was_capitalised and pattern.begins_with_value:  # the case of a name must not be changed
                continue
            values = self._match_slots(pattern, 0, text.removeprefix(pattern.literals[0]))
            if values is not None:
                return pattern.translation.format_map(values)
        return None

    def _match_slots(self, pattern: _SentencePattern, index: int, text: str) -> dict[str, str] | None:
        """Return the translated values of the slots from `index` on. `text` begins with that slot's value."""
        slot = pattern.slots[index]
        literal = pattern.literals[index + 1]
        if index == len(pattern.slots) - 1:
            if not text.endswith(literal):
                return None
            value = self._translate_value(slot.kind, text.removesuffix(literal))
            return None if value is None else {slot.name: value}
        # The literal after the slot can also occur inside its value, so each occurrence is tried.
        end = text.find(literal, 1)
        while end > 0:
            value = self._translate_value(slot.kind, text[:end])
            if value is not None:
                later_values = self._match_slots(pattern, index + 1, text[end + len(literal) :])
                if later_values is not None:
                    return {slot.name: value, **later_values}
            end = text.find(literal, end + 1)
        return None

    def _translate_value(self, kind: str, text: str) -> str | None:
        """Return None if a slot of this kind does not accept the text."""
        if not text:
            return None
        if kind in _SLOT_FORMATS and not _SLOT_FORMATS[kind].fullmatch(text):
            return None
        if kind == "phrase":
            return self._translate_phrase(text)
        if kind == "quote":
            return "".join(sentence.text for sentence in self.sentences(text))
        if kind == "names":
            return text.replace(" and ", f" {self._conjunction} ")
        if kind in ("number", "time"):
            return self._localise_numbers(text)
        return text
