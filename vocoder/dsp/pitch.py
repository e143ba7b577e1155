"""Pitch tracking: peaks of the normalised cross-correlation, joined by dynamic programming (after Talkin 1995).

A second pass knows the speaker's median pitch, which settles most octave errors.
"""

from functools import cache

import numpy as np

from vocoder.arrays import Frames, Indices, Samples
from vocoder.kernels import kernel

F0_MIN_HZ = 55.0
F0_MAX_HZ = 560.0
_SEARCH_RATE = 5000
_CANDIDATES = 6
_WINDOW_S = 0.022
_LONG_LAG_COST = 0.22  # at the lowest pitch: a multiple of the period correlates as well as the period
_JUMP_COST = 1.3  # per unit of log F0 between frames
_SWITCH_COST = 0.35  # between voiced and unvoiced
_UNVOICED_COST = 0.52


def track(samples: Samples, sample_rate: int, shift: int) -> tuple[Frames, Frames]:
    """Return each frame's F0 in Hz (0 where unvoiced) and its periodicity from 0 to 1."""
    factor = max(1, round(sample_rate / _SEARCH_RATE))
    rate = sample_rate / factor
    centres = (np.arange(-(-len(samples) // shift)) * shift + shift // 2) // factor
    taps = _band_pass(sample_rate)
    band = _decimate(np.pad(samples, len(taps) // 2), taps, factor)
    lags, peaks, energy = _candidates(band, centres, int(rate / F0_MAX_HZ), int(rate / F0_MIN_HZ) + 1, rate)
    log_f0 = np.log(rate / lags)
    below_peak_db = 10 * np.log10((energy.max() + 1e-20) / (energy + 1e-20))
    cost = 1 - peaks * (1 - _LONG_LAG_COST * lags * F0_MIN_HZ / rate)
    cost += np.clip((below_peak_db - 26) / 30, 0, 1)[:, None]
    per_10_ms = 100 * shift / sample_rate
    frames = np.arange(len(centres))
    choice = _best_path(cost * per_10_ms, log_f0, _UNVOICED_COST * per_10_ms)
    voiced = choice >= 0
    if voiced.sum() * per_10_ms > 30:
        usual = np.median(log_f0[frames, choice][voiced])
        cost += 0.7 * np.maximum(np.abs(log_f0 - usual) - 0.4, 0)
        choice = _best_path(cost * per_10_ms, log_f0, _UNVOICED_COST * per_10_ms)
        voiced = choice >= 0
    f0_hz = np.where(voiced, np.exp(log_f0[frames, choice]), 0)
    periodicity = np.where(voiced, np.clip(peaks[frames, choice], 0, 1), 0)
    return f0_hz.astype(np.float32), periodicity.astype(np.float32)


@cache
def _band_pass(sample_rate: int) -> Samples:
    """Return a filter from about 60 to 1,100 Hz: above rumble, and below what jitter decorrelates."""
    time = np.arange(-(half := sample_rate // 100), half + 1) / sample_rate
    low = np.sinc(2200 * time) * np.exp(-0.5 * (time / 0.0007) ** 2)
    rumble = np.hanning(len(time))
    return np.asarray(low / low.sum() - rumble / rumble.sum(), np.float32)


@kernel
def _decimate(padded: Samples, taps: Samples, factor: int) -> Samples:
    result = np.empty((len(padded) - len(taps)) // factor + 1, np.float32)
    for n in range(len(result)):
        near = padded[n * factor :]
        total = np.float32(0)
        for k in range(len(taps)):
            total += taps[k] * near[k]
        result[n] = total
    return result


@kernel
def _candidates(
    band: Samples, centres: Indices, shortest: int, longest: int, rate: float
) -> tuple[Frames, Frames, Frames]:
    """Return the lags and heights of each frame's best correlation peaks, and its energy."""
    width = int(_WINDOW_S * rate)
    margin = width + longest
    padded = np.zeros(len(band) + 3 * margin, np.float32)
    for n in range(len(band)):
        padded[margin + n] = band[n]
    lags = np.full((len(centres), _CANDIDATES), longest, np.float32)
    peaks = np.full((len(centres), _CANDIDATES), -1, np.float32)
    energy = np.zeros(len(centres), np.float32)
    correlation = np.zeros(longest + 2)
    running = np.zeros(2 * margin + 1)
    for t in range(len(centres)):
        near = padded[centres[t] :]
        total = 0.0
        for n in range(2 * margin):
            total += near[n] * near[n]
            running[n + 1] = total
        energy[t] = running[margin + width // 2] - running[margin - width // 2]
        for lag in range(shortest - 1, longest + 2):
            start = margin - (width + lag) // 2
            early, late = near[start:], near[start + lag :]
            product = np.float32(0)
            for n in range(width):
                product += early[n] * late[n]
            power = (running[start + width] - running[start]) * (running[start + lag + width] - running[start + lag])
            correlation[lag] = product / np.sqrt(power + 1e-30)
        for lag in range(shortest, longest + 1):
            left, top, right = correlation[lag - 1], correlation[lag], correlation[lag + 1]
            if top > 0.2 and top > left and top >= right:
                offset = 0.5 * (left - right) / (left - 2 * top + right)
                height = top - 0.25 * (left - right) * offset
                weakest, least = -1, height * (1 - _LONG_LAG_COST * lag / longest)
                for k in range(_CANDIDATES):
                    merit = peaks[t, k] * (1 - _LONG_LAG_COST * lags[t, k] / longest)
                    if merit < least:
                        weakest, least = k, merit
                if weakest >= 0:
                    lags[t, weakest], peaks[t, weakest] = lag + offset, height
    return lags, peaks, energy


@kernel
def _best_path(cost: Frames, log_f0: Frames, unvoiced_cost: float) -> Indices:
    """Return the cheapest candidate of each frame, or -1 for unvoiced."""
    frames, count = cost.shape
    total = np.zeros((frames + 1, count + 1))
    back = np.zeros((frames, count + 1), np.int64)
    for t in range(frames):
        for j in range(count + 1):
            best = np.inf
            for i in range(count + 1):
                if i == count or j == count:
                    step = 0.0 if i == j else _SWITCH_COST
                else:
                    step = _JUMP_COST * abs(log_f0[t, j] - log_f0[max(t - 1, 0), i])
                if total[t, i] + step < best:
                    best, back[t, j] = total[t, i] + step, i
            total[t + 1, j] = best + (unvoiced_cost if j == count else cost[t, j])
    path = np.empty(frames, np.int64)
    j = 0
    for i in range(count + 1):
        if total[frames, i] < total[frames, j]:
            j = i
    for t in range(frames - 1, -1, -1):
        path[t] = -1 if j == count else j
        j = back[t, j]
    return path
