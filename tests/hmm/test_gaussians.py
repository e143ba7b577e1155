"""Densities against scipy's, and the tied estimates against a general optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import norm

from vocoder.hmm.gaussians import Gaussians, moments_of, most_likely


def mixture(rng, components):
    shape = (5, components)
    return Gaussians(
        rng.normal(0, 2, (6, 3)).astype(np.float32),
        rng.uniform(0.3, 2, (4, 3)).astype(np.float32),
        rng.integers(6, size=shape),
        rng.integers(4, size=shape),
        rng.dirichlet(np.ones(components), 5).astype(np.float32),
    )


@pytest.mark.parametrize("components", [1, 3])
def test_scores_equal_scipys_log_densities(components):
    rng = np.random.default_rng(0)
    g, observed = mixture(rng, components), rng.normal(0, 6, (150, 3)).astype(np.float32)
    each = norm.logpdf(observed[:, None, None], g.means[g.mean_index], np.sqrt(g.variances[g.variance_index]))
    expected = logsumexp(each.sum(axis=3), axis=2, b=g.weights)
    np.testing.assert_allclose(g.scores(observed), expected, rtol=1e-4)
    np.testing.assert_allclose(g.scores(observed, np.array([4, 1])), expected[:, [4, 1]], rtol=1e-4)


def test_a_mixtures_moments_are_those_of_its_samples():
    rng = np.random.default_rng(1)
    g = mixture(rng, 3)
    drawn = rng.choice(3, 200_000, p=g.weights[2] / g.weights[2].sum())
    samples = rng.normal(g.means[g.mean_index[2, drawn]], np.sqrt(g.variances[g.variance_index[2, drawn]]))
    means, variances = g.moments(np.array([2]))
    np.testing.assert_allclose(means[0], samples.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(variances[0], samples.var(axis=0), rtol=0.02)


def crossed(rng):
    """Return six contexts' frames, and Gaussians in which three means and two variances meet in every pair."""
    means, variances = np.divmod(np.arange(6), 2)
    frames = [
        rng.normal(m + rng.normal(0, 1, 2), 0.3 + 3 * v, (30 + 9 * m, 2)) for m, v in zip(means, variances, strict=True)
    ]
    start = Gaussians(np.zeros((3, 2)), np.ones((2, 2)), means[:, None], variances[:, None], np.ones((6, 1)))
    return frames, start, np.array([moments_of(x).sum(axis=0) for x in frames])[:, None]


@pytest.mark.parametrize("seed", range(3))
def test_takakis_updates_reach_the_maximum_that_an_optimiser_finds(seed):
    frames, start, moments = crossed(np.random.default_rng(seed))

    def loss(parameters):
        means, deviations = parameters[:6].reshape(3, 2), np.exp(parameters[6:].reshape(2, 2))
        return -sum(norm.logpdf(x, means[i // 2], deviations[i % 2]).sum() for i, x in enumerate(frames))

    best, found = minimize(loss, np.zeros(10)).x, most_likely(start, moments, np.full(2, 1e-6))
    np.testing.assert_allclose(found.means.ravel(), best[:6], atol=5e-3)
    np.testing.assert_allclose(found.variances.ravel(), np.exp(2 * best[6:]), rtol=5e-3)


def test_no_variance_falls_under_the_floor():
    _, start, moments = crossed(np.random.default_rng(0))
    assert most_likely(start, moments, np.array([50.0, 60.0])).variances.tolist() == [[50, 60]] * 2


def test_a_mean_without_frames_keeps_its_value():
    _, start, moments = crossed(np.random.default_rng(0))
    moments[:2] = 0
    assert most_likely(replace(start, means=start.means + 7), moments, np.full(2, 1e-6)).means[0].tolist() == [7, 7]
