"""Which language a text is in, and the text as a graph of a model's phones."""

from collections.abc import Sequence
from functools import partial

from vocoder.encoder.words import foreign
from vocoder.encoder.words.englishness import ONLY_ENGLISH, log_likelihoods, unknown_words
from vocoder.encoder.words.script import Script, script_of
from vocoder.encoder.words.spoken import english_pieces, english_pronunciations
from vocoder.model.phones import ENGLISH_IPA, ENGLISH_STAND_INS
from vocoder.nets.parakeet.recogniser import LANGUAGES as PARAKEET_LANGUAGES
from vocoder.tts.lexicon.lexicon import words_of

COVERED = ("en", "zh", *foreign.SPELLED)
SURELY_ENGLISH = 0.9  # the share of a text's words that the English dictionary has
_PARTLY_ENGLISH = 0.7
_CLOSE = 8.0  # in log likelihood, to the likeliest language
_LIKELY = 3  # languages of a text that may be tried against the sound


def has_english_phones(phones: Sequence[str]) -> bool:
    return set(ENGLISH_IPA) <= set(phones)


def english_share(text: str) -> float:
    """Return the share of a text's words that English has. Codes such as K2ABC count among them."""
    return max(1 - len(unknown_words(text)) / max(len(words_of(text)), 1), 0)  # a code can split a word in two


def likely_languages(text: str) -> list[str]:
    """Return the codes of the languages in which a text may be, the likeliest first."""
    return ["zh" if language in ("yue", "wuu") else language for language in log_likelihoods(text)][:_LIKELY]


def languages_of_recognised(text: str, context: str = "") -> list[str]:
    """Return those of Parakeet's languages in which its text may be, the likeliest first.

    Other languages are slow to load, so only English is returned where the text is clearly English.
    """
    share = english_share(text)
    telling = f"{text} {context}" if share >= SURELY_ENGLISH else text
    if share >= _PARTLY_ENGLISH and not ONLY_ENGLISH.isdisjoint(words_of(telling)):
        return ["en"]
    scores = {language: score for language, score in log_likelihoods(text).items() if language in PARAKEET_LANGUAGES}
    close = [language for language, score in scores.items() if score >= max(scores.values()) - _CLOSE]
    # A few letters or digits are close to every language.
    if (share >= SURELY_ENGLISH and "en" in close) or (share >= _PARTLY_ENGLISH and close[0] == "en"):
        return ["en"]
    return list(dict.fromkeys(close[:_LIKELY] + ["en"] * (share >= _PARTLY_ENGLISH)))


def script_in(language: str, text: str, names: Sequence[str]) -> Script:
    """Return the text's graph for a model with these phones. For one that it lacks, English's nearest stands in."""
    number = {name: i for i, name in enumerate(names)}
    number = {name: number[stand_in] for name, stand_in in ENGLISH_STAND_INS.items()} | number
    pieces = english_pieces(text) if language == "en" else foreign.foreign_pieces(language, text)
    named = english_pronunciations if language == "en" else partial(foreign.pronunciations, language)
    near = [(number[phone], number[other]) for phone, other in foreign.near_phones(language)]
    return script_of(pieces, lambda word: [[number[phone] for phone in phones] for phones in named(word)], near)
