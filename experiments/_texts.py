"""The words and phones of a transcript, and their alignment with others."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import chain

import jiwer

from vocoder.model.model import Model
from vocoder.model.phones import ENGLISH_STAND_INS
from vocoder.training.corpus.manifest import Utterance
from vocoder.training.corpus.pronunciation import is_english, pronounce
from vocoder.tts.lexicon.lexicon import Lexicon

_SAME_SOUND = {"AX": "IH", "AH": "IH", "AO": "AA"}  # speakers and dictionaries differ on these, and listeners do not
_english = cache(Lexicon.english)


def spread(utterances: list[Utterance], files: int | None) -> list[Utterance]:
    """Return at most this many, taken evenly."""
    count = min(files or len(utterances), len(utterances))
    return [utterances[i * len(utterances) // count] for i in range(count)]


def split_words(text: str, language: str) -> list[str]:
    return re.findall(r"\w" if language.startswith("zh") else r"[\w']+", text.lower().replace("’", "'"))


def pronounced(words: Sequence[str], language: str, model: Model) -> list[list[str]]:
    """Return each word's phones, among the model's."""
    if is_english(language):
        found = [list(chain(*_english().pronounce(word)[:1])) for word in words]
    else:
        found = [list(chain(*each)) for each in pronounce(words, language)]
    return [[phone if phone in model.phones else ENGLISH_STAND_INS[phone] for phone in word] for word in found]


def alignment(wanted: Sequence[str], found: Sequence[str]) -> list[jiwer.AlignmentChunk]:
    texts = (" ".join(_SAME_SOUND.get(symbol, symbol) for symbol in side) for side in (wanted, found))
    return list(jiwer.process_words(*texts).alignments[0])
