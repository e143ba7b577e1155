"""Means and variances tied by separate trees, which grow together (Takaki, Oura, Nankaku and Tokuda).

The paper estimates every parameter again for every question that it tries. Here a question is judged with the other
tree's parameters held, and all are estimated again, by eq. 10 and 11, each time a tree has grown by half.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.hmm.gaussians import Gaussians, most_likely, pooled, scatter
from vocoder.hmm.tying import Criterion, Forest, description_length

_GROWTH = 1.5  # of each tree, between two estimates
_SETTLED = 1.005  # a round that grows the trees by less is the last


@dataclass(frozen=True)
class Limits:
    leaves: int  # in each tree
    least_frames: float  # in a leaf
    mean_weight: float  # of the description length
    variance_weight: float  # infinite, it leaves one variance for each position in a phone


def _estimate(
    moments: Array, mean_leaves: Indices, variance_leaves: Indices, sizes: tuple[int, int], floor: Array
) -> Gaussians:
    """Return a Gaussian for each row of moments, given its two leaves. A leaf without frames takes those of all."""
    total = moments.sum(axis=0)
    mean = total[1 : 1 + len(floor)] / total[0]
    variance = np.maximum(scatter(total, mean) / total[0], floor)
    start = Gaussians(
        np.tile(mean, (sizes[0], 1)),
        np.tile(variance, (sizes[1], 1)),
        mean_leaves[:, None],
        variance_leaves[:, None],
        np.ones((len(moments), 1), np.float32),
    )
    return most_likely(start, moments[:, None], floor)


def tied_states(
    keys: Indices, moments: Array, means: Indices, variances: Indices, floor: Array
) -> tuple[Indices, Gaussians]:
    """Return the table of states and their Gaussians, from the two trees' tables. A state is a pair of leaves."""
    sizes = int(means.max()) + 1, int(variances.max()) + 1
    pairs, table = np.unique(means.ravel() * sizes[1] + variances.ravel(), return_inverse=True)
    table = table.reshape(means.shape)
    mean_leaves, variance_leaves = np.divmod(pairs, sizes[1])
    return table, _estimate(
        pooled(moments, table[tuple(keys.T)], len(pairs)), mean_leaves, variance_leaves, sizes, floor
    )


def _mean_score(statistics: Array) -> Array:
    """Return eq. 7 at the best mean, up to a constant, from [T, Σ T/σ², Σ o/σ²]."""
    weight, pull = np.split(statistics[..., 1:], 2, axis=-1)
    return np.asarray(0.5 * (pull**2 / weight).sum(axis=-1))


def _variance_score(statistics: Array, floor: Array) -> Array:
    """Return eq. 7 at the best variance, up to a constant, from [T, Σ (o − μ)²]."""
    frames, spread = statistics[..., :1], statistics[..., 1:]
    variances = np.maximum(spread / frames, floor)
    return np.asarray(-0.5 * (frames * np.log(variances) + spread / variances).sum(axis=-1))


def grow_separate_trees(
    keys: Indices, moments: Array, questions: Array, states: int, limits: Limits, floor: Array
) -> tuple[Indices, Indices]:
    """Return the table of means and the table of variances. A mean belongs to one phone; a variance need not."""
    means, variances = Forest(keys, questions, states), Forest(keys, questions, states, across_phones=True)
    counts, sums = moments[:, :1], moments[:, 1 : 1 + len(floor)]
    length = description_length(len(floor), counts.sum())
    roots = len(means)  # the variances' tree has far fewer roots, and may grow to the same size in one round

    def estimated() -> Gaussians:
        sizes = len(means), len(variances)
        pairs, rows = np.unique(means.seen_leaves() * sizes[1] + variances.seen_leaves(), return_inverse=True)
        return _estimate(pooled(moments, rows, len(pairs)), pairs // sizes[1], pairs % sizes[1], sizes, floor)

    def grow(forest: Forest, statistics: list[Array], score: Callable[[Array], Array], weight: float) -> bool:
        before = len(forest)
        criterion = Criterion(np.hstack([counts, *statistics]), score, weight * length, limits.least_frames)
        forest.grow(criterion, min(int(_GROWTH * max(before, roots)) + 1, limits.leaves))
        return len(forest) > _SETTLED * before

    growing = True
    while growing:
        precisions = 1 / estimated().variances[variances.seen_leaves()]
        growing = grow(means, [counts * precisions, sums * precisions], _mean_score, limits.mean_weight)
        if np.isfinite(limits.variance_weight):
            spread = scatter(moments, estimated().means[means.seen_leaves()])
            growing |= grow(variances, [spread], partial(_variance_score, floor=floor), limits.variance_weight)
    return means.table(), variances.table()
