"""Divides a large recogniser's words into passages, each in one language, and finds the speech that it skipped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from vocoder.arrays import Array, Samples
from vocoder.encoder.words.languages import languages_of_recognised
from vocoder.message import SAMPLE_RATE
from vocoder.nets.transcription import LargeRecogniser, Transcription, Word

# Below this mean word probability, Parakeet is probably transcribing a language that it does not know.
# `python -m experiments foreign` measures it on both kinds of speech.
_LEAST_CERTAINTY = 0.75
# Lower, since its errors on foreign speech seldom look English, and it is less sure of call signs.
_LEAST_ENGLISH_CERTAINTY = 0.66
_MORE_FOR_ONE_WORD = 0.2  # added to the threshold, over the number of words, since a few may be probable by chance
_FEWEST_WORDS = 4  # by which a sentence can be judged alone
_LONG_GAP_S = 1.5  # between two words: it ends a sentence, and may hold speech that was skipped
_LEAST_MISSED_S = 1.0  # of speech in such a gap
_MARGIN_S = 0.2  # by which a word's times may be out
_PADDING_S = 0.25


@dataclass(frozen=True)
class Passage:
    said: Transcription
    languages: Sequence[str]  # in which it may be, the likeliest first
    certain: bool

    @staticmethod
    def of_words(words: Sequence[Word], context: str = "") -> "Passage":
        said = Transcription(tuple(words))
        languages = languages_of_recognised(said.text, context)
        least = _LEAST_ENGLISH_CERTAINTY if languages[0] == "en" else _LEAST_CERTAINTY
        return Passage(said, languages, said.certainty >= least + _MORE_FOR_ONE_WORD / max(len(words), 1))


def transcribed(recognise: LargeRecogniser, samples: Samples, spoken: Array, frame_s: float) -> Transcription:
    """Transcribe a window, and then each stretch of it that has speech and got no word.

    Parakeet sometimes skips a sentence, or a whole window. Alone and between silences, it is mostly heard.
    """
    said = recognise(samples)
    edges = [0, *(edge for word in said.words for edge in (word.start_s, word.end_s)), len(samples) / SAMPLE_RATE]
    words = list(said.words)
    for start_s, end_s in zip(edges[::2], edges[1::2], strict=True):
        speech_s = spoken[round(start_s / frame_s) : round(end_s / frame_s)].sum() * frame_s
        if not said.language and (not said.words or (end_s - start_s >= _LONG_GAP_S and speech_s >= _LEAST_MISSED_S)):
            stretch = samples[round(start_s * SAMPLE_RATE) : round(end_s * SAMPLE_RATE)]
            for word in recognise(np.pad(stretch, round(_PADDING_S * SAMPLE_RATE))).words:
                times = np.clip(np.add([word.start_s, word.end_s], start_s - _PADDING_S), start_s, end_s).tolist()
                words.append(replace(word, start_s=times[0], end_s=times[1]))
    return replace(said, words=tuple(sorted(words, key=lambda word: (word.start_s + word.end_s) / 2)))


def _sentences(words: Sequence[Word]) -> list[list[Word]]:
    """Cut at long gaps, and at full stops with enough words on each side."""
    sentences: list[list[Word]] = []
    cuts = [number for number in range(1, len(words)) if words[number].start_s - words[number - 1].end_s >= _LONG_GAP_S]
    for first, stop in pairwise([0, *cuts, len(words)]):
        sentences.append([])
        for number in range(first, stop):
            sentences[-1].append(words[number])
            if (
                words[number].text.endswith((".", "?", "!"))
                and min(len(sentences[-1]), stop - number - 1) >= _FEWEST_WORDS
            ):
                sentences.append([])
    return sentences


def passages(said: Transcription) -> Iterator[Passage]:
    """Yield the runs of sentences that are alike in their likeliest language, and in whether they are certain."""
    if not said.words:
        return
    if said.language:  # Whisper knows nearly every language, and names it
        yield Passage(said, [said.language], certain=True)
        return
    sentences = (Passage.of_words(sentence, said.text) for sentence in _sentences(said.words))
    for _, run in groupby(sentences, lambda each: (each.languages[0], each.certain)):
        yield Passage.of_words([word for sentence in run for word in sentence.said.words], said.text)


def boundary(before: Passage, after: Passage, spoken: Array, frame_s: float) -> int:
    """Return the frame at which one passage gives way to the next: the middle one of the silent frames between them."""
    first = max(round((before.said.words[-1].end_s - _MARGIN_S) / frame_s), 0)
    stop = round((after.said.words[0].start_s + _MARGIN_S) / frame_s)
    silent = first + np.flatnonzero(~spoken[first:stop])
    return int(silent[len(silent) // 2]) if len(silent) else min((first + stop) // 2, len(spoken))
