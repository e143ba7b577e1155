"""Intonation as a few points joined by straight lines.

Each voiced phoneme offers one or more places for a point. Dynamic programming picks the places and the values.
"""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.median import median
from vocoder.kernels import kernel
from vocoder.message import PITCH_FLOOR_HZ, PITCH_UNITS_PER_OCTAVE, PITCH_VALUES

USUAL_UNITS = 66  # 143 Hz: the pitch of speech that has no points
_HIGHEST_MEDIAN = PITCH_VALUES - 5  # a voice above what can be sent is lowered to it, so that its intonation stays
_MOST_SKIPPED = 12
Points = tuple[tuple[int, int], ...]


def to_units(f0_hz: Array) -> Array:
    return np.asarray(PITCH_UNITS_PER_OCTAVE * np.log2(np.maximum(f0_hz, 1) / PITCH_FLOOR_HZ))


def to_hertz(units: Array) -> Array:
    return np.asarray(PITCH_FLOOR_HZ * 2 ** (units / PITCH_UNITS_PER_OCTAVE))


def levels(step: int) -> int:
    """Return how many values a point can take: the multiples of `step`."""
    return -(-PITCH_VALUES // step)


def places(
    phones: Sequence[int], durations: Sequence[int], voiced: Sequence[bool], spacing: int
) -> list[tuple[int, int]]:
    """Return the tick and the phone of each place at which a point may stand."""
    found, start = [], 0
    for phone, duration in zip(phones, durations, strict=True):
        if voiced[phone]:
            count = max(1, (2 * duration + spacing) // (2 * spacing))
            found += [(start + (2 * i + 1) * duration // (2 * count), phone) for i in range(count)]
        start += duration
    return found


def contour(points: Sequence[tuple[int, int]], ticks: Array) -> Frames:
    """Return the pitch, in units, at these times. It is level before the first point and after the last."""
    times, values = np.array(points or [(0, USUAL_UNITS)]).T
    return np.asarray(np.interp(ticks, times, values), np.float32)


def choose_points(
    f0_hz: Frames, weights: Frames, ticks: Indices, step: int, flag_bits: Array, jump_bits: Array, lam: float
) -> Points:
    """Return the points that minimise Σ weight × (error in semitones)² + λ × bits.

    `ticks` are the places. `flag_bits` is (place, 2): what leaving and using each costs. `jump_bits` is the cost of
    each change of level, from 1 − levels to levels − 1.
    """
    heard = np.flatnonzero((f0_hz > 0) & (weights > 0))
    if not len(ticks) or not len(heard):
        return ()
    units = to_units(f0_hz[heard])
    # Limit the outliers: creak and octave errors would otherwise take all the bits.
    padded = np.pad(units, 2, mode="edge")
    units = median(np.lib.stride_tricks.sliding_window_view(padded, 5))
    units = np.clip(units, median(units) - 40, median(units) + 56)
    units -= max(median(units) - _HIGHEST_MEDIAN, 0)
    time = np.arange(len(f0_hz), dtype=np.float64)
    target, w = np.interp(time, heard, units), np.zeros(len(time))
    w[heard] = weights[heard] * (12 / PITCH_UNITS_PER_OCTAVE) ** 2
    sums = np.cumsum(np.pad([w, w * time, w * time**2, w * target, w * time * target], ((0, 0), (1, 0))), axis=1)
    nearest = np.rint(target[ticks] / step).astype(np.int64)
    options = np.clip(nearest[:, None] + np.arange(-2, 3), 0, levels(step) - 1)
    gains = lam * (flag_bits[:, 1] - flag_bits[:, 0]).astype(np.float64)
    chosen, work = np.full(len(ticks), -1), (np.empty(options.shape), np.full(options.shape, -1))
    _best_points(sums, ticks, options, step, gains, lam * jump_bits.astype(np.float64), chosen, work)
    return tuple((int(tick), int(level) * step) for tick, level in zip(ticks, chosen, strict=True) if level >= 0)


@kernel
def _line_error(sums: Array, start: int, end: int, at_start: float, at_end: float) -> float:
    """Return the weighted squared error of a line over ticks `start` to `end`, less the term that no choice changes."""
    slope = (at_end - at_start) / max(end - start, 1)
    offset = at_start - slope * start
    w, wt, wtt = sums[0, end] - sums[0, start], sums[1, end] - sums[1, start], sums[2, end] - sums[2, start]
    wy, wty = sums[3, end] - sums[3, start], sums[4, end] - sums[4, start]
    return float(
        offset * offset * w + 2 * offset * slope * wt + slope * slope * wtt - 2 * offset * wy - 2 * slope * wty
    )


@kernel
def _best_points(
    sums: Array,
    ticks: Indices,
    options: Indices,
    step: int,
    use: Array,
    jump: Array,
    chosen: Indices,
    work: tuple[Array, Indices],
) -> None:
    (count, width), (totals, parents) = options.shape, work
    best, last = np.inf, -1
    for i in range(count):
        for a in range(width):
            value = float(options[i, a] * step)
            total = _line_error(sums, 0, ticks[i], value, value)
            for j in range(max(0, i - _MOST_SKIPPED - 1), i):
                for b in range(width):
                    through = totals[j, b] + jump[len(jump) // 2 + options[i, a] - options[j, b]]
                    through += _line_error(sums, ticks[j], ticks[i], float(options[j, b] * step), value)
                    if through < total:
                        total, parents[i, a] = through, j * width + b
            totals[i, a] = total + use[i]
            ending = totals[i, a] + _line_error(sums, ticks[i], sums.shape[1] - 1, value, value)
            if ending < best:
                best, last = ending, i * width + a
    while last >= 0:
        chosen[last // width] = options[last // width, last % width]
        last = parents[last // width, last % width]


def prior_jump_bits(step: int) -> Array:
    """Return what each change of level costs before any has been counted."""
    shares = np.exp(-np.abs(np.arange(1 - levels(step), levels(step))) * step / 12)
    return np.asarray(-np.log2(shares / shares.sum()))
