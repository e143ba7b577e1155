"""Pitch tracking: peaks of the normalised cross-correlation, joined by dynamic programming (after Talkin 1995).

A second pass knows the speaker's median pitch, which settles most octave errors.

A telephone removes the fundamental, and the ringing of the first formant then passes for the pitch. Rectifying such
speech brings the fundamental back, as the beat between neighbouring harmonics. That also blurs the voicing, so the
rectified speech's track is only a guide, for a choice among the peaks of both.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array, Frames, Indices, Samples
from vocoder.dsp.median import median
from vocoder.dsp.spectrum import power_spectra
from vocoder.kernels import kernel

F0_MIN_HZ = 55.0
F0_MAX_HZ = 800.0
_SEARCH_RATE = 5000
_CANDIDATES = 6
_WINDOW_S = 0.022
_LONG_LAG_COST = 0.22  # at the lowest pitch: a multiple of the period correlates as well as the period
_JUMP_COST = 1.3  # per unit of log F0 between frames
_SWITCH_COST = 0.35  # between voiced and unvoiced
_UNVOICED_COST = 0.52
_FAINT_DB, _LEVEL_S = 26, 1.0  # a frame so far under the speech within this time is less likely to be voiced
_TALKER_RATIO = 50  # to the background's energy: a fainter sound is no talker, and is measured against the loudest
# Voiced speech keeps this share of its correlation over this lag; a whisper does not.
_RINGING_S, _LASTING_SHARE = 0.005, 0.75
_WHISPER_SHARE, _LOUD_SHARE = 0.4, 0.03  # voiced frames to loud ones; a loud one's energy to the peak
_LOWEST_FORMANT_HZ = 250
_MASKED_LOSS, _MASKED_PERIODICITY = 0.15, 0.85  # the correlation that rumble takes from a voice, and what it had
_LEAST_VOICED_S = 0.3  # for a median to be trusted
_PRIOR_COST = 0.7  # per unit of log F0 beyond a tolerance
_MEDIAN_TOLERANCE, _GUIDE_TOLERANCE = 0.4, 0.2  # in log F0
# Chosen on training speakers through band edges from 200 to 500 Hz.
_RECTIFIED_GAIN = 5
_LOW_SHARES = ((250, 10**-1.5), (170, 10**-4.5))  # with less of the power from 75 Hz up to either, the lows are missing
_ABOVE_HUM_HZ = 75
_hanning = lru_cache(maxsize=2)(np.hanning)  # a stream's blocks have one length


class _Peaks(NamedTuple):
    """Each frame's candidates, as (frame, candidate)."""

    log_f0: Frames
    height: Frames
    cost: Frames
    energy: Frames  # of the frame: one column


def track(samples: Samples, sample_rate: int, shift: int, masked: bool = False) -> tuple[Frames, Frames]:
    """Return each frame's F0 in Hz (0 where unvoiced) and its periodicity from 0 to 1.

    `masked` says that noise hides the lowest harmonics, which are the most periodic, so less correlation will do.
    """
    factor = max(1, round(sample_rate / _SEARCH_RATE))
    rate, shift_s = sample_rate / factor, shift / sample_rate
    frames = np.arange(-(-len(samples) // shift))
    centres = (frames * shift + shift // 2) // factor
    band = _filtered(samples, _band_pass(sample_rate), factor)
    peaks, guide = _peaks(band, centres, rate, shift_s, masked), None
    loud = np.count_nonzero(peaks.energy > _LOUD_SHARE * peaks.energy.max())
    if _lacks_lows(band, rate):
        # Mains hum would be doubled into a man's pitch.
        rectified = np.abs(samples - _filtered(samples, _smoothing(sample_rate // 250), 1))
        beats = _RECTIFIED_GAIN * _filtered(rectified, _band_pass(sample_rate), factor)
        restored = _peaks(band + beats, centres, rate, shift_s, masked)
        choice = _choose_near_median(restored, shift_s)
        if len(voiced := frames[choice >= 0]):
            peaks = _Peaks(*map(np.hstack, zip(peaks, restored, strict=True)))
            guide = np.interp(frames, voiced, restored.log_f0[voiced, choice[voiced]]).astype(np.float32)[:, None]
    choice = _choose_near_median(peaks, shift_s) if guide is None else _choose(peaks, shift_s, guide, _GUIDE_TOLERANCE)
    f0_hz = np.where(choice >= 0, np.exp(peaks.log_f0[frames, choice]), 0)
    # A whisper's first formant can pass for a high pitch in a few frames. A real one would be in most loud frames.
    if np.count_nonzero(f0_hz) < _WHISPER_SHARE * loud:
        f0_hz[f0_hz > _LOWEST_FORMANT_HZ] = 0
    periodicity = np.where(f0_hz > 0, np.clip(peaks.height[frames, choice], _MASKED_PERIODICITY * masked, 1), 0)
    return f0_hz.astype(np.float32), periodicity.astype(np.float32)


def _peaks(band: Samples, centres: Indices, rate: float, shift_s: float, masked: bool) -> _Peaks:
    lags, heights, energy = _candidates(band, centres, int(rate / F0_MAX_HZ), int(rate / F0_MIN_HZ) + 1, rate)
    energy += 1e-20
    background = np.sort(energy)[len(energy) // 10]
    # Noise lowers a voice's correlation by its share of the energy. Compensate, unless noise dominates.
    noise_share = np.clip(np.minimum(background / energy, 1.5 - 3 * background / energy), 0, 1)
    cost = 1 - heights * (1 + noise_share[:, None]) * (1 - _LONG_LAG_COST * lags * F0_MIN_HZ / rate)
    nearby = _nearby_peaks(energy, round(_LEVEL_S / shift_s))
    below_peak_db = 10 * np.log10(np.where(nearby > _TALKER_RATIO * background, nearby, energy.max()) / energy)
    cost += np.clip((below_peak_db - _FAINT_DB) / 30, 0, 1)[:, None] - _MASKED_LOSS * masked
    return _Peaks(np.log(rate / lags), heights, np.asarray(cost), energy[:, None])


def _nearby_peaks(energy: Frames, reach: int) -> Frames:
    """Return the lesser of the peaks within `reach` frames before and after each: a loud talker hides no quiet one."""
    peaks, width = np.pad(energy, reach, constant_values=(energy[:reach].max(), energy[-reach:].max())), 1
    while width <= reach:  # each step doubles the frames that a peak covers
        step = min(width, reach + 1 - width)
        peaks, width = np.maximum(peaks[:-step], peaks[step:]), width + step
    return np.asarray(np.minimum(peaks[:-reach], peaks[reach:]))


def _choose(peaks: _Peaks, shift_s: float, expected: Frames | float = 0, tolerance: float = np.inf) -> Indices:
    """Return each frame's candidate, or -1 for unvoiced, preferring those near an `expected` log F0."""
    cost = peaks.cost + _PRIOR_COST * np.maximum(np.abs(peaks.log_f0 - expected) - tolerance, 0)
    per_10_ms = 100 * shift_s
    return _best_path(cost * per_10_ms, peaks.log_f0, _UNVOICED_COST * per_10_ms)


def _choose_near_median(peaks: _Peaks, shift_s: float) -> Indices:
    choice = _choose(peaks, shift_s)
    voiced = np.flatnonzero(choice >= 0)
    if len(voiced) * shift_s <= _LEAST_VOICED_S:
        return choice
    return _choose(peaks, shift_s, float(median(peaks.log_f0[voiced, choice[voiced]])), _MEDIAN_TOLERANCE)


def _lacks_lows(band: Samples, rate: float) -> bool:
    size = 1 << len(band).bit_length()
    [power] = power_spectra((band * _hanning(len(band)))[None], size)
    bins_per_hz, total = size / rate, power.sum()
    lows = power[int(_ABOVE_HUM_HZ * bins_per_hz) :]
    return any(
        lows[: int((top_hz - _ABOVE_HUM_HZ) * bins_per_hz)].sum() < share * total for top_hz, share in _LOW_SHARES
    )


def _filtered(samples: Samples, taps: Samples, factor: int) -> Samples:
    result = np.empty(-(-len(samples) // factor), np.float32)
    _decimate(np.pad(samples, len(taps) // 2), taps, factor, result)
    return result


def _smoothing(half: int) -> Samples:
    window = np.hanning(2 * half + 1)
    return np.asarray(window / window.sum(), np.float32)


@cache
def _band_pass(sample_rate: int) -> Samples:
    """Return a filter from about 60 to 1,100 Hz: above rumble, and below what jitter decorrelates."""
    time = np.arange(-(half := sample_rate // 100), half + 1) / sample_rate
    low = np.sinc(2200 * time) * np.exp(-0.5 * (time / 0.0007) ** 2)
    rumble = np.hanning(len(time))
    return np.asarray(low / low.sum() - rumble / rumble.sum(), np.float32)


@kernel
def _decimate(padded: Samples, taps: Samples, factor: int, result: Samples) -> None:
    for n in range(len(result)):
        near = padded[n * factor :]
        total = np.float32(0)
        for k in range(len(taps)):
            total += taps[k] * near[k]
        result[n] = total


def _candidates(
    band: Samples, centres: Indices, shortest: int, longest: int, rate: float
) -> tuple[Frames, Frames, Frames]:
    """Return the lags and heights of each frame's best correlation peaks, and its energy."""
    width = int(_WINDOW_S * rate)
    margin = width + longest
    shape = len(centres), _CANDIDATES
    found = np.full(shape, longest, np.float32), np.full(shape, -1, np.float32), np.empty(len(centres), np.float32)
    work = np.zeros(longest + 2), np.zeros(2 * margin + 1)
    _find_peaks(np.pad(band, (margin, 2 * margin)), centres, shortest, longest, width, _RINGING_S * rate, found, work)
    return found


@kernel
def _vertex(values: Array, at: int) -> tuple[float, float]:
    """Return the place and the height of the top, within one step of `at`, of the parabola through three values."""
    slope, bend = (values[at + 1] - values[at - 1]) / 2, values[at - 1] - 2 * values[at] + values[at + 1]
    offset = min(max(-slope / min(bend, -1e-12), -1.0), 1.0)
    return at + offset, values[at] + offset * (slope + offset * bend / 2)


@kernel
def _find_peaks(
    padded: Samples,
    centres: Indices,
    shortest: int,
    longest: int,
    width: int,
    ringing: float,
    found: tuple[Frames, Frames, Frames],
    work: tuple[Array, Array],
) -> None:
    (lags, peaks, energy), (correlation, running), margin = found, work, width + longest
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
            correlation[lag] = product / math.sqrt(power + 1e-30)
        for lag in range(shortest, longest + 1):
            if correlation[lag] > max(0.2, correlation[lag - 1]) and correlation[lag] >= correlation[lag + 1]:
                period, height = _vertex(correlation, lag)
                if period < ringing:
                    later = int((ringing // period + 1) * period + 0.5)
                    height = min(height, _vertex(correlation, later)[1] / _LASTING_SHARE)
                weakest, least = -1, height * (1 - _LONG_LAG_COST * lag / longest)
                for k in range(_CANDIDATES):
                    merit = peaks[t, k] * (1 - _LONG_LAG_COST * lags[t, k] / longest)
                    if merit < least:
                        weakest, least = k, merit
                if weakest >= 0:
                    lags[t, weakest], peaks[t, weakest] = period, height


def _best_path(cost: Frames, log_f0: Frames, unvoiced_cost: float) -> Indices:
    """Return the cheapest candidate of each frame, or -1 for unvoiced."""
    frames, count = cost.shape
    path, back = np.empty(frames, np.int64), np.zeros((frames, count + 1), np.int64)
    _search(cost, log_f0, unvoiced_cost, path, np.zeros((frames + 1, count + 1)), back)
    return path


@kernel
def _search(cost: Frames, log_f0: Frames, unvoiced_cost: float, path: Indices, total: Array, back: Indices) -> None:
    frames, count = cost.shape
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
    j = 0
    for i in range(count + 1):
        if total[frames, i] < total[frames, j]:
            j = i
    for t in range(frames - 1, -1, -1):
        path[t] = -1 if j == count else j
        j = back[t, j]
