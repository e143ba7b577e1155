"""The log likelihoods of other words at one place in a path, by forced alignment between its neighbours."""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.hmm.word_search import WordCosts
from vocoder.message import PAUSE


class Rescorer:
    """Aligns phones with some frames. A total is an array: the best log likelihood up to each boundary of a frame."""

    def __init__(self, scores: Frames, free: Array, stay: Frames, costs: WordCosts) -> None:
        """`scores` is (frame, phone, state), and `free` the free loop's. `stay` is each state's chance of a loop."""
        steps = scores.transpose(1, 2, 0) + np.log(stay)[:, :, None]
        self._sums = np.zeros((*stay.shape, len(scores) + 1))
        np.cumsum(steps, axis=2, out=self._sums[:, :, 1:])
        self._leaving = np.log((1 - stay) / stay).sum(axis=1) - costs.phone
        self._free_sums, self._escape = np.append(0, np.cumsum(free)), costs.escape

    def start(self, frame: int = 0) -> Array:
        return np.where(np.arange(self._sums.shape[2]) == frame, 0.0, -np.inf)

    def through(self, phones: Sequence[int], totals: Array) -> Array:
        """Return the totals after some more phones."""
        for phone in phones:
            for sums in self._sums[phone]:
                totals = _through_state(sums, totals)
            totals = totals + self._leaving[phone]
        return totals

    def between(self, before: Sequence[int], words: Sequence[Sequence[int]], after: Sequence[int]) -> Array:
        """Return the log likelihood of all the frames with each of the words between two others."""
        entered = self._gap(self.through(before, self.start()))
        return np.array([self.through(after, self._gap(self.through(word, entered)))[-1] for word in words])

    def _gap(self, totals: Array) -> Array:
        """Return the totals after what may lie between two words: nothing, a pause, or unconstrained phones."""
        stayed = _through_state(self._free_sums, totals) - self._escape
        return np.asarray(np.maximum(np.maximum(totals, stayed), self.through((PAUSE,), totals)))


def _through_state(sums: Array, totals: Array) -> Array:
    """A state that is entered at s and left at t adds S(t) − S(s), where S is the running sum of its scores.

    So the Viterbi recursion is a running maximum over s < t.
    """
    return np.concatenate([[-np.inf], np.maximum.accumulate(totals - sums)[:-1] + sums[1:]])
