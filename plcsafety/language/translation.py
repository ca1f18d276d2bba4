"""The language that is being spoken, and the ways to put something into it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from plcsafety.errors import InputError
from plcsafety.language.phrasebook import Phrasebook

ENGLISH = "en"
_FOLDER = Path(__file__).parent
_DECIMAL = re.compile(r"(?<![\w.])(\d{1,3}(?:,\d{3})+|\d+)(\.\d+)?(?!\.?\d)")
_PRIVATE = 0xF0000  # the first character of a plane that Unicode leaves free


@dataclass(frozen=True, slots=True)
class _Speech:
    language: str
    messages: Mapping[str, Mapping[str, str]]  # by context
    phrasebook: Phrasebook | None = None
    own: re.Pattern[str] | None = None  # the user's texts that could be cut up or taken for ours
    bracketed: re.Pattern[str] | None = None


_SPOKEN = ContextVar("speech", default=_Speech(ENGLISH, {}))  # noqa: B039 - it is frozen


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in _FOLDER.glob("*.po"))]


def require_language(language: str) -> None:
    if language not in languages():
        raise InputError(f"no language '{language}'. Choose from: {', '.join(languages())}.")


def _with_mark(text: str, mark: str) -> str:
    """Thousands are set apart by a narrow space, which no reader takes for a decimal mark."""
    return _DECIMAL.sub(lambda number: number[0].replace(",", "\u202f").replace(".", mark), text)


@cache
def _load(language: str) -> _Speech:
    require_language(language)
    if language == ENGLISH:
        return _Speech(ENGLISH, {})
    import polib

    messages: dict[str, dict[str, str]] = {}
    for entry in polib.pofile((_FOLDER / f"{language}.po").read_text("utf-8")).translated_entries():
        messages.setdefault(entry.msgctxt or "", {})[entry.msgid] = entry.msgstr
    marks = messages["grammar"]
    phrasebook = Phrasebook(messages["sentence"], lambda text: _with_mark(text, marks["."]), marks["and"])
    return _Speech(language, messages, phrasebook)


@contextmanager
def use_language(language: str, names: Iterable[str] = ()) -> Iterator[None]:
    """For this thread or task. `names` are the user's own names and reasons, which sentences may hold."""
    speech = _load(language)
    risky = sorted((name for name in {*names} if re.search(r"[ .,;]", name)), key=lambda name: (-len(name), name))
    if speech.phrasebook and (either := "|".join(map(re.escape, risky))):
        speech = replace(
            speech, own=re.compile(rf"(?<!\w)(?:{either})(?!\w)"), bracketed=re.compile(rf"\((?:{either})\)")
        )
    token = _SPOKEN.set(speech)
    try:
        yield
    finally:
        _SPOKEN.reset(token)


def current_language() -> str:
    return _SPOKEN.get().language


def messages(context: str = "") -> Mapping[str, str]:
    return _SPOKEN.get().messages.get(context, {})


def _(message: str, /, **values: object) -> str:
    """A message of the catalogue, with the values put in as they are."""
    return messages().get(message, message).format(**values)


def term(context: str, word: str) -> str:
    """A word of a closed set, such as a verdict."""
    return messages(context).get(word, word)


def _hidden(text: str, own: re.Pattern[str] | None) -> tuple[str, dict[int, str]]:
    """With one private character for each of the user's texts, and the table that brings them back."""
    table: dict[int, str] = {}

    def token(found: re.Match[str]) -> str:
        table[code := _PRIVATE + len(table)] = found[0]
        return chr(code)

    return own.sub(token, text) if own else text, table


def figures(text: str) -> str:
    """Numbers, their units and formulas, with names in brackets. It is not for a version or an address."""
    if (mark := term("grammar", ".")) == ".":
        return text
    hidden, table = _hidden(text, _SPOKEN.get().bracketed)
    return _with_mark(hidden, mark).translate(table)


def stretches(text: str) -> list[tuple[str, bool]]:
    """Of English that plcsafety wrote: each sentence in the spoken language, or as it is, and which of the two."""
    speech = _SPOKEN.get()
    if speech.phrasebook is None:
        return [(text, True)]
    hidden, table = _hidden(text, speech.own)

    def left_over(reading: list[tuple[str, bool]]) -> int:
        return sum(len(words.translate(dict.fromkeys(table)).strip(" .;")) for words, is_done in reading if not is_done)

    # A name such as "the guard" may as well be our own words.
    best = min((list(speech.phrasebook.sentences(each)) for each in dict.fromkeys((hidden, text))), key=left_over)
    return [(words.translate(table), is_done) for words, is_done in best]


def translate_text(text: str) -> str:
    """A user's text in it must be one that `use_language` was told of."""
    return "".join(words for words, _ in stretches(text))


def translate_phrase(text: str) -> str:
    """For a text that may be anybody's: only one phrase of ours is translated."""
    (words, _), *others = stretches(text)
    return text if any(more for more, _ in others) or _DECIMAL.fullmatch(text) else words
