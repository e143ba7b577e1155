"""Phonetic decision trees (Young et al. 1994): which triphone states share a distribution.

The trees are kept as the table that they compute, (left, centre, right, position) → distribution, so a context
that training never saw is looked up like any other.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.message import PAUSE

LEFT, CENTRE, RIGHT = range(3)


def monophone_table(phones: int, states: int) -> Indices:
    """Return the table in which context makes no difference."""
    return np.broadcast_to(np.arange(phones * states).reshape(1, phones, 1, states), (phones,) * 3 + (states,))


def contexts(phones: Indices) -> tuple[Indices, Indices, Indices]:
    """Return the left neighbour, the phone itself and the right neighbour, with pauses beyond the ends."""
    padded = np.pad(phones, 1, constant_values=PAUSE)
    return padded[:-2], phones, padded[2:]


def log_likelihood(moments: Array, floor: Array) -> Array:
    """Return the log likelihood, up to a constant, of frames under their own Gaussian.

    The last axis of `moments` holds the count, the sums and the sums of squares.
    """
    size = len(floor)
    frames = np.maximum(moments[..., :1], 1e-9)
    variances = moments[..., 1 + size :] / frames - (moments[..., 1 : 1 + size] / frames) ** 2
    return np.asarray(-0.5 * moments[..., 0] * np.log(np.maximum(variances, floor)).sum(axis=-1))


def derive_questions(moments: Array, floor: Array) -> Array:
    """Return (question, phone) memberships: every cluster met while merging the most alike phones, pair by pair."""
    members, totals = list(np.eye(len(moments), dtype=bool)), list(moments)
    questions = list(members)
    while len(members) > 2:
        stacked = np.array(totals)
        alone = log_likelihood(stacked, floor)
        loss = alone[:, None] + alone - log_likelihood(stacked[:, None] + stacked, floor)
        np.fill_diagonal(loss, np.inf)
        first, second = sorted(divmod(int(loss.argmin()), len(members)))
        members[first] = members[first] | members.pop(second)
        totals[first] = totals[first] + totals.pop(second)
        questions.append(members[first])
    return np.array(questions)


def description_length(parameters: int, frames: float) -> float:
    """Return the log likelihood that a split must gain to pay for its new parameters (Shinoda and Watanabe 2000)."""
    return float(0.5 * parameters * np.log(max(frames, 1)))


@dataclass(frozen=True)
class Criterion:
    """What a split is judged by, and when a tree stops."""

    statistics: Array  # (context, statistic); they add, and the first is the number of frames
    score: Callable[[Array], Array]  # the log likelihood of summed statistics, up to a constant
    least_gain: float
    least_frames: float


@dataclass(frozen=True)
class _Leaf:
    phones: Array  # (side, phone): whether that phone, on that side, leads here
    position: int
    rows: Indices  # the seen contexts that do


class Forest:
    """Trees over the contexts `keys`, as (context, 4): left, centre, right and position.

    There is a root for each phone and position, or with `across_phones` for each position, and then questions are
    asked of the centre too. The pause ignores its context.
    """

    def __init__(self, keys: Indices, questions: Array, states: int, across_phones: bool = False) -> None:
        self._questions, self._states, phones = questions, states, questions.shape[1]
        self._sides = (LEFT, RIGHT, CENTRE) if across_phones else (LEFT, RIGHT)
        triphones = np.where(keys[:, [CENTRE]] == PAUSE, PAUSE, keys[:, :3])
        self._answers = np.hstack([questions.T[triphones[:, side]] for side in self._sides])
        anything = np.ones(phones, bool)
        centres = anything[None] if across_phones else np.eye(phones, dtype=bool)
        self._leaves = [
            _Leaf(np.array([anything, centre, anything]), position, rows[keys[rows, 3] == position])
            for centre in centres
            for rows in [np.flatnonzero(centre[keys[:, CENTRE]])]
            for position in range(states)
        ]

    def __len__(self) -> int:
        return len(self._leaves)

    def table(self) -> Indices:
        """Return the leaf of every context, seen or not."""
        table = np.zeros((self._questions.shape[1],) * 3 + (self._states,), np.int64)
        for number, leaf in enumerate(self._leaves):
            table[..., leaf.position][np.ix_(*leaf.phones)] = number
        table[:, PAUSE] = table[PAUSE, PAUSE, PAUSE]
        return table

    def seen_leaves(self) -> Indices:
        """Return the leaf of each of the keys."""
        leaves = np.zeros(len(self._answers), np.int64)
        for number, leaf in enumerate(self._leaves):
            leaves[leaf.rows] = number
        return leaves

    def grow(self, criterion: Criterion, leaves: int) -> None:
        """Split whichever leaf gains most, until there are this many leaves or no split gains enough."""
        heap: list[tuple[float, int, int]] = []
        fresh = list(range(len(self)))
        while len(self) < leaves:
            for number in fresh:
                gain, question = self._best_split(self._leaves[number].rows, criterion)
                if gain > criterion.least_gain:
                    heapq.heappush(heap, (-gain, number, question))
            if not heap:
                return
            _, number, question = heapq.heappop(heap)
            self._split(number, question)
            fresh = [number, len(self) - 1]

    def _best_split(self, rows: Indices, criterion: Criterion) -> tuple[float, int]:
        statistics, answers = criterion.statistics[rows], self._answers[rows].T
        total, frames = statistics.sum(axis=0), answers @ statistics[:, 0]
        allowed = np.flatnonzero(np.minimum(frames, total[0] - frames) >= max(criterion.least_frames, 0.5))
        if not len(allowed):
            return 0.0, 0
        yes = answers[allowed].astype(np.float64) @ statistics
        gains = criterion.score(yes) + criterion.score(total - yes) - criterion.score(total)
        return float(gains.max()), int(allowed[gains.argmax()])

    def _split(self, number: int, question: int) -> None:
        leaf, (side, asked) = self._leaves[number], divmod(question, len(self._questions))
        answers, yes, no = self._answers[leaf.rows, question], leaf.phones.copy(), leaf.phones.copy()
        yes[self._sides[side]] &= self._questions[asked]
        no[self._sides[side]] &= ~self._questions[asked]
        self._leaves[number] = _Leaf(no, leaf.position, leaf.rows[~answers])
        self._leaves.append(_Leaf(yes, leaf.position, leaf.rows[answers]))


def grow_trees(
    keys: Indices,
    moments: Array,
    questions: Array,
    states: int,
    leaves: int,
    least_frames: float,
    floor: Array,
    mdl_weight: float = 0.0,
) -> Indices:
    """Return the table of at most `leaves` distributions, each with a mean and a variance of its own."""
    forest = Forest(keys, questions, states)
    least_gain = mdl_weight * description_length(2 * len(floor), moments[:, 0].sum())
    forest.grow(Criterion(moments, partial(log_likelihood, floor=floor), least_gain, least_frames), leaves)
    return forest.table()
