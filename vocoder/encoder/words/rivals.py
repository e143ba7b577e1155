"""Rivals: the words that could be confused with a number, a letter or a negation, and would change the message."""

from collections.abc import Container, Iterable
from functools import cache
from string import ascii_uppercase
from typing import NamedTuple

from vocoder.encoder.words.foreign import foreign_pieces
from vocoder.encoder.words.spoken import SPELLING
from vocoder.tts.lexicon.lexicon import words_of
from vocoder.tts.text.numbers import cardinal, ordinal
from vocoder.tts.text.rules import table

_DIGITS = tuple(map(cardinal, range(10)))
_TWO_DIGITS = {cardinal(value): value for value in (*range(10, 20), *range(20, 100, 10))}
_SCALES = ("hundred", "thousand", "million")
_NUMBERS = (*_DIGITS, *_TWO_DIGITS, *_SCALES)
_ORDINALS = tuple(map(ordinal, _NUMBERS[1:22]))
_SAME = table("zero: oh nought; nine: niner; five: fife; three: tree; Z: zed")
_MEANT = {other: word for word, others in _SAME.items() for other in others.split()}
_NEGATIVE = table("""
can: can't; could: couldn't; do: don't; does: doesn't; did: didn't; is: isn't; are: aren't; was: wasn't; were: weren't;
has: hasn't; have: haven't; had: hadn't; will: won't; would: wouldn't; should: shouldn't; must: mustn't
""")
_POSITIVE = {negative: word for word, negative in _NEGATIVE.items()} | {"cannot": "can"}
_OPPOSITES = table("""
no: go yes now some; not: now; never: ever; nothing: something; nobody: somebody; none: one some; without: with;
negative: positive affirmative; unable: able; unsafe: safe; yes: no; ever: never; able: unable;
safe: unsafe; now: not no
""")
_AFFIRMING = {*_NEGATIVE, "ever", "able", "safe", "now"}
# Negations in other languages. Their only rival is silence.
_NEGATIONS = words_of("""
ne ni no non not não nem nie nicht nichts kein keine keinen nein niet geen nee pas jamais nunca mai nu ej inte ikke ei
nē nav не нет ні немає няма δεν μην όχι değil yok 不 没
""")


class Rivals(NamedTuple):
    same: tuple[str, ...]  # the word, and others that mean the same
    likely: tuple[str, ...]  # each of one or more words
    unlikely: tuple[str, ...] = ()  # that need a greater lead
    needed: bool = True  # the message changes if the word was not said at all


def word_rivals(word: str, written: str, language: str) -> Rivals | None:
    """Return the rivals of a word that is said for some written text, or None if it is an ordinary word."""
    if language != "en":
        return _foreign_rivals(word, written, language)
    meant = word if word == "tree" and word in written.lower() else _MEANT.get(word, word)
    likely, unlikely = _english_rivals(meant)
    if not likely and not unlikely:
        return None
    same = (meant, *_SAME.get(meant, "").split())
    if not written.isalpha() and any(map(str.isupper, written)):  # a code of letters and digits
        unlikely += (*ascii_uppercase, *_DIGITS)
    return Rivals(same, _without(likely, same), _without(unlikely, (*same, *likely)), meant not in _AFFIRMING)


def _without(words: Iterable[str], unwanted: Container[str]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in unwanted)


def _english_rivals(word: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the likely rivals and the unlikely ones."""
    if word in _DIGITS:  # digits sound very unlike, so a small lead for another digit only shows an accent
        return (), (*_NUMBERS, "oh")
    if word in _TWO_DIGITS:  # "seventy" is near to "seven three"
        tens, units = divmod(_TWO_DIGITS[word], 10)
        return tuple(_TWO_DIGITS), (*_NUMBERS, *(f"{_DIGITS[tens]} {d}" for d in _DIGITS if d != _DIGITS[units]))
    if word in _SCALES:
        return _SCALES, _NUMBERS
    if word in _NEGATIVE:
        return (_NEGATIVE[word], f"{word} not"), ()
    if word in _POSITIVE:
        return (_POSITIVE[word],), ()
    kinds = (_ORDINALS, tuple(SPELLING), tuple(SPELLING.values()))
    return next((kind for kind in kinds if word in kind), tuple(_OPPOSITES.get(word, "").split())), ()


def _foreign_rivals(word: str, written: str, language: str) -> Rivals | None:
    values = _number_words(language)
    if word not in values and not any(map(str.isdecimal, written)):
        return Rivals((word,), ()) if word in _NEGATIONS else None
    value = values.get(word, 100)
    same = (word, *(each for each in values if values[each] == value))
    likely = _without((each for each in values if (values[each] < 10) == (value < 10)), same)
    return Rivals(same, likely, _without(values, (*same, *likely)))


@cache
def _number_words(language: str) -> dict[str, int]:
    """Return the value of each number under a hundred that is one word."""
    readings = {value: foreign_pieces(language, str(value))[0].ways[0][0] for value in range(100)}
    return {each[0][0]: value for value in readings for each in readings[value] if len(each) == 1}
