"""Dynamic features, and the trajectory that is most likely under them (Tokuda et al. 1995).

With o = W c (Masuko et al. 1998, eq. 5 and 6), the best c solves Wᵀ U⁻¹ W c = Wᵀ U⁻¹ M, a banded system.
Beyond the ends the first and last frames repeat, in both directions of the mapping.
"""

from functools import cache

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.kernels import kernel


@cache
def delta_windows(half_width: int) -> Frames:
    """Return the static, Δ and ΔΔ windows as (3, 2 * half_width + 1): the slope and curvature of a fitted parabola."""
    time = np.arange(-half_width, half_width + 1)
    parabola = np.linalg.pinv(np.vander(time, 3, increasing=True))
    return np.array([time == 0, parabola[1], 2 * parabola[2]], np.float32)


def with_deltas(static: Array, windows: Array) -> Frames:
    """Return (frame, window * coefficient): each frame's statics, then its Δ, then its ΔΔ."""
    half = windows.shape[1] // 2
    padded = np.pad(static, ((half, half), (0, 0)), mode="edge")
    near = np.stack([padded[k : k + len(static)] for k in range(2 * half + 1)], axis=1)
    return np.asarray((windows @ near).reshape(len(static), -1))


def generate(means: Frames, precisions: Frames, windows: Frames) -> Frames:
    """Return the (frame, coefficient) trajectory for means and precisions laid out as `with_deltas` does."""
    shape = (len(means), len(windows), means.shape[1] // len(windows))
    band, target = np.zeros((shape[0], windows.shape[1], shape[2])), np.zeros((shape[0], shape[2]))
    _normal_equations(
        np.ascontiguousarray(means, np.float32).reshape(shape),
        np.ascontiguousarray(precisions, np.float32).reshape(shape),
        windows,
        band,
        target,
    )
    _solve_banded(band, target, np.empty(shape[2]))
    return target.astype(np.float32)


@kernel
def _normal_equations(means: Frames, precisions: Frames, windows: Frames, band: Array, target: Array) -> None:
    """Add Wᵀ U⁻¹ W to `band`, as (frame, distance right of the diagonal, coefficient), and Wᵀ U⁻¹ M to `target`."""
    frames, count, size = means.shape
    width = windows.shape[1]
    for t in range(frames):
        for w in range(count):
            precision, mean = precisions[t, w], means[t, w]
            for i in range(width):
                if windows[w, i] == 0:
                    continue
                row = min(max(t + i - width // 2, 0), frames - 1)
                into, weight = target[row], np.float64(windows[w, i])
                for m in range(size):
                    into[m] += weight * precision[m] * mean[m]
                for j in range(width):
                    column = min(max(t + j - width // 2, 0), frames - 1)
                    if column >= row and windows[w, j] != 0:
                        into, product = band[row, column - row], weight * windows[w, j]
                        for m in range(size):
                            into[m] += product * precision[m]


@kernel
def _solve_banded(band: Array, target: Array, factor: Array) -> None:
    """Solve in place by symmetric elimination, with the coefficients side by side."""
    frames, width, size = band.shape
    for t in range(frames):
        for i in range(1, min(width, frames - t)):
            for m in range(size):
                factor[m] = band[t, i, m] / band[t, 0, m]
            for m in range(size):
                target[t + i, m] -= factor[m] * target[t, m]
            for j in range(i, width):
                into, pivot = band[t + i, j - i], band[t, j]
                for m in range(size):
                    into[m] -= factor[m] * pivot[m]
    for t in range(frames - 1, -1, -1):
        for i in range(1, min(width, frames - t)):
            for m in range(size):
                target[t, m] -= band[t, i, m] * target[t + i, m]
        for m in range(size):
            target[t, m] /= band[t, 0, m]
