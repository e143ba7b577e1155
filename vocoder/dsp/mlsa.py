"""The MLSA filter (Imai 1983; Fukada et al. 1992).

H(z) = exp b(0) · exp F₁(z) · exp F₂(z), with F₁ = b(1) Φ₁, F₂ = Σ b(m) Φₘ over m ≥ 2, and each exponential
replaced by its Padé approximant. That is stable while |F| stays inside the approximant's nearest pole (8.67
at order 6), so frames are scaled back to `_REACH` where they would pass it. Band-limited speech reaches 11,
and the nets' frames in the closure of a voiced stop 23.
"""

from functools import cache
from math import comb, perm

import numpy as np

from vocoder.arrays import Array, Frames, Samples
from vocoder.dsp.melcepstrum import warp
from vocoder.dsp.mlsa_kernel import run
from vocoder.kernels import lanes

_ORDER = 6
_REACH = 7.0
_MOST_MENDED = 35.0  # an |F| of 300 dB is no spectrum of a sound
SILENT_C0, LOUDEST_C0 = -30, 10  # the range of the log gain


@cache
def _pade() -> Frames:
    """Return the weights of Fᵏ, k = 1, 2…, in the feedback and in the output. Lanes beyond the order have none."""
    k = np.arange(1, lanes.WIDTH + 1)
    weights = np.array([comb(_ORDER, n) / perm(2 * _ORDER, n) for n in k.tolist()])
    return np.array([np.where(k % 2, weights, -weights), np.where(k % 2, 2 * weights, 0)], np.float32)


@cache
def _to_filter_coefficients(count: int, alpha: float) -> Array:
    """Return the matrix of b(m) = c(m) − α b(m + 1)."""
    distance = np.subtract.outer(np.arange(count), np.arange(count))
    return np.tril((-alpha) ** np.abs(distance))


@cache
def _basis_responses(count: int, alpha: float) -> Frames:
    """Return Φₘ = z̃⁻ᵐ + α z̃⁻⁽ᵐ⁻¹⁾ on the unit circle for m ≥ 2, real and imaginary parts interleaved."""
    phase = warp(np.linspace(0, np.pi, 4 * count), alpha)
    powers = np.exp(-1j * np.outer(np.arange(count), phase))
    return np.asarray(powers[2:] + alpha * powers[1:-1], np.complex64).view(np.float32)


def filter_coefficients(mcep: Frames, alpha: float) -> Array:
    """Return b(m) for each frame, within the range where the filter is stable."""
    b = mcep @ _to_filter_coefficients(mcep.shape[1], alpha)
    b[:, 0] = np.clip(b[:, 0], SILENT_C0, LOUDEST_C0)
    b[:, 1] = np.clip(b[:, 1], -_REACH / (1 + abs(alpha)), _REACH / (1 + abs(alpha)))
    b[:, 2:] *= _REACH / np.maximum(_second_reach(b, alpha), _REACH)[:, None]
    return np.asarray(b)


def _second_reach(b: Array, alpha: float) -> Frames:
    """Return each frame's largest |F₂| on the unit circle."""
    responses = b[:, 2:].astype(np.float32) @ _basis_responses(b.shape[1], alpha)
    return np.asarray(np.abs(responses.view(np.complex64)).max(axis=1))


def is_unstable(mcep: Array, alpha: float) -> Array:
    """Return which frames are so far past the stable range that scaling them back would hide a mistake."""
    b = np.clip(mcep, -1e6, 1e6) @ _to_filter_coefficients(mcep.shape[1], alpha)
    return np.asarray(np.maximum(np.abs(b[:, 1]) * (1 + abs(alpha)), _second_reach(b, alpha)) > _MOST_MENDED)


class MlsaFilter:
    """The filter's memory. Each frame's coefficients are reached at the end of its `shift` samples."""

    def __init__(self, coefficients: int, alpha: float, shift: int) -> None:
        self._alpha, self._shift = alpha, shift
        self._previous: Frames | None = None
        self._first = np.zeros((2, lanes.WIDTH), np.float32)
        self._second = np.zeros((coefficients + coefficients % 2, lanes.WIDTH), np.float32)  # in pairs of taps

    def push(self, excitation: Samples, mcep: Frames) -> Samples:
        """Filter `shift` samples of excitation for each frame of `mcep`."""
        if len(excitation) != len(mcep) * self._shift:
            raise ValueError(f"{len(mcep)} frames need {len(mcep) * self._shift} samples, not {len(excitation)}")
        if not len(mcep):
            return excitation
        b = np.zeros((len(mcep) + 1, len(self._second)), np.float32)
        b[1:, : mcep.shape[1]] = filter_coefficients(mcep, self._alpha)
        b[0] = b[1] if self._previous is None else self._previous
        self._previous = b[-1].copy()
        slopes = np.diff(b, axis=0) / np.float32(self._shift)
        frames = np.array(excitation, np.float32).reshape(len(mcep), self._shift)
        run(frames, b, slopes, np.float32(self._alpha), _pade(), self._first, self._second)
        return frames.ravel()
