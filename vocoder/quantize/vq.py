"""Vector quantisation under a weighted squared error, and the steps of the LBG algorithm (Linde et al. 1980)."""

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.hmm.gaussians import pooled


def distances(vectors: Frames, weights: Frames, codebook: Frames) -> Frames:
    """Return Σ weight × (vector − entry)² as (vector, entry), less the term that is the same for every entry."""
    return np.asarray(np.hstack([weights, weights * vectors]) @ np.vstack([codebook.T**2, -2 * codebook.T]))


def nearest(vectors: Frames, weights: Frames, codebook: Frames) -> Indices:
    return np.asarray(distances(vectors, weights, codebook).argmin(axis=1))


def cell_sums(vectors: Frames, weights: Frames, codebook: Frames) -> Array:
    """Return each cell's Σ weight, Σ weight × vector and Σ weight × vector², as (3, entry, dimension). They add."""
    cells, pulls = nearest(vectors, weights, codebook), weights * vectors
    return np.array([pooled(part, cells, len(codebook)) for part in (weights, pulls, pulls * vectors)])


def centroids(sums: Array, size: int) -> Frames:
    """Return `size` entries: the cells' centroids, with the cells of most error split to make up the number."""
    weight, total, squares = sums[:, sums[0].sum(axis=1) > 0]
    if not len(weight):
        return np.zeros((size, sums.shape[2]), np.float32)
    means = total / weight
    variances = np.maximum(squares / weight - means**2, 0)
    worst = np.resize(np.argsort(-(variances * weight).sum(axis=1), kind="stable"), size - len(means))
    nudges = 0.2 * np.sqrt(variances[worst]) * np.random.default_rng(size).choice([-1, 1], (len(worst), means.shape[1]))
    added = means[worst] + nudges
    means[worst] -= nudges
    return np.vstack([means, added]).astype(np.float32)
