"""From aligned recordings to what prosody is learned from: contexts, F0, and how the spectrum favours each boundary."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.mlpg import with_deltas
from vocoder.hmm.labels import Labels
from vocoder.hmm.tying import contexts
from vocoder.message import PAUSE
from vocoder.quantize.pitch import to_units
from vocoder.training.corpus.features import load_features
from vocoder.training.hmm.baum_welch import VARIANT_END, WORD_END, Hmms
from vocoder.training.jobs.store import Shard
from vocoder.tts.contexts import FEATURES, contexts_of
from vocoder.tts.lexicon.dictionary import Pronunciation, look_up, without_stress
from vocoder.tts.lexicon.lexicon import words_of
from vocoder.tts.prosody import F0_WINDOWS, STATES
from vocoder.tts.text.phrases import Phrase, Word

COLUMNS = ("prosody-contexts", "prosody-gains")
REACH = 3  # ticks by which re-estimation may move a boundary from the alignment's
# Transcripts need no punctuation: a pause of this many ticks ends a phrase, and a longer one a sentence.
_PHRASE_TICKS, _SENTENCE_TICKS = 12, 50
_FURTHEST_UNITS, _STEEPEST_UNITS = 40, 6  # from the median, and from tick to tick; beyond are the tracker's errors
_FIRST_CHARACTER = 0x100  # phones are matched with words as characters from here on


@dataclass(frozen=True)
class Example:
    contexts: Indices  # (phone, feature); a pause's row is zero
    durations: Indices  # (phone, state), as aligned
    f0: Array  # (tick, stream), NaN where there is no value
    spectral_gains: Array  # see `boundary_gains`


def near_boundaries(durations: Indices) -> Indices:
    """Return the 2 × REACH ticks around each boundary between states."""
    ends = np.cumsum(durations)
    return np.asarray(np.clip(ends[:-1, None] + np.arange(-REACH, REACH), 0, ends[-1] - 1))


def boundary_gains(earlier: Array, later: Array) -> Array:
    """Return the log likelihood gained by moving each boundary by −REACH to REACH ticks.

    The arguments score the ticks of `near_boundaries` under the state before and the state after. The gains of
    boundaries add, even where one passes another's old place.
    """
    gains = np.cumsum(np.pad(earlier - later, ((0, 0), (1, 0))), axis=1)
    return np.asarray(gains - gains[:, REACH, None])


def f0_streams(f0_hz: Frames) -> Array:
    units = np.where(f0_hz > 0, to_units(f0_hz), np.nan)
    units -= np.nanmedian(units) if (f0_hz > 0).any() else 0
    units[np.abs(units) > _FURTHEST_UNITS] = np.nan
    streams = with_deltas(units[:, None], F0_WINDOWS)
    streams[np.abs(streams[:, 1:]).max(axis=1) > _STEEPEST_UNITS, 1:] = np.nan
    streams[:, 0] = units
    return streams


def _stressed(word: str, phones: list[str]) -> Pronunciation:
    """Put the dictionary's stress on the phones that were heard, or else stress the first vowel."""
    for known in look_up(word):
        if without_stress(" ".join(known)).split() == phones:
            return known
    marks = iter("1" + "0" * len(phones))
    return tuple("AH0" if p == "AX" else p + next(marks) if p[0] in "AEIOU" else p for p in phones)


def _phrases(text: str, choices: Array, labels: Labels, names: Sequence[str]) -> Iterator[Phrase]:
    """Find which phones belong to which word. Yields nothing if the text and the column `words` disagree."""
    marks = {VARIANT_END: "|", WORD_END: f"(?!)){chr(_FIRST_CHARACTER + PAUSE)}*("}
    pattern = "".join(marks.get(symbol) or chr(_FIRST_CHARACTER + symbol) for symbol in choices.tolist())
    heard = "".join(chr(_FIRST_CHARACTER + phone) for phone in labels.phones)
    match, spellings = re.fullmatch(f"{chr(_FIRST_CHARACTER + PAUSE)}*({pattern})", heard), words_of(text)
    if not match or len(match.groups()) != len(spellings) + 1:
        return
    words, durations = [], labels.durations
    for number, spelling in enumerate(spellings, 1):
        said = [names[phone] for phone in labels.phones[match.start(number) : match.end(number)]]
        words.append(Word(spelling, _stressed(spelling, said)))
        pause = durations[match.end(number) : match.start(number + 1)].sum()
        if (last := number == len(spellings)) or pause >= _PHRASE_TICKS:
            yield Phrase(tuple(words), "." if last or pause >= _SENTENCE_TICKS else ",")
            words = []


def _spectral_gains(hmms: Hmms, observed: Frames, labels: Labels) -> Array:
    means, variances = hmms.gaussians.moments(hmms.tying[contexts(labels.phones)].ravel())
    near = observed[near_boundaries(labels.state_durations)]

    def scores(states: slice) -> Array:
        distances = ((near - means[states, None]) ** 2) @ (1 / variances[states, :, None])
        return np.asarray(-(distances[..., 0] + np.log(variances[states]).sum(axis=1, keepdims=True)) / 2)

    return boundary_gains(scores(slice(None, -1)), scores(slice(1, None)))


def store_examples(hmms: Hmms, names: Sequence[str], shard: Shard) -> None:
    """Write COLUMNS. An utterance that has no alignment gets no rows."""
    tables, gains = [], []
    columns = zip(shard.utterances, shard.load("words"), shard.load("aligned"), hmms.observations(shard), strict=True)
    for utterance, choices, aligned, observed in columns:
        tables.append(np.zeros((0, len(FEATURES)), np.int8))
        gains.append(np.zeros((0, 2 * REACH + 1), np.float32))
        labels = Labels.of_states(aligned.astype(np.int64), STATES) if len(aligned) else None
        if labels and (phrases := list(_phrases(utterance.text, choices, labels, names))):
            firsts = [True, *(phrase.ending != "," for phrase in phrases)]
            tables[-1] = np.zeros((len(labels.phones), len(FEATURES)), np.int8)
            tables[-1][labels.phones != PAUSE] = np.vstack(
                [contexts_of(phrase, first, names) for phrase, first in zip(phrases, firsts, strict=False)]
            )
            gains[-1] = _spectral_gains(hmms, observed, labels).astype(np.float32)
    shard.save(COLUMNS[0], tables)
    shard.save(COLUMNS[1], gains)


def load_examples(shard: Shard) -> Iterator[Example]:
    columns = zip(*map(shard.load, (*COLUMNS, "aligned")), load_features(shard), strict=True)
    for table, gains, aligned, features in columns:
        if len(table):
            durations = Labels.of_states(aligned.astype(np.int64), STATES).state_durations
            yield Example(table.astype(np.int64), durations, f0_streams(features.f0_hz), gains)
