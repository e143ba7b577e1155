"""A word trigram from CMU Sphinx's binary trie. Sphinx's own converter aborts on the English model."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vocoder.arrays import Array
from vocoder.errors import CorpusError

_MAGIC = b"Trie Language Model\x03"
_LEVELS = 1 << 16  # of each quantised probability and back-off weight
_BITS_IN_UNIT = np.log2(1.0001)  # the file's logarithms are to this base


@dataclass(frozen=True)
class Grams:
    """The n-grams of one length. Costs are in bits."""

    words: Array  # (n-gram, n), in the order spoken
    bits: Array
    backoff_bits: Array  # of the n-gram as a history

    def __getitem__(self, rows: Array) -> "Grams":
        return Grams(self.words[rows], self.bits[rows], self.backoff_bits[rows])


def _field(data: Array, count: int, width: int, start: int, size: int) -> Array:
    """Return `size` bits from bit `start` of each of `count` records of `width` bits, the lowest bit first."""
    places = np.arange(count, dtype=np.int64) * width + start
    wide = np.ndarray((len(data) - 7,), "<i8", data.data, strides=(1,))
    return np.asarray((wide[places >> 3] >> (places & 7)) & ((1 << size) - 1))


def read_trigram(path: Path) -> tuple[list[str], Grams, Grams, Grams]:
    """Return the vocabulary, and the unigrams, bigrams and trigrams."""
    data = np.fromfile(path, np.uint8)
    if data[: len(_MAGIC)].tobytes() != _MAGIC:
        raise CorpusError(f"{path} is not a Sphinx trigram. Give en-us.lm.bin, from Debian's pocketsphinx-en-us.")
    at = len(_MAGIC)

    def take(size: int) -> Array:
        nonlocal at
        at += size
        return data[at - size : at]

    words, bigrams, trigrams, _ = take(16).view("<u4").tolist()
    bigram_bits, bigram_backoffs, trigram_bits = -_BITS_IN_UNIT * take(12 * _LEVELS).view("<f4").reshape(3, -1)
    first = take(12 * (words + 1)).view([("bits", "<f4"), ("backoff", "<f4"), ("next", "<u4")])
    word_size, next_size = words.bit_length(), trigrams.bit_length()
    middle_width, last_width = word_size + 32 + next_size, word_size + 16
    middle = take(((bigrams + 1) * middle_width + 7) // 8 + 8)
    last = take(((trigrams + 1) * last_width + 7) // 8 + 8)
    vocabulary = data[at + 4 :].tobytes().decode().split("\0")[:words]

    # The trie runs backwards: a word's children are the words before it. The header may overstate its counts.
    bigrams = int(first["next"][-1])
    following = _field(middle, bigrams + 1, middle_width, word_size + 32, next_size)
    trigrams = int(following[-1])
    spoken_last = np.repeat(np.arange(words), np.diff(first["next"]))
    pairs = np.column_stack([_field(middle, bigrams, middle_width, 0, word_size), spoken_last])
    triples = np.column_stack([_field(last, trigrams, last_width, 0, word_size), pairs.repeat(np.diff(following), 0)])
    return (
        vocabulary,
        Grams(np.arange(words)[:, None], -_BITS_IN_UNIT * first["bits"][:-1], -_BITS_IN_UNIT * first["backoff"][:-1]),
        Grams(
            pairs,
            bigram_bits[_field(middle, bigrams, middle_width, word_size + 16, 16)],
            bigram_backoffs[_field(middle, bigrams, middle_width, word_size, 16)],
        ),
        Grams(triples, trigram_bits[_field(last, trigrams, last_width, word_size, 16)], np.zeros(trigrams)),
    )
