"""The most likely trajectory, kept up to date while frames' distributions are replaced (Tokuda et al. 1995).

The trajectory solves R c = r (eq. 17), and P = R⁻¹. New distributions for some frames change R by w D wᵀ and r by
w d (eq. 21 to 28), where w holds those frames' windows. Table 1 then gives ĉ and P̂ without solving again. It is
written here with (I + D wᵀ P w)⁻¹ in place of (D⁻¹ + wᵀ P w)⁻¹ D⁻¹, since D is singular wherever a variance stays.
Variances are diagonal, so each coefficient is a problem of its own, and they are solved side by side.
"""

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.dsp.mlpg import with_deltas


class RecursiveMlpg:
    """Means and precisions are (frame, window × coefficient), as `mlpg.generate` takes them.

    Only the `free` frames of the trajectory move. The others stay as they are in `trajectory`.
    """

    def __init__(self, means: Array, precisions: Array, windows: Array, trajectory: Array, free: slice) -> None:
        self._count, self._size = len(windows), trajectory.shape[1]
        self._free, self._fixed = free, trajectory.astype(np.float64)
        self._fixed[free] = 0
        identity = np.eye(len(means))[:, free]
        self._w = with_deltas(identity, windows).reshape(-1, identity.shape[1]).astype(np.float64)
        self._offsets = self._rows(with_deltas(self._fixed, windows))
        self._means, self._precisions = self._rows(means) - self._offsets, self._rows(precisions)
        weighted = self._w.T * self._precisions[:, None]
        self.inverse = np.linalg.inv(weighted @ self._w)  # P, as (coefficient, frame, frame)
        self._c = self.inverse @ (weighted @ self._means[..., None])

    def _rows(self, frames: Array) -> Array:
        """Return (coefficient, frame × window), which is the order of the rows of W."""
        return np.array(frames.reshape(-1, self._size).T, np.float64)

    @property
    def trajectory(self) -> Array:
        whole = self._fixed.copy()
        whole[self._free] = self._c[..., 0].T
        return whole

    @property
    def log_likelihood(self) -> float:
        """log P(O | q) of the trajectory (eq. 10)."""
        return _log_density((self._w @ self._c)[..., 0], self._means, self._precisions)

    def replace(self, first: int, means: Frames, precisions: Frames, least_gain: float = -np.inf) -> float:
        """Return what new distributions for the frames from `first` on add to the log likelihood.

        They are put in place only if that is more than `least_gain`. Finding the gain needs no update of P.
        """
        rows = slice(first * self._count, (first + len(means)) * self._count)
        w, old_means, old_precisions = self._w[rows], self._means[:, rows], self._precisions[:, rows]
        new_means, new_precisions = self._rows(means) - self._offsets[:, rows], self._rows(precisions)
        big_d, d = new_precisions - old_precisions, new_precisions * new_means - old_precisions * old_means
        reach = np.flatnonzero(w.any(axis=0))
        near = slice(reach[0], reach[-1] + 1)
        pi = w[:, near] @ self.inverse[:, near]
        nu, observed = pi[..., near] @ w[:, near].T, (w @ self._c)[..., 0]
        kappa, error = np.eye(len(w)) + big_d[..., None] * nu, (d - big_d * observed)[..., None]
        step = np.linalg.solve(kappa, error)
        # What the new distributions make of the old trajectory, and then what moving it wins back.
        gain = _log_density(observed, new_means, new_precisions) - _log_density(observed, old_means, old_precisions)
        gain += float((error * (nu @ step)).sum()) / 2
        if gain > least_gain:
            self._c += pi.mT @ step
            self.inverse -= pi.mT @ np.linalg.solve(kappa, big_d[..., None] * pi)
            self._means[:, rows], self._precisions[:, rows] = new_means, new_precisions
        return gain


def _log_density(observed: Array, means: Array, precisions: Array) -> float:
    return float((np.log(precisions / (2 * np.pi)) - precisions * (observed - means) ** 2).sum()) / 2
