"""A word model from sentences of a language other than English.

A word is identified by its phones, so homophones are one word. To cover the words that the text lacks, its rare words
are split into common pieces, which then count as words. Nothing that occurs only once is kept, so the model cannot
learn a sentence by heart.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vocoder.arrays import Array
from vocoder.errors import CorpusError
from vocoder.model.phones import WORLD_PHONES
from vocoder.training.corpus.pronunciation import Words
from vocoder.training.words.build import SENTENCE_END, find, packed
from vocoder.training.words.sphinx import Grams

_LEAST_COUNT = 2  # of a word that is kept whole, and of an n-gram
_PIECES, _LONGEST_PIECE = 1500, 4
_DISCOUNT = 0.8

Word = tuple[str, ...]


def _vocabulary(counts: Counter[Word], most: int) -> set[Word]:
    common = {word for word, count in counts.most_common(most) if count >= _LEAST_COUNT}
    rare = [word for word in counts if word not in common]
    sizes = range(2, _LONGEST_PIECE + 1)
    pieces = Counter(word[at : at + size] for word in rare for size in sizes for at in range(len(word) - size + 1))
    phones = {(phone,) for word in rare for phone in word}
    return common | phones | {piece for piece, _ in pieces.most_common(_PIECES)}


def _split(word: Word, vocabulary: set[Word]) -> Iterator[Word]:
    """Yield the longest known beginning, and so on through the rest."""
    while word:
        size = next(size for size in range(len(word), 0, -1) if word[:size] in vocabulary)
        yield word[:size]
        word = word[size:]


def _discounted(grams: Array, counts: Array, lower_bits: Array) -> tuple[Array, Array, Array]:
    """Return the n-grams' bits, their distinct histories, and the bits of backing off from each."""
    histories, rows = np.unique(grams[:, :-1], axis=0, return_inverse=True)
    totals = np.bincount(rows, counts)
    left = _DISCOUNT * np.bincount(rows) / totals
    return -np.log2((counts - _DISCOUNT) / totals[rows] + left[rows] * 2.0**-lower_bits), histories, -np.log2(left)


def kneser_ney(text: Array, count: int) -> tuple[Grams, Grams, Grams]:
    """Return the interpolated trigram (Kneser and Ney 1995) of word numbers, with SENTENCE_END around each sentence."""
    every = sliding_window_view(text, 3)
    triples, triple_counts = np.unique(every[every[:, 1] != SENTENCE_END], axis=0, return_counts=True)
    # A lower order counts the distinct words before it. A sentence's first word has none, and counts each time.
    pairs, pair_counts = np.unique(
        np.vstack([triples[:, 1:], every[every[:, 0] == SENTENCE_END, :2]]), axis=0, return_counts=True
    )
    word_bits = -np.log2(np.maximum(np.bincount(pairs[:, 1], minlength=count), 1e-3) / len(pairs))
    word_backoffs, pair_backoffs = np.zeros(count), np.zeros(len(pairs))
    pair_bits, histories, backoffs = _discounted(pairs, pair_counts, word_bits[pairs[:, 1]])
    word_backoffs[histories[:, 0]] = backoffs
    triple_bits, histories, backoffs = _discounted(triples, triple_counts, pair_bits[find(pairs, triples[:, 1:])])
    pair_backoffs[find(pairs, histories)] = backoffs
    return (
        Grams(np.arange(count)[:, None], word_bits, word_backoffs),
        Grams(pairs, pair_bits, pair_backoffs),
        Grams(triples, triple_bits, np.zeros(len(triples))),
    )


def _repeated(grams: Grams, text: Array) -> Grams:
    seen, counts = np.unique(sliding_window_view(text, grams.words.shape[1]), axis=0, return_counts=True)
    return grams[counts[find(seen, grams.words)] >= _LEAST_COUNT]


def build_from_sentences(sentences: Sequence[Words], most_words: int, most_grams: int) -> bytes:
    """Return the word model's file, from the phones of each word of each sentence."""
    counts = Counter(word for sentence in sentences for word in sentence)
    vocabulary = _vocabulary(counts, max(most_words - _PIECES - len(WORLD_PHONES), 0))
    pieces = {word: [*_split(word, vocabulary)] for word in counts}
    words = sorted({piece for each in pieces.values() for piece in each})
    numbers = {word: number for number, word in enumerate(words, SENTENCE_END + 1)}

    def numbered(sentence: Iterable[Word]) -> list[int]:
        return [*(numbers[piece] for word in sentence for piece in pieces[word]), SENTENCE_END]

    text = np.concatenate([[SENTENCE_END], *map(numbered, filter(None, sentences))])
    unigrams, bigrams, trigrams = kneser_ney(text, len(words) + 2)
    grams = unigrams, _repeated(bigrams, text), _repeated(trigrams, text)
    if not len(grams[2].bits):
        raise CorpusError("No three words occur together twice in the text. Give thousands of sentences.")
    return packed(WORLD_PHONES, [[word] for word in words], grams, most_grams)
