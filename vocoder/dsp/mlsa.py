"""The MLSA filter (Imai 1983; Fukada et al. 1992).

H(z) = exp b(0) · exp F₁(z) · exp F₂(z), with F₁ = b(1) Φ₁, F₂ = Σ b(m) Φₘ over m ≥ 2, and each exponential
replaced by its Padé approximant. That is stable while |F| stays inside the approximant's nearest pole (8.67
at order 6), so frames are scaled back to `_REACH` where they would pass it. Speech does not get that far.
"""

from functools import cache
from math import comb, perm

import numpy as np

from vocoder.arrays import Array, Frames, Samples
from vocoder.dsp.melcepstrum import warp
from vocoder.kernels import kernel

_ORDER = 6
_REACH = 7.0
_PADE = np.array([comb(_ORDER, k) / perm(2 * _ORDER, k) for k in range(1, _ORDER + 1)])
_RUNAWAY = 1e12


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
    return (powers[2:] + alpha * powers[1:-1]).astype(np.complex64).view(np.float32)


def filter_coefficients(mcep: Frames, alpha: float) -> Array:
    """Return b(m) for each frame, within the range where the filter is stable."""
    b = mcep @ _to_filter_coefficients(mcep.shape[1], alpha)
    b[:, 0] = np.clip(b[:, 0], -30, 10)
    b[:, 1] = np.clip(b[:, 1], -_REACH / (1 + abs(alpha)), _REACH / (1 + abs(alpha)))
    responses = b[:, 2:].astype(np.float32) @ _basis_responses(mcep.shape[1], alpha)
    reach = np.abs(responses.view(np.complex64)).max(axis=1, keepdims=True)
    b[:, 2:] *= _REACH / np.maximum(reach, _REACH)
    return np.asarray(b)


class MlsaFilter:
    """The filter's memory. Each frame's coefficients are reached at the end of its `shift` samples."""

    def __init__(self, coefficients: int, alpha: float, shift: int) -> None:
        self._alpha, self._shift = alpha, shift
        self._previous: Array | None = None
        self._first = np.zeros((2, _ORDER))
        self._second = np.zeros((coefficients + 1, _ORDER))

    def push(self, excitation: Samples, mcep: Frames) -> Samples:
        """Filter `shift` samples of excitation for each frame of `mcep`."""
        if not len(mcep):
            return excitation
        b = filter_coefficients(mcep, self._alpha)
        b = np.vstack([b[0] if self._previous is None else self._previous, b])
        self._previous = b[-1]
        return _run(excitation, b, self._alpha, self._shift, _PADE, self._first, self._second)


@kernel
def _run(excitation: Samples, b: Array, alpha: float, shift: int, pade: Array, first: Array, second: Array) -> Samples:
    """Row 0 of each memory holds the inputs of the Padé stages, and row m their outputs of Φₘ."""
    output = np.empty(len(excitation), np.float32)
    count = b.shape[1]
    for t in range(len(b) - 1):
        now, slope = b[t].copy(), (b[t + 1] - b[t]) / shift
        gain, growth = np.exp(now[0]), np.exp(slope[0])
        for n in range(t * shift, (t + 1) * shift):
            sample = excitation[n] * gain
            for k in range(_ORDER):
                first[1, k] = (1 - alpha * alpha) * first[0, k] + alpha * first[1, k]
            stage = first[1]
            c = now[1]
            sample = _close_loop(
                sample,
                (c * stage[0], c * stage[1], c * stage[2], c * stage[3], c * stage[4], c * stage[5]),
                pade,
                first,
            )
            output[n] = _close_loop(sample, _advance(second, now, alpha), pade, second)
            gain *= growth
            for m in range(count):
                now[m] += slope[m]
        # Each frame's filter is stable, but wild changes between frames can still pump energy in.
        if not np.abs(first[0]).sum() + np.abs(second[0]).sum() < _RUNAWAY:
            first[:] = 0
            second[:] = 0
            output[t * shift : (t + 1) * shift] = 0
    return output


Stages = tuple[float, float, float, float, float, float]


@kernel
def _advance(memory: Array, b: Array, alpha: float) -> Stages:
    """Step the six all-pass chains by one sample and return F₂ of each. Scalars keep the chains in registers."""
    gain = 1 - alpha * alpha
    old0, old1, old2, old3, old4, old5 = memory[1]
    new0, new1 = gain * memory[0, 0] + alpha * old0, gain * memory[0, 1] + alpha * old1
    new2, new3 = gain * memory[0, 2] + alpha * old2, gain * memory[0, 3] + alpha * old3
    new4, new5 = gain * memory[0, 4] + alpha * old4, gain * memory[0, 5] + alpha * old5
    sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = 0.0
    for m in range(2, len(b)):
        last, row, weight = memory[m - 1], memory[m], b[m]
        last[0], new0 = new0, last[0] + alpha * (row[0] - new0)
        last[1], new1 = new1, last[1] + alpha * (row[1] - new1)
        last[2], new2 = new2, last[2] + alpha * (row[2] - new2)
        last[3], new3 = new3, last[3] + alpha * (row[3] - new3)
        last[4], new4 = new4, last[4] + alpha * (row[4] - new4)
        last[5], new5 = new5, last[5] + alpha * (row[5] - new5)
        sum0, sum1, sum2 = sum0 + weight * new0, sum1 + weight * new1, sum2 + weight * new2
        sum3, sum4, sum5 = sum3 + weight * new3, sum4 + weight * new4, sum5 + weight * new5
    last = memory[len(b) - 1]
    last[0], last[1], last[2], last[3], last[4], last[5] = new0, new1, new2, new3, new4, new5
    return sum0, sum1, sum2, sum3, sum4, sum5


@kernel
def _close_loop(sample: float, stages: Stages, pade: Array, memory: Array) -> float:
    """Return the approximant's output from the stages' outputs Fᵏ, and store the stages' next inputs."""
    forward = 0.0
    for k in range(_ORDER):
        term = pade[k] * stages[k]
        sample += -term if k % 2 else term
        forward += term
    memory[0, 0] = sample
    for k in range(1, _ORDER):
        memory[0, k] = stages[k - 1]
    return sample + forward
