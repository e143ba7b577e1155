"""The word search over a model's scores, with the settings for each source of words.

The "free loop" is recognition with no words: any sequence of phones, weighted by the phone n-gram. The word search may
leave the words for it, at a price, so a name, a stutter or a wrong word in the text goes out as it was spoken.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.hmm.viterbi import ANYWHERE, search
from vocoder.hmm.word_graph import WordGraph
from vocoder.hmm.word_search import WordCosts, WordPath, WordSearch
from vocoder.message import PAUSE
from vocoder.model.model import Model

UNGUIDED = -1  # in place of a frame's phone
_LOOP_BIT_COST, _PHONE_COST = 1.8, -4.0  # at which the loop's path is priced
_LOOP_BEAM, _LOOP_TOKENS = 20.0, 60  # narrow, since only the path's likelihood is used
_LEAST_ISOLATED_PHONES = 8  # words with fewer phones, between two stretches of free loop, may fit by chance
_CLOSING_FRAMES = 16  # of silence after the speech, in which the last word can end
_CLOSING_PENALTY = 10.0  # at each of those frames, for a phone other than the pause


@dataclass(frozen=True)
class TrackerSettings:
    """How far one source of words is trusted. Costs are in a net's log likelihood, tuned on held-out speakers."""

    costs: WordCosts
    free_cost: float  # for each frame of speech in the free loop
    bias: float  # subtracted, at each frame in a word, from the score of every phone but the word's
    most: int = 600  # hypotheses at a frame

    def free_scores(self, heard: "FrameScores") -> Array:
        return np.asarray(heard.free - self.free_cost * heard.spoken)


TRANSCRIPT = TrackerSettings(WordCosts(1.0, _PHONE_COST, escape=35, skip=8, jump=60, beam=140, word_beam=140), 1.0, 12)
RECOGNISER = TrackerSettings(WordCosts(1.0, _PHONE_COST, escape=50, skip=8, jump=60, beam=140, word_beam=140), 1.5, 12)
WORD_MODEL = TrackerSettings(WordCosts(2.4, _PHONE_COST, escape=25, skip=0, jump=0, beam=44, word_beam=32), 0.3, 6, 300)


@dataclass(frozen=True)
class FrameScores:
    """Some frames, as the word search takes them."""

    scores: Frames  # (frame, phone, state)
    free: Array  # the log likelihood of the loop's best path, with each phone's costs spread over its frames
    phones: Array  # of that path

    @property
    def spoken(self) -> Array:
        return np.asarray(self.phones != PAUSE)

    def __len__(self) -> int:
        return len(self.free)

    def __getitem__(self, frames: slice) -> "FrameScores":
        return FrameScores(self.scores[frames], self.free[frames], self.phones[frames])

    def __add__(self, other: "FrameScores") -> "FrameScores":
        pairs = (self.scores, other.scores), (self.free, other.free), (self.phones, other.phones)
        return FrameScores(*map(np.concatenate, pairs))


class PhoneLoop:
    """Turns a stream's (frame, column) scores into `FrameScores`. A phone's state takes the best of its triphones'."""

    def __init__(self, model: Model) -> None:
        self._network, self._settings, self._states = model.network, model.encoder.search, model.codec.states
        if model.HAS_NETS:
            self._settings = replace(self._settings, beam=_LOOP_BEAM, most_tokens=_LOOP_TOKENS)
        # Gaussian log likelihoods spread much wider than a net's, so they are scaled by the model's cost of a bit.
        self.scale = 1.0 if model.HAS_NETS else self._settings.bit_cost / _LOOP_BIT_COST
        self._token, size = ANYWHERE, len(model.phones) * self._states
        owners = np.arange(len(self._network.stay))
        if not model.HAS_NETS:
            owners[:] = 0
            owners[self._network.columns] = self._network.phones[:, None] * self._states + np.arange(self._states)
        self.phone_of_column, self._order = owners // self._states, np.argsort(owners, kind="stable")
        self._firsts = np.minimum(np.searchsorted(owners[self._order], np.arange(size)), len(owners) - 1)
        stay = np.add.reduceat(self._network.stay[self._order], self._firsts) / np.bincount(owners, None, size).clip(1)
        self.stay = stay.reshape(-1, self._states).clip(0.01, 0.99)
        self.nothing = FrameScores(np.zeros((0, *self.stay.shape), np.float32), np.zeros(0), np.zeros(0, np.int32))

    def push(self, scores: Frames) -> FrameScores:
        if not len(scores):
            return self.nothing
        path = search(self._network, scores, self._settings, self._token)
        nodes, states = np.divmod(path, self._states)
        phones = self._network.phones[nodes]
        self._token = ANYWHERE if phones[-1] == PAUSE else int(path[-1])
        if scores.shape[1] != self.stay.size or self.scale != 1:
            best = np.maximum.reduceat(scores[:, self._order], self._firsts, axis=1)
            scores = np.asarray(best / self.scale, np.float32)
        scores = scores.reshape(len(scores), *self.stay.shape)
        moves, stay = np.diff(path, append=path[-1]) != 0, self.stay[phones, states]
        starts = np.flatnonzero(moves & (states == self._states - 1)) + 1
        prices = _LOOP_BIT_COST * self._network.bits_between(nodes[starts - 1], nodes[starts]) + _PHONE_COST
        lengths = np.diff(starts, prepend=0, append=len(path))
        free = scores[np.arange(len(path)), phones, states] + np.log(np.where(moves, 1 - stay, stay))
        return FrameScores(scores, free - np.repeat(np.append(0, prices) / lengths, lengths), phones)


class WordTracker:
    """Follows one graph of words through a stream. `near` pairs a phone of it with another that it may stand for."""

    def __init__(
        self, graph: WordGraph, loop: PhoneLoop, tracking: TrackerSettings, near: Sequence[tuple[int, int]] = ()
    ) -> None:
        self._search, self._tracking = WordSearch(graph, loop.stay, tracking.costs, tracking.most), tracking
        self._shape, self._near, self._ended = loop.stay.shape, near, False
        self._allows = np.vstack([np.eye(len(loop.stay), dtype=bool), np.ones(len(loop.stay), bool)])  # UNGUIDED last
        for pair in near:
            self._allows[pair] = True

    def widened(self, heard: FrameScores) -> FrameScores:
        """Return the frames with each phone scored as the best of those that it may stand for."""
        scores = heard.scores.copy() if self._near else heard.scores
        for phone, other in self._near:
            scores[:, phone] = np.maximum(scores[:, phone], heard.scores[:, other])
        return replace(heard, scores=scores)

    def push(self, heard: FrameScores) -> Array:
        """Return the log likelihood that the search gains over the free loop at each frame."""
        return self._search.push(self.widened(heard).scores, self._tracking.free_scores(heard)) - heard.free

    def flush(self) -> None:
        silence = np.full((_CLOSING_FRAMES, *self._shape), -_CLOSING_PENALTY, np.float32)
        silence[:, PAUSE] = 0
        self._search.push(silence, np.zeros(_CLOSING_FRAMES))
        self._ended = True

    def path(self, first: int = 0) -> WordPath:
        """Return the best path, with UNGUIDED for the free loop. The next call's need not reach back before `first`."""
        path = self._search.best(self._ended)
        self._search.forget(first)
        ends = np.minimum(path.ends, self._search.frames - _CLOSING_FRAMES * self._ended)
        phones = np.where(path.phones == self._shape[0], UNGUIDED, path.phones)
        for left, right in pairwise(np.flatnonzero(phones == UNGUIDED)):
            if np.count_nonzero(phones[left + 1 : right] != PAUSE) < _LEAST_ISOLATED_PHONES:
                phones[left:right] = UNGUIDED
        return WordPath(phones, ends, path.contexts)

    def allowed(self, path: WordPath, first: int, count: int) -> Array:
        """Return (frame, phone): whether a path allows the phone, at each of some frames."""
        places = np.searchsorted(path.ends, first + np.arange(count), "right")
        return np.asarray(self._allows[np.append(path.phones, UNGUIDED)[places]])
