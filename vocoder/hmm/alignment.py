"""Forced alignment and the forward-backward algorithm, over the states of a known transcript."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.kernels import kernel
from vocoder.message import PAUSE

_NEVER = -1e30
_LOG_PAUSE, _LOG_NO_PAUSE = np.log(0.15), np.log(0.85)  # between words


@dataclass(frozen=True)
class Chain:
    """States in an order in which every arc leads forward. Each state also loops on itself."""

    phones: Indices  # of each state
    positions: Indices  # of each state within its phone
    offsets: Indices  # the arcs that leave state i are offsets[i] to offsets[i + 1]
    targets: Indices  # len(phones) is the end
    log_weights: Array
    first: Indices  # the states in which a path may begin

    @staticmethod
    def of_phones(phones: Indices, states: int) -> "Chain":
        """Return the chain of exactly these phones."""
        steps = np.arange(len(phones) * states + 1)
        return Chain(np.repeat(phones, states), steps[:-1] % states, steps, steps[1:], np.zeros(len(steps)), steps[:1])

    @staticmethod
    def of_words(words: Sequence[Sequence[Sequence[int]]], states: int) -> "Chain":
        """Return the chain of words, each a choice of pronunciations, with an optional pause around every word."""
        phones: list[int] = []
        arcs: list[tuple[int, int, float]] = []

        def append(sequence: Sequence[int], sources: list[tuple[int, float]]) -> int:
            start = len(phones)
            phones.extend(phone for phone in sequence for _ in range(states))
            arcs.extend((source, start, weight) for source, weight in sources)
            arcs.extend((i, i + 1, 0.0) for i in range(start, len(phones) - 1))
            return len(phones) - 1

        def after_optional_pause(ends: list[int]) -> list[tuple[int, float]]:
            pause = append([PAUSE], [(end, _LOG_PAUSE) for end in ends])
            return [(end, _LOG_NO_PAUSE) for end in ends] + [(pause, 0.0)]

        sources = after_optional_pause([-1])
        for variants in words:
            sources = after_optional_pause([append(variant, sources) for variant in variants])
        arcs.extend((source, len(phones), weight) for source, weight in sources)
        origins, targets, weights = (np.array(column) for column in zip(*sorted(arcs), strict=True))
        offsets = np.searchsorted(origins, np.arange(len(phones) + 1))
        first = targets[(origins < 0) & (targets < len(phones))]
        return Chain(np.array(phones), np.arange(len(phones)) % states, offsets, targets, weights, first)


def _trellis(chain: Chain, scores: Frames, columns: Indices, stay: Array, best_only: bool) -> tuple[Array, ...] | None:
    """Run the forward pass, with a wider beam whenever the narrower one loses every complete path."""
    loops, exits = np.log(stay), np.log1p(-stay)
    for beam in (250.0, 1500.0, 1e20):
        forward, bounds = _forward(
            scores, columns, loops, exits, chain.offsets, chain.targets, chain.log_weights, chain.first, beam, best_only
        )
        if forward[-1, -1] > _NEVER / 2:
            return forward, bounds, scores, columns, loops, exits, chain.offsets, chain.targets, chain.log_weights
    return None


def best_path(chain: Chain, scores: Frames, columns: Indices, stay: Array) -> Indices | None:
    """Return the chain's state at each frame, or None if the frames are too few.

    State i is scored by `scores[:, columns[i]]` and loops with probability `stay[i]`.
    """
    trellis = _trellis(chain, scores, columns, stay, best_only=True)
    return None if trellis is None else _trace_back(*trellis)


def occupancies(chain: Chain, scores: Frames, columns: Indices, stay: Array) -> tuple[Frames, Array, float] | None:
    """Return each column's posterior at each frame, its expected number of loops, and the log likelihood."""
    trellis = _trellis(chain, scores, columns, stay, best_only=False)
    return None if trellis is None else (*_backward(*trellis), float(trellis[0][-1, -1]))


@kernel
def _combine(a: float, b: float, best_only: bool) -> float:
    high, gap = max(a, b), abs(a - b)
    return high if best_only or gap > 20 or high < _NEVER / 2 else high + np.log1p(np.exp(-gap))


@kernel
def _forward(
    scores: Frames,
    columns: Indices,
    loops: Array,
    exits: Array,
    offsets: Indices,
    targets: Indices,
    weights: Array,
    first: Indices,
    beam: float,
    best_only: bool,
) -> tuple[Array, Indices]:
    """Return log α as (frame + 1, state + 1), and the range of states alive at each frame."""
    frames, count = len(scores), len(columns)
    forward = np.full((frames + 1, count + 1), _NEVER)
    bounds = np.zeros((frames, 2), np.int64)
    forward[0][first] = 0
    low, high = 0, first.max() + 1
    for t in range(frames):
        now, then = forward[t], forward[t + 1]
        for i in range(low, high):
            now[i] += scores[t, columns[i]]
        floor = now[low:high].max() - beam
        while now[low] < floor:
            low += 1
        while now[high - 1] < floor:
            high -= 1
        bounds[t, 0], bounds[t, 1] = low, high
        for i in range(low, bounds[t, 1]):
            then[i] = _combine(then[i], now[i] + loops[i], best_only)
            for arc in range(offsets[i], offsets[i + 1]):
                j = targets[arc]
                then[j] = _combine(then[j], now[i] + exits[i] + weights[arc], best_only)
                high = max(high, min(j + 1, count))
    return forward, bounds


@kernel
def _trace_back(
    forward: Array,
    bounds: Indices,
    scores: Frames,
    columns: Indices,
    loops: Array,
    exits: Array,
    offsets: Indices,
    targets: Indices,
    weights: Array,
) -> Indices:
    path = np.empty(len(scores), np.int64)
    state = len(columns)
    for t in range(len(scores) - 1, -1, -1):
        best = -np.inf
        for i in range(bounds[t, 0], min(bounds[t, 1], state + 1)):
            step = loops[i] if i == state else _NEVER
            for arc in range(offsets[i], offsets[i + 1]):
                if targets[arc] == state:
                    step = exits[i] + weights[arc]
            if forward[t, i] + step > best:
                best, path[t] = forward[t, i] + step, i
        state = path[t]
    return path


@kernel
def _backward(
    forward: Array,
    bounds: Indices,
    scores: Frames,
    columns: Indices,
    loops: Array,
    exits: Array,
    offsets: Indices,
    targets: Indices,
    weights: Array,
) -> tuple[Frames, Array]:
    posteriors = np.zeros(scores.shape, np.float32)
    stays = np.zeros(scores.shape[1])
    total = forward[-1, -1]
    # Rows t % 2 and (t + 1) % 2 hold log β plus the score, at this frame and at the next.
    rows = np.full((2, len(columns) + 1), _NEVER)
    rows[len(scores) % 2, -1] = 0
    for t in range(len(scores) - 1, -1, -1):
        now, later = rows[t % 2], rows[(t + 1) % 2]
        for i in range(bounds[t, 0], bounds[t, 1]):
            backward = looping = loops[i] + later[i]
            for arc in range(offsets[i], offsets[i + 1]):
                backward = _combine(backward, exits[i] + weights[arc] + later[targets[arc]], False)
            if forward[t, i] + backward - total > -16:
                posteriors[t, columns[i]] += np.exp(forward[t, i] + backward - total)
                stays[columns[i]] += np.exp(forward[t, i] + looping - total)
                now[i] = backward + scores[t, columns[i]]
        later[-1] = _NEVER
        if t + 1 < len(scores):
            later[bounds[t + 1, 0] : bounds[t + 1, 1]] = _NEVER
    return posteriors, stays
