import numpy as np
import pytest

from vocoder.dsp import mlpg


def dense_windows(frames, windows):
    """Return W as (frame, window, frame), with the first and last frames repeated."""
    matrix, half = np.zeros((frames, len(windows), frames)), windows.shape[1] // 2
    for t in range(frames):
        for k in range(-half, half + 1):
            matrix[t, :, np.clip(t + k, 0, frames - 1)] += windows[:, k + half]
    return matrix.reshape(-1, frames)


@pytest.mark.parametrize("half_width", [1, 2, 3])
@pytest.mark.parametrize("frames", [1, 2, 5, 60])
def test_banded_mlpg_equals_dense_solve(features, frames, half_width):
    windows, rng = mlpg.delta_windows(half_width), np.random.default_rng(0)
    steps = np.repeat(features.mcep[::5, :11], 5, axis=0)[:frames]  # constant for a state's time, as an HMM's are
    means = np.hstack([steps, rng.normal(0, 0.1, (frames, 22))])
    precisions = 10 ** rng.uniform(-1, 3, means.shape)
    found, w = mlpg.generate(means, precisions, windows), dense_windows(frames, windows)
    for m in range(11):
        weighted = w.T * precisions[:, m::11].ravel()
        np.testing.assert_allclose(
            found[:, m], np.linalg.solve(weighted @ w, weighted @ means[:, m::11].ravel()), atol=1e-5
        )


def test_a_trajectory_is_recovered_from_its_own_deltas(features):
    windows = mlpg.delta_windows(2)
    observed = mlpg.with_deltas(features.mcep, windows)
    precisions = np.random.default_rng(0).uniform(0.1, 100, observed.shape)
    np.testing.assert_allclose(mlpg.generate(observed, precisions, windows), features.mcep, atol=1e-4)


def test_the_narrowest_windows_are_the_usual_differences():
    np.testing.assert_allclose(mlpg.delta_windows(1), [[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]], atol=1e-6)


def test_deltas_are_the_derivatives_of_a_parabola():
    time = np.arange(12, dtype=np.float32)
    found = mlpg.with_deltas(time[:, None] ** 2, mlpg.delta_windows(3))
    np.testing.assert_allclose(found[3:-3], np.column_stack([time**2, 2 * time, np.full(12, 2)])[3:-3], atol=1e-4)
