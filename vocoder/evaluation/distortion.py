"""The two measures that compare frame with frame: mel-cepstral distortion and STOI."""

import warnings
from functools import cache

import numpy as np
from numpy.typing import NDArray

from vocoder.evaluation.extras import require
from vocoder.evaluation.signals import RATE, Float32Array

_FRAME, _SHIFT, _FFT = 400, 160, 1024
_ALPHA = 0.42
_ORDER = 24
_SPEECH_RANGE_DB = 30.0
_FLOOR_DB = 60.0


def mel_cepstral_distortion(original: Float32Array, decoded: Float32Array) -> float | None:
    """Return the mean of (10 / ln 10) √(2 Σ (c − ĉ)²) dB over c1 to c24 (Kubichek 1993), or None without speech.

    The signals are aligned and equally long. Frames count that are within 30 dB of the original's loudest.
    The analysis is the judge's own, so that no change to the codec's can move the figure.
    """
    if len(original) < _FRAME or not original.any():
        return None
    reference, output = _power(original), _power(decoded)
    energy = reference.sum(axis=1)
    speech = energy >= energy.max() * 10 ** (-_SPEECH_RANGE_DB / 10)
    difference = _mel_cepstra(reference[speech]) - _mel_cepstra(output[speech])
    return float(np.mean(10 / np.log(10) * np.sqrt(2 * np.square(difference).sum(axis=1))))


def stoi(original: Float32Array, decoded: Float32Array) -> float | None:
    """Return short-time objective intelligibility (Taal et al. 2011), or None with under 0.4 s of speech."""
    if len(original) < 0.4 * RATE or not original.any():
        return None
    measure = require("pystoi").stoi
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Not enough STFT frames")
        try:
            return float(measure(original, decoded, RATE))
        except RuntimeWarning:
            return None


def _power(samples: Float32Array) -> NDArray[np.float64]:
    frames = np.lib.stride_tricks.sliding_window_view(samples, _FRAME)[::_SHIFT]
    return np.square(np.abs(np.fft.rfft(frames * np.blackman(_FRAME), _FFT)))


def _mel_cepstra(power: NDArray[np.float64]) -> NDArray[np.float64]:
    # Without a floor below each frame's peak, the depth of an empty band would outweigh all that can be heard.
    floor = power.max(axis=1, keepdims=True) * 10 ** (-_FLOOR_DB / 10) + 1e-30
    cepstra: NDArray[np.float64] = 0.5 * np.log(power + floor) @ _basis()
    return cepstra


@cache
def _basis() -> NDArray[np.float64]:
    """Return (bin, m) weights for c(m) = (2/π) ∫ log|H(ω)| cos(mβ) dβ, where β(ω) is the all-pass's phase."""
    omega = np.linspace(0, np.pi, _FFT // 2 + 1)
    beta = omega + 2 * np.arctan2(_ALPHA * np.sin(omega), 1 - _ALPHA * np.cos(omega))
    step = (1 - _ALPHA**2) / (1 - 2 * _ALPHA * np.cos(omega) + _ALPHA**2) * omega[1]
    step[[0, -1]] /= 2
    basis: NDArray[np.float64] = 2 / np.pi * step[:, None] * np.cos(np.outer(beta, np.arange(1, _ORDER + 1)))
    return basis
