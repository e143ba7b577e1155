"""Phonetic decision trees (Young et al. 1994): which triphone states share a distribution.

The trees are kept as the table that they compute, (left, centre, right, position) → distribution, so a context
that training never saw is looked up like any other.
"""

import heapq
from itertools import count

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.message import PAUSE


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


def grow_trees(
    keys: Indices, moments: Array, questions: Array, states: int, leaves: int, least_frames: float, floor: Array
) -> Indices:
    """Return the table of at most `leaves` distributions, splitting whichever leaf gains most.

    `keys` is (context, 4): left, centre, right and position. The pause ignores its context.
    """
    phones = questions.shape[1]
    table = monophone_table(phones, states).copy()
    answers = np.hstack([questions[:, keys[:, 0]].T, questions[:, keys[:, 2]].T])
    heap: list[tuple[float, int, int, int, Indices]] = []
    order = count()

    def consider(leaf: int, rows: Indices) -> None:
        total = moments[rows].sum(axis=0)
        yes = answers[rows].T @ moments[rows]
        gains = log_likelihood(yes, floor) + log_likelihood(total - yes, floor) - log_likelihood(total, floor)
        gains[np.minimum(yes[:, 0], total[0] - yes[:, 0]) < max(least_frames, 1)] = 0
        if gains.max() > 0:
            heapq.heappush(heap, (-gains.max(), next(order), leaf, int(gains.argmax()), rows))

    roots = keys[:, 1] * states + keys[:, 3]
    for root in np.unique(roots[keys[:, 1] != PAUSE]):
        consider(root, np.flatnonzero(roots == root))
    for new_leaf in range(phones * states, leaves):
        if not heap:
            break
        _, _, leaf, question, rows = heapq.heappop(heap)
        plane = table[:, keys[rows[0], 1], :, keys[rows[0], 3]]
        on_right, asked = divmod(question, len(questions))
        plane[(plane == leaf) & (questions[asked][None, :] if on_right else questions[asked][:, None])] = new_leaf
        consider(new_leaf, rows[answers[rows, question]])
        consider(leaf, rows[~answers[rows, question]])
    return table
