"""The inputs of the logistic regression that gives a word's risk of being wrong."""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Frames
from vocoder.hmm.word_graph import WordGraph
from vocoder.hmm.word_search import follow

USUAL_BITS = 10.0  # of an English word out of context
_UNKNOWN_BITS = 24.0
_LEAST_DOUBT = 1e-4
_MISMATCH_RANGE = -1.0, 4.0


class Evidence(NamedTuple):
    one: float
    log_doubt: float  # log(1 − the probability that the word's source gives it)
    rarity: float  # in bits
    entropy: float  # of the scorer's posteriors over the phones, in nats a frame
    mismatch: float  # the log likelihood a frame by which the free loop beats the word


def evidence_of(certainty: float, rarity: float, scores: Frames, mismatch: float) -> Evidence:
    """`scores` is (frame, phone, state) for the word's frames, and `mismatch` is summed over them."""
    posteriors = np.exp(scores - scores.max(axis=(1, 2), keepdims=True)).sum(axis=2)
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    entropy = float(-(posteriors * np.log(posteriors + 1e-6)).sum(axis=1).mean())
    per_frame = float(np.clip(mismatch / len(scores), *_MISMATCH_RANGE))
    return Evidence(1.0, log(max(1 - certainty, _LEAST_DOUBT)), rarity, entropy, per_frame)


def word_bits(word_model: WordGraph, phones: Sequence[int]) -> float:
    """Return the bits, out of context, of the commonest word that has these phones."""
    trees, node = word_model.trees, 1
    for phone in phones:
        children = range(trees.first_child[node], trees.first_child[node + 1])
        if not (node := next((child for child in children if trees.phones[child] == phone), 0)):
            return _UNKNOWN_BITS
    words = trees.words[trees.first_word[node] : trees.first_word[node + 1]].tolist()
    return min((float(follow(word_model.automaton, 0, word)[0]) for word in words), default=_UNKNOWN_BITS)
