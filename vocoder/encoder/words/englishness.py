"""Whether a text is English, where much of it may be names, codes and jargon."""

import re
from math import log, sqrt

from vocoder.encoder.words.asides import aside_kinds
from vocoder.encoder.words.spoken import CODE_WORDS, RADIO_PHONES
from vocoder.tts.lexicon.dictionary import look_up
from vocoder.tts.lexicon.lexicon import words_of

# A Q code, initials, or a run with a digit in it
_CODE = re.compile(r"(?i:\bq[a-tv-z][a-z]\b)|\b(?:[A-Z]{1,3}|[B-DF-HJ-NP-TV-XZ]{4,6})\b|[A-Za-z]*[0-9][A-Za-z0-9]*")
_NAME = re.compile(r"(?<=[\w,] )[A-Z][a-z]\w*")
ONLY_ENGLISH = frozenset(words_of("the and this that with you your have has from they she it what there please"))
_LEAST_ODDS = 40  # of another language over English


def unknown_words(text: str) -> list[str]:
    """Return the words of a text that English lacks, leaving out asides and codes such as K2ABC and QSY."""
    tokens = re.findall(r"\S+\s*", text)
    spoken = "".join(token for token, aside in zip(tokens, aside_kinds(tokens), strict=True) if not aside)
    return [word for word in words_of(_CODE.sub(" ", spoken)) if not look_up(word) and word not in RADIO_PHONES]


def log_likelihoods(text: str) -> dict[str, float]:
    """Return a text's log likelihood in each language, the greatest first."""
    import py3langid  # half a second to load

    return dict(py3langid.rank(text.lower().encode(errors="ignore")))


def foreign_sentence(text: str) -> str | None:
    """Return the first sentence that seems to be in another language. Names and codes, or one word, tell nothing."""
    for sentence in re.split(r"(?<=[.?!])\s+|\n\s*\n", text):
        words = [word for word in words_of(_CODE.sub(" ", _NAME.sub(" ", sentence))) if word not in CODE_WORDS]
        if len(words) > 1 and ONLY_ENGLISH.isdisjoint(words):  # the identifier takes half a second to load
            scores = log_likelihoods(plain := " ".join(words))
            scores.pop("zxx", None)  # "not a language"
            # The identifier is too sure of long texts, and its makers calibrate it by the root of the length.
            if max(scores.values()) - scores["en"] > log(_LEAST_ODDS) * sqrt(len(plain.encode(errors="ignore"))):
                return " ".join(sentence.split())
    return None
