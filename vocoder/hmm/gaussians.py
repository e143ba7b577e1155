"""Output distributions. A state has one or more Gaussians, and each indexes its mean and its variance separately."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vocoder.arrays import Array, Frames, Indices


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
    def _quadratic(self) -> Frames:
        """The coefficients of [o², o, 1] in each component's log density, so that scoring is one matrix product."""
        means, precisions = self.means[self.mean_index], 1 / self.variances[self.variance_index]
        constant = np.log(self.weights) + 0.5 * (np.log(precisions / (2 * np.pi)) - means**2 * precisions).sum(axis=2)
        return np.concatenate([-0.5 * precisions, means * precisions, constant[..., None]], axis=2, dtype=np.float32)

    def component_scores(self, observed: Frames, states: Indices | slice = slice(None)) -> Frames:
        """Return log (weight × density) as (frame, state, component)."""
        quadratic = self._quadratic[states]
        powers = np.hstack([observed**2, observed, np.ones((len(observed), 1), np.float32)])
        scores = powers @ quadratic.reshape(-1, quadratic.shape[2]).T
        return np.asarray(scores.reshape(len(observed), *quadratic.shape[:2]))

    def scores(self, observed: Frames, states: Indices | slice = slice(None)) -> Frames:
        """Return log densities as (frame, state)."""
        return sum_components(self.component_scores(observed, states))

    def moments(self, states: Indices) -> tuple[Frames, Frames]:
        """Return the mean and the variance of each state, with its components taken together."""
        weights = self.weights[states][..., None]
        means, variances = self.means[self.mean_index[states]], self.variances[self.variance_index[states]]
        mean = (weights * means).sum(axis=1)
        return mean, (weights * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)


def sum_components(scores: Frames) -> Frames:
    """Return log Σ exp over the last axis."""
    total = scores[..., 0]
    for component in range(1, scores.shape[-1]):
        total = np.logaddexp(total, scores[..., component])
    return np.ascontiguousarray(total)
