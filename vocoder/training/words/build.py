"""From a large English trigram to the small word model: fewer words, fewer n-grams, and the talk of radio users."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.encoder.words.spoken import CODE_WORDS, english_pronunciations
from vocoder.encoder.words.word_model_file import STEPS_IN_BIT, word_model_bytes
from vocoder.hmm.word_graph import prefix_trees
from vocoder.message import PAUSE, PAUSE_NAME
from vocoder.model.phones import ENGLISH_IPA
from vocoder.training.words.sphinx import Grams, read_trigram
from vocoder.tts.lexicon.lexicon import Lexicon

_PHONES = (PAUSE_NAME, *ENGLISH_IPA)
SENTENCE_END = 1  # a word, spoken as a pause. As a context it is the start of the next sentence.
_RADIO_TALK = Path(__file__).with_name("radio.txt")
_RADIO_BITS = 14.0  # for each of its phrases: as likely as "bridge" or "signal" anywhere
_FIRST_CODE_BITS = 13.0  # for each digit or letter that begins a string
_CODE_GOES_ON = 0.8  # the probability that another follows


def find(grams: Array, wanted: Array) -> Indices:
    """Return the row of each wanted n-gram among sorted ones, or -1."""
    weights = 1 << 20 * np.arange(grams.shape[1], dtype=np.int64)[::-1]
    keys, sought = grams @ weights, wanted @ weights
    rows = np.minimum(np.searchsorted(keys, sought), len(keys) - 1)
    return np.where(keys[rows] == sought, rows, -1)


def _renumbered(grams: Grams, numbers: Indices) -> Grams:
    """Return the n-grams whose words all have a new number, sorted by those."""
    grams = Grams(numbers[grams.words], grams.bits, grams.backoff_bits)
    grams = grams[(grams.words >= 0).all(axis=1) & (grams.words[:, 1:-1] != SENTENCE_END).all(axis=1)]
    return grams[np.lexsort(grams.words.T[::-1])]


def _bigram_bits(pairs: Array, unigram_bits: Array, backoff_bits: Array, bigrams: Grams) -> Array:
    rows = find(bigrams.words, pairs)
    return np.where(rows >= 0, bigrams.bits[rows], backoff_bits[pairs[:, 0]] + unigram_bits[pairs[:, 1]])


def _backoff_bits(histories: Indices, bits: Array, lower_bits: Array, count: int) -> Array:
    """Return the weight with which each history's probabilities add up to one."""
    left, left_below = (np.maximum(1 - np.bincount(histories, 2.0**-each, count), 1e-4) for each in (bits, lower_bits))
    return np.asarray(np.log2(left_below / left))


def pruned(unigram_bits: Array, backoff_bits: Array, bigrams: Grams, trigrams: Grams, most: int) -> tuple[Grams, Grams]:
    """Keep the `most` n-grams that save the most bits over backing off (Seymore and Rosenfeld 1996)."""
    histories = find(bigrams.words, trigrams.words[:, :2])
    trigrams, histories = trigrams[histories >= 0], histories[histories >= 0]
    first, second = bigrams.words.T
    pair_bits = unigram_bits[first] + bigrams.bits
    pair_gains = 2.0**-pair_bits * np.abs(backoff_bits[first] + unigram_bits[second] - bigrams.bits)
    lower = bigrams.backoff_bits[histories] + _bigram_bits(trigrams.words[:, 1:], unigram_bits, backoff_bits, bigrams)
    triple_gains = 2.0 ** -(pair_bits[histories] + trigrams.bits) * np.abs(lower - trigrams.bits)
    np.maximum.at(pair_gains, histories, triple_gains)  # a trigram needs its history
    least = np.sort(np.concatenate([pair_gains, triple_gains]))[-most:][0]
    return bigrams[pair_gains >= least], trigrams[triple_gains >= least]


def build(trigram: Path, most_words: int, most_grams: int) -> bytes:
    """Return the English word model's file."""
    vocabulary, unigrams, bigrams, trigrams = read_trigram(trigram)
    known = Lexicon.english().entries
    common = [i for i in np.argsort(unigrams.bits, kind="stable") if vocabulary[i] in known][:most_words]
    start, end = vocabulary.index("<s>"), vocabulary.index("</s>")
    numbers = np.full(len(vocabulary), -1)
    numbers[common], numbers[[start, end]] = 2 + np.arange(len(common)), SENTENCE_END

    # Phrases and code words are further words, with no n-grams of their own. The code words come last.
    phrases = [line for line in _RADIO_TALK.read_text().splitlines() if line and not line.startswith("#")]
    spellings = [*(vocabulary[i] for i in common), *phrases, *CODE_WORDS]
    added = [_RADIO_BITS] * len(phrases) + [_FIRST_CODE_BITS] * len(CODE_WORDS)
    unigram_bits = np.concatenate([[0.0], unigrams.bits[[end, *common]], added])
    backoff_bits = np.concatenate([[0.0], unigrams.backoff_bits[[start, *common]], np.zeros(len(added))])
    unigrams = Grams(np.arange(len(unigram_bits))[:, None], unigram_bits, backoff_bits)
    grams = unigrams, _renumbered(bigrams, numbers), _renumbered(trigrams, numbers)
    return packed(_PHONES, [*map(english_pronunciations, spellings)], grams, most_grams, len(CODE_WORDS))


def packed(
    inventory: Sequence[str],
    pronunciations: Sequence[Sequence[Sequence[str]]],
    grams: tuple[Grams, Grams, Grams],
    most_grams: int,
    code_count: int = 0,
) -> bytes:
    """Return the file of a pruned trigram. Word 0 is the pause and 1 a sentence's end; the rest are pronounced."""
    (unigrams, bigrams, trigrams), count = grams, len(grams[0].bits)
    unigram_bits = unigrams.bits
    bigrams, trigrams = pruned(unigram_bits, unigrams.backoff_bits, bigrams, trigrams, most_grams)
    backoff_bits = _backoff_bits(bigrams.words[:, 0], bigrams.bits, unigram_bits[bigrams.words[:, 1]], count)
    extended, histories = np.unique(find(bigrams.words, trigrams.words[:, :2]), return_inverse=True)
    lower = _bigram_bits(trigrams.words[:, 1:], unigram_bits, backoff_bits, bigrams)

    # The pause is never looked up, so its number serves for the context inside a code, where all code words are equal.
    codes = np.arange(count - code_count, count)
    backoff_bits[0] = -np.log2(1 - _CODE_GOES_ON)
    sources = np.concatenate([np.zeros(count), np.ones(len(codes)), 1 + bigrams.words[:, 0], 1 + count + histories])
    code_bits = np.full(len(codes), np.log2(max(code_count, 1) / _CODE_GOES_ON))
    bits = np.concatenate([unigram_bits, code_bits, bigrams.bits, trigrams.bits])
    all_backoffs = [np.zeros(1), backoff_bits, _backoff_bits(histories, trigrams.bits, lower, len(extended))]

    steps = np.clip(np.round(bits * STEPS_IN_BIT), 0, 255)
    entries = [
        ([inventory.index(phone) for phone in phones], word, steps[word] / STEPS_IN_BIT)
        for word, variants in enumerate(pronunciations, 2)
        for phones in variants
    ]
    trees = prefix_trees([[([PAUSE], SENTENCE_END, unigram_bits[SENTENCE_END]), *entries]])
    arrays = {
        "arc_counts": np.bincount(sources.astype(np.int64), minlength=1 + count + len(extended)).astype(np.uint16),
        "arc_words": np.concatenate([np.arange(count), codes, bigrams.words[:, 1], trigrams.words[:, 2]]).astype("u2"),
        "arc_steps": steps.astype(np.uint8),
        "backoff_steps": np.clip(np.round(np.concatenate(all_backoffs) * STEPS_IN_BIT), -128, 127).astype(np.int8),
        "extended": np.diff(count + len(codes) + extended, prepend=0).astype(np.uint32),
    }
    return word_model_bytes(inventory, len(codes), trees, arrays)
