"""Output distributions. A state has one or more Gaussians, and each indexes its mean and its variance separately."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vocoder.arrays import Array, Frames, Indices

_BLOCK_FRAMES = 64  # scored at once, so that their components' scores stay in the cache
_LEAST_FRAMES = 3  # a mean or a variance with fewer is not estimated
_CONVERGED = 1e-3  # the largest relative change of a variance
_MOST_ITERATIONS = 30


@dataclass(frozen=True)
class Gaussians:
    means: Frames  # (mean, feature)
    variances: Frames  # (variance, feature)
    mean_index: Indices  # (state, component)
    variance_index: Indices  # (state, component)
    weights: Frames  # (state, component)

    @staticmethod
    def single(means: Array, variances: Array) -> "Gaussians":
        """Return one Gaussian for each row, with nothing shared."""
        index = np.arange(len(means))[:, None]
        return Gaussians(
            means.astype(np.float32), variances.astype(np.float32), index, index, np.ones(index.shape, np.float32)
        )

    @cached_property
    def quadratic(self) -> Frames:
        """The coefficients of [1, o, o²] in each log (weight × density), so that scoring is a matrix product."""
        means, precisions = self.means[self.mean_index], 1 / self.variances[self.variance_index]
        constant = np.log(self.weights) + 0.5 * (np.log(precisions / (2 * np.pi)) - means**2 * precisions).sum(axis=2)
        return np.concatenate([constant[..., None], means * precisions, -0.5 * precisions], axis=2, dtype=np.float32)

    def scores(self, observed: Frames, states: Indices | slice = slice(None)) -> Frames:
        """Return log densities as (frame, state)."""
        powers, quadratic = moments_of(observed), self.quadratic[states].transpose(1, 2, 0)
        if len(quadratic) == 1:
            return np.asarray(powers @ quadratic[0])
        quadratic, scores = np.ascontiguousarray(quadratic), np.empty((len(powers), quadratic.shape[2]), np.float32)
        for start in range(0, len(powers), _BLOCK_FRAMES):
            scores[start : start + _BLOCK_FRAMES] = _log_sum(powers[start : start + _BLOCK_FRAMES] @ quadratic)
        return scores

    def moments(self, states: Indices) -> tuple[Frames, Frames]:
        """Return the mean and the variance of each state, with its components taken together."""
        weights = self.weights[states][..., None]
        means, variances = self.means[self.mean_index[states]], self.variances[self.variance_index[states]]
        mean = (weights * means).sum(axis=1)
        return mean, (weights * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)


def _log_sum(scores: Frames) -> Frames:
    """Return log Σ exp over the first axis, using up `scores`."""
    best = scores.max(axis=0)
    scores -= best
    np.maximum(scores, -60, out=scores)  # denormal numbers are slow
    return np.asarray(best + np.log(np.exp(scores, out=scores).sum(axis=0)))


def moments_of(observed: Frames) -> Frames:
    """Return [1, o, o²] for each frame. Sums of such rows are called moments."""
    return np.hstack([np.ones((len(observed), 1), np.float32), observed, observed**2])


def pooled(values: Array, index: Indices, size: int) -> Array:
    """Return `size` rows: row i is the sum of the rows of `values` whose index is i."""
    width = values.shape[-1]
    cells = np.add.outer(np.multiply(index, width, dtype=np.int64), np.arange(width))
    return np.bincount(cells.ravel(), values.ravel(), size * width).reshape(size, width)


def scatter(moments: Array, means: Array) -> Array:
    """Return Σ (o − μ)² for each row of moments and its mean."""
    counts, sums, squares = np.split(moments, [1, 1 + means.shape[-1]], axis=-1)
    return np.asarray(squares - means * (2 * sums - counts * means))


def most_likely(start: Gaussians, moments: Array, floor: Array) -> Gaussians:
    """Return the means and variances that make (state, component) moments most likely, tied as `start`'s are.

        μ = (Σ T Σ⁻¹)⁻¹ Σ T Σ⁻¹ μ̃        over the Gaussians that share the mean (Takaki et al., eq. 10)
        Σ = (Σ T)⁻¹ Σ T (Σ̃ + (μ − μ̃)²)    over those that share the variance (eq. 11)

    Each needs the other, so they alternate until they settle.
    """
    counts, sums = moments[..., :1], moments[..., 1 : 1 + len(floor)]
    means, variances, mean_index, variance_index = start.means, start.variances, start.mean_index, start.variance_index
    mean_frames, frames = pooled(counts, mean_index, len(means)), pooled(counts, variance_index, len(variances))
    for _ in range(_MOST_ITERATIONS):
        before, precisions = variances, (1 / variances)[variance_index]
        pull, weight = (pooled(part * precisions, mean_index, len(means)) for part in (sums, counts))
        means = np.where(mean_frames >= _LEAST_FRAMES, pull / np.maximum(weight, 1e-30), means)
        spread = pooled(scatter(moments, means[mean_index]), variance_index, len(variances))
        variances = np.maximum(np.where(frames >= _LEAST_FRAMES, spread / np.maximum(frames, 1), variances), floor)
        if np.abs(variances / before - 1).max() < _CONVERGED:
            break
    return replace(start, means=means.astype(np.float32), variances=variances.astype(np.float32))
