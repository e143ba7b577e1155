"""Phoneme durations from a short list of values, and state durations from a codebook of shapes."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.kernels import kernel

_DRIFT = 24  # ticks by which a boundary may move
_DROP_COST = 400.0  # of leaving a phone out, in squared ticks; it keeps a run of very short phones codable


def symbol(duration: int, allowed: Sequence[int]) -> int:
    """Return the first allowed value that is not shorter, or the escape, which follows them."""
    return bisect_left(allowed, duration)


def choose(durations: Indices, allowed: Sequence[int], bits: Frames, lam: float) -> Indices:
    """Return durations with the same sum that minimise Σ (boundary error)² + λ × bits. 0 leaves a phone out.

    `bits` is (phone, symbol). Errors do not add up along the span, since each boundary is compared with its own.
    """
    escapes, rest = np.divmod(np.arange(durations.max() + 2 * _DRIFT + 1) - 1, allowed[-1])
    symbols = np.searchsorted(allowed, rest + 1)
    exact = np.asarray(allowed)[symbols] == rest + 1
    return _search(
        np.cumsum(durations), escapes, symbols, exact, lam * bits.astype(np.float64), len(allowed), _DROP_COST
    )


@kernel
def _search(
    ends: Indices, escapes: Indices, symbols: Indices, exact: Array, costs: Array, escape: int, drop: float
) -> Indices:
    count, width = len(ends), 2 * _DRIFT + 1
    totals, lengths = np.full((count + 1, width), np.inf), np.zeros((count + 1, width), np.int64)
    totals[0, _DRIFT] = 0
    for i in range(count):
        for a in range(width):
            if totals[i, a] == np.inf:
                continue
            start = (ends[i - 1] if i else 0) + a - _DRIFT
            for b in range(width):
                end = ends[i] + b - _DRIFT
                length = end - start
                if length < 0 or end > ends[-1] or (length and not exact[length] and end != ends[-1]):
                    continue
                cost = escapes[length] * costs[i, escape] + costs[i, symbols[length]] if length else drop
                total = totals[i, a] + cost + (b - _DRIFT) ** 2
                if total < totals[i + 1, b]:
                    totals[i + 1, b], lengths[i + 1, b] = total, length
    chosen, end = np.zeros(count, np.int64), ends[-1]
    for i in range(count - 1, -1, -1):
        chosen[i] = lengths[i + 1, end - ends[i] + _DRIFT]
        end -= chosen[i]
    return chosen


def shapes_of(state_durations: Array) -> Frames:
    """Return the share of each phone that has passed at the end of each state but the last."""
    ends = np.cumsum(state_durations, axis=1)
    return np.asarray(ends[:, :-1] / ends[:, -1:], np.float32)


def state_durations(shapes: Frames, frames: Indices) -> Indices:
    """Return (phone, state) whole frames that add up to each phone's."""
    ends = np.rint(np.column_stack([shapes, np.ones(len(shapes))]) * frames[:, None]).astype(np.int64)
    return np.asarray(np.diff(ends, prepend=0, axis=1))
