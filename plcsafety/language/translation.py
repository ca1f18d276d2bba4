"""Selects the language of the output, and translates into it.

- `_` translates a label that stands in the source.
- `term` translates one word of a fixed set, such as a verdict.
- `translate_text` translates English that plcsafety has already written, such as the reason of a check.
- `localise_numbers` changes only the decimal marks.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.language.phrasebook import Phrasebook, TranslatedSentence

ENGLISH = "en"
_FOLDER = Path(__file__).parent
# A number, but no part of a name or of a version such as V2.9.2.
_NUMBER = re.compile(r"(?<![\w.])(\d{1,3}(?:,\d{3})+|\d+)(\.\d+)?(?!\.?\d)")
_FIRST_PLACEHOLDER = 0xF0000  # the first character of a plane that Unicode leaves for private use


@dataclass(frozen=True, slots=True)
class _Translation:
    """The catalogue of one language.

    Attributes:
        messages: The translations by context, and then by English text. Labels have the context "".
        phrasebook: None for English.
        user_texts: Matches those of the user's names and reasons that could be split up, or taken for our own words.
        user_texts_in_brackets: Matches the same texts in round brackets, as a formula has them.
    """

    language: str
    messages: Mapping[str, Mapping[str, str]]
    phrasebook: Phrasebook | None = None
    user_texts: re.Pattern[str] | None = None
    user_texts_in_brackets: re.Pattern[str] | None = None


_CURRENT = ContextVar("translation", default=_Translation(ENGLISH, {}))  # noqa: B039 - it is frozen


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in _FOLDER.glob("*.po"))]


def require_language(language: str) -> None:
    if language not in languages():
        raise InputError(f"no language '{language}'. Choose from: {', '.join(languages())}.")


def _with_decimal_mark(text: str, mark: str) -> str:
    """Thousands are separated by a narrow space, which no reader takes for a decimal mark."""
    return _NUMBER.sub(lambda number: number[0].replace(",", "\u202f").replace(".", mark), text)


@cache
def _load(language: str) -> _Translation:
    require_language(language)
    if language == ENGLISH:
        return _Translation(ENGLISH, {})
    import polib

    catalogue = polib.pofile((_FOLDER / f"{language}.po").read_text("utf-8"))
    by_context: dict[str, dict[str, str]] = {}
    for entry in catalogue.translated_entries():
        by_context.setdefault(entry.msgctxt or "", {})[entry.msgid] = entry.msgstr
    grammar = by_context["grammar"]
    phrasebook = Phrasebook(by_context["sentence"], lambda text: _with_decimal_mark(text, grammar["."]), grammar["and"])
    return _Translation(language, by_context, phrasebook)


@contextmanager
def use_language(language: str, names: Iterable[str] = ()) -> Iterator[None]:
    """Use the language in this thread or task. `names` are the user's own texts, which are never translated."""
    translation = _load(language)
    # A single word is safe in a slot. Only a text with spaces or punctuation needs protection.
    protected = {name for name in names if re.search(r"[ .,;]", name)}
    if translation.phrasebook and protected:
        longest_first = sorted(protected, key=lambda name: (-len(name), name))
        any_text = "|".join(map(re.escape, longest_first))
        translation = replace(
            translation,
            user_texts=re.compile(rf"(?<!\w)(?:{any_text})(?!\w)"),
            user_texts_in_brackets=re.compile(rf"\((?:{any_text})\)"),
        )
    token = _CURRENT.set(translation)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def current_language() -> str:
    return _CURRENT.get().language


def messages(context: str = "") -> Mapping[str, str]:
    """Return the current language's translations of one context, by their English text."""
    return _CURRENT.get().messages.get(context, {})


def _(message: str, /, **values: object) -> str:
    """Translate a label, and put the values into it unchanged."""
    return messages().get(message, message).format(**values)


def term(context: str, word: str) -> str:
    """Translate a word of a fixed set, such as a verdict."""
    return messages(context).get(word, word)


def decimal_mark() -> str:
    return term("grammar", ".")


def _with_placeholders(text: str, user_texts: re.Pattern[str] | None) -> tuple[str, dict[int, str]]:
    """Replace each of the user's texts by one private character. Also return the table for `str.translate` back."""
    originals: dict[int, str] = {}
    if user_texts is None:
        return text, originals

    def placeholder(found: re.Match[str]) -> str:
        code = _FIRST_PLACEHOLDER + len(originals)
        originals[code] = found[0]
        return chr(code)

    return user_texts.sub(placeholder, text), originals


def localise_numbers(text: str) -> str:
    """Write the numbers of a value or a formula with the language's decimal mark. Do not use it on an address."""
    mark = decimal_mark()
    if mark == ".":
        return text
    protected, originals = _with_placeholders(text, _CURRENT.get().user_texts_in_brackets)
    return _with_decimal_mark(protected, mark).translate(originals)


def translate_sentences(text: str) -> list[TranslatedSentence]:
    """Split English that plcsafety wrote into sentences, and translate each one that the catalogue has."""
    translation = _CURRENT.get()
    phrasebook = translation.phrasebook
    if phrasebook is None:
        return [TranslatedSentence(text, True)]
    protected, originals = _with_placeholders(text, translation.user_texts)
    remove_placeholders = dict.fromkeys(originals)

    def characters_left_english(sentences: list[TranslatedSentence]) -> int:
        english = [sentence.text for sentence in sentences if not sentence.is_translated]
        return sum(len(each.translate(remove_placeholders).strip(" .;")) for each in english)

    # A user's name such as "the guard" can also be part of our own words, so the text is tried both ways.
    attempts = [list(phrasebook.sentences(protected))]
    if protected != text:
        attempts.append(list(phrasebook.sentences(text)))
    best = min(attempts, key=characters_left_english)
    return [TranslatedSentence(each.text.translate(originals), each.is_translated) for each in best]


def translate_text(text: str) -> str:
    """Translate English that plcsafety wrote. Any text of the user in it must have been given to `use_language`."""
    return "".join(sentence.text for sentence in translate_sentences(text))


def translate_phrase(text: str) -> str:
    """Translate a text that may be the user's own. It is changed only if all of it is one phrase of ours."""
    first, *others = translate_sentences(text)
    has_several_sentences = any(sentence.text for sentence in others)
    if has_several_sentences or _NUMBER.fullmatch(text):
        return text
    return first.text
