"""Building an `Inventory`: the speaker's frames, their decision tree, and the variances of its leaves."""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array, Frames, Indices, Samples
from vocoder.decoder.trajectory import features_of
from vocoder.dsp.analysis import log_power
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.message import PAUSE
from vocoder.model.model import Model
from vocoder.quantize import level
from vocoder.voices.adaptation import Adaptation
from vocoder.voices.enrolment.adaptation import Example
from vocoder.voices.units import (
    FULL_SCALE,
    MARGIN,
    POSITIONS,
    WINDOWS,
    Inventory,
    errors,
    frame_contexts,
    parameters,
)

_LEAF_TICKS = 60  # the least in a leaf
_POOL_TICKS = 2000  # N_pre: the paper's 4000 frames of 5 ms
_PRIOR_FRAMES = 200  # by which a leaf's variance is drawn towards that of all the leaves
_MOST_LOG_F0_ERROR = 0.15  # beyond it, creak or an octave error


def levelled(samples: Samples, loudness: int) -> Array:
    """Return a span's samples as an inventory keeps them."""
    return np.asarray(
        np.clip(np.rint(samples * (FULL_SCALE * np.exp(-level.c0_of(loudness)))), -32767, 32767).astype(np.int16)
    )


def grow_tree(keys: Indices, frames: Frames, questions: Array, least: int, enough: int) -> tuple[Array, Array]:
    """Return an inventory's `tree` and `pools` (Ling and Wang 2006, section 4.1).

    Each node asks the question that most raises the likelihood of the frames under Gaussians of one variance, while
    both sides keep `least` frames. A leaf's pool is its nearest ancestor with `enough`. `questions` is (question,
    phone), and each is asked of the left, centre and right phones.
    """
    contexts, inverse = np.unique(keys, axis=0, return_inverse=True)
    moments = np.zeros((len(contexts), 1 + frames.shape[1]))
    np.add.at(moments, inverse.ravel(), np.column_stack([np.ones(len(frames)), frames]))
    asked = [(axis, members) for axis in range(3) for members in questions]
    asked += [(3, members) for members in np.eye(POSITIONS, dtype=bool)]
    answers = np.array([members[contexts[:, axis]] for axis, members in asked])
    tree, pools = np.zeros((questions.shape[1],) * 3 + (POSITIONS,), np.uint16), list[tuple[int, int] | None]()

    def fit(sums: Array) -> Array:
        return np.asarray((sums[:, 1:] ** 2).sum(axis=1) / np.maximum(sums[:, 0], 1))

    def grow(rows: Indices, cell: list[Array]) -> None:
        total, yes, first = moments[rows].sum(axis=0), answers[:, rows] @ moments[rows], len(pools)
        allowed = np.minimum(yes[:, 0], total[0] - yes[:, 0]) >= least
        if allowed.any():
            best = int(np.where(allowed, fit(yes) + fit(total - yes), -np.inf).argmax())
            axis, members = asked[best]
            for answer in (True, False):
                narrower = [*cell[:axis], cell[axis] & (members == answer), *cell[axis + 1 :]]
                grow(rows[answers[best, rows] == answer], narrower)
        else:
            tree[np.ix_(*cell)] = first
            pools.append(None)
        if total[0] >= min(enough, len(keys)):
            pools[first:] = [pool or (first, len(pools)) for pool in pools[first:]]

    grow(np.arange(len(contexts)), [np.ones(size, bool) for size in tree.shape])
    return tree, np.array(pools, np.uint16)


def _precisions(examples: Sequence[Example], adaptation: Adaptation, tree: Array) -> Frames:
    """Return, for each leaf and window, the precision of real frames about the adapted means."""
    squares, leaves = [], []
    for example in examples:
        target = parameters(features_of(adaptation.apply(example.generated)))
        error = np.pad(errors(parameters(example.spoken), target), ((1, 1), (0, 0)), mode="edge")
        error[:, 0] = np.clip(error[:, 0], -_MOST_LOG_F0_ERROR, _MOST_LOG_F0_ERROR)
        squares.append((WINDOWS @ np.stack([error[:-2], error[1:-1], error[2:]], axis=1)) ** 2)
        keys = frame_contexts(example.span.phones, example.span.durations, example.generated.frames_per_tick)
        leaves.append(tree[tuple(keys.T)])
    square, leaf, count = np.concatenate(squares), np.concatenate(leaves), int(tree.max()) + 1
    sums = np.tile(_PRIOR_FRAMES * (square.mean(axis=0, dtype=np.float64) + 1e-6), (count, 1, 1))
    np.add.at(sums, leaf, square)
    return np.asarray((np.bincount(leaf, minlength=count) + _PRIOR_FRAMES)[:, None, None] / sums, np.float32)


def build_inventory(
    model: Model,
    spans: Sequence[RecognisedSpan],
    sounds: Sequence[Array],
    examples: Sequence[Example],
    adaptation: Adaptation,
    groups: Sequence[list[list[int]]],
) -> Inventory:
    """`sounds` holds each span's `levelled` samples, and `groups` is from `phone_groups`."""
    codec, scale = model.codec, model.codec.frames_per_tick
    features = [span.normalised(span.loudness(codec)) for span in spans]
    frames = np.concatenate([parameters(each) for each in features])
    keys = np.concatenate([frame_contexts(each.outline.phones, each.outline.durations, scale) for each in spans])
    sets = sorted({tuple(group) for partition in groups for group in partition} | {(PAUSE,)})
    questions = np.array([np.isin(np.arange(len(model.phones)), group) for group in sets])
    tree, pools = grow_tree(keys, frames[:, 1:], questions, _LEAF_TICKS * scale, _POOL_TICKS * scale)
    return Inventory(
        np.pad(np.concatenate(sounds), MARGIN),
        frames.astype(np.float16),
        np.concatenate([log_power(each.mcep, codec.analysis.alpha) for each in features]),
        tree[tuple(keys.T)],
        tree,
        pools,
        _precisions(examples, adaptation, tree),
    )
