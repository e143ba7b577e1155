"""Embedded re-estimation: the statistics of one shard, and the HMMs that their sum gives."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.analysis import AnalysisSettings
from vocoder.hmm.alignment import Chain, best_path, occupancies
from vocoder.hmm.gaussians import Gaussians, sum_components
from vocoder.hmm.labels import Labels
from vocoder.hmm.tying import contexts
from vocoder.training.features import observations
from vocoder.training.store import Arrays, Shard

_LEAST_FRAMES = 3  # a Gaussian with fewer keeps its parameters
WORD_END, VARIANT_END = -1, -2  # separators in the column `words`


@dataclass(frozen=True)
class Hmms:
    analysis: AnalysisSettings
    gaussians: Gaussians
    tying: Indices  # (left, centre, right, position) → state
    stay: Frames  # (state,)
    floor: Array  # of each feature's variance

    @property
    def states(self) -> int:
        return int(self.tying.shape[3])

    def observations(self, shard: Shard) -> Iterator[Frames]:
        return observations(shard, self.analysis, len(self.floor) // 3)

    def to_arrays(self) -> Arrays:
        gaussians = {field.name: getattr(self.gaussians, field.name) for field in fields(Gaussians)}
        return gaussians | {"tying": self.tying.astype(np.int32), "stay": self.stay, "floor": self.floor}

    @staticmethod
    def from_arrays(analysis: AnalysisSettings, arrays: Arrays) -> "Hmms":
        gaussians = Gaussians(*(arrays[field.name] for field in fields(Gaussians)))
        return Hmms(analysis, gaussians, arrays["tying"], arrays["stay"], arrays["floor"])


def _chains(hmms: Hmms, shard: Shard, in_context: bool) -> Iterator[tuple[Chain, Indices] | None]:
    """Yield each utterance's chain and the HMM state of each link, or None where there is no transcript.

    Monophones choose among pronunciations and pauses. Triphones follow the monophones' choice.
    """
    for row in shard.load("monophone-states" if in_context else "words"):
        if not len(row):
            yield None
        elif in_context:
            phones = Labels.of_states(row.astype(np.int64), hmms.states).phones
            yield Chain.of_phones(phones, hmms.states), hmms.tying[contexts(phones)].ravel()
        else:
            words = [_split(word, VARIANT_END) for word in _split(row.tolist(), WORD_END)]
            chain = Chain.of_words(words, hmms.states)
            yield chain, hmms.tying[0, chain.phones, 0, chain.positions]


def _split(symbols: list[int], end: int) -> list[list[int]]:
    ends = [i for i, symbol in enumerate(symbols) if symbol == end]
    return [symbols[start + 1 : stop] for start, stop in zip([-1, *ends], ends, strict=False)]


def moments_of(observed: Frames) -> Frames:
    """Return [1, o, o²] for each frame."""
    return np.hstack([np.ones((len(observed), 1), np.float32), observed, observed**2])


def accumulate(hmms: Hmms, in_context: bool, shard: Shard) -> Arrays:
    """Return each component's expected count, sum and sum of squares, and each state's expected loops."""
    moments = np.zeros((*hmms.gaussians.weights.shape, 1 + 2 * len(hmms.floor)))
    loops, likelihood = np.zeros(len(moments)), 0.0
    for observed, entry in zip(hmms.observations(shard), _chains(hmms, shard, in_context), strict=True):
        if entry is None:
            continue
        chain, states = entry
        used, columns = np.unique(states, return_inverse=True)
        components = hmms.gaussians.component_scores(observed, used)
        scores = sum_components(components)
        if (result := occupancies(chain, scores, columns, hmms.stay[states])) is None:
            continue
        frames, hit = np.nonzero(result[0])
        shares = np.zeros_like(components)
        shares[frames, hit] = result[0][frames, hit, None] * np.exp(components[frames, hit] - scores[frames, hit, None])
        moments[used] += np.tensordot(shares, moments_of(observed), (0, 0))
        loops[used] += result[1]
        likelihood += result[2]
    return {"moments": moments, "loops": loops, "likelihood": np.array(likelihood)}


def _tied_sum(values: Array, index: Indices, size: int) -> Array:
    total = np.zeros((size, values.shape[-1]))
    np.add.at(total, index, values)
    return total


def re_estimate(hmms: Hmms, statistics: Arrays) -> Hmms:
    """Return the HMMs that make the statistics most likely.

    Means and variances may be tied differently, so each is updated given the other (Takaki et al., eq. 10 and 11).
    """
    old, size = hmms.gaussians, len(hmms.floor)
    counts, sums, squares = np.split(statistics["moments"], [1, 1 + size], axis=2)

    def ratio(top: Array, bottom: Array, index: Indices, fallback: Frames) -> Frames:
        top, bottom, frames = (_tied_sum(part, index, len(fallback)) for part in (top, bottom, counts))
        return np.where(frames >= _LEAST_FRAMES, top / np.maximum(bottom, 1e-30), fallback).astype(np.float32)

    precisions = 1 / old.variances[old.variance_index]
    means = ratio(sums * precisions, counts * precisions, old.mean_index, old.means)
    centre = means[old.mean_index]
    variances = ratio(squares - 2 * centre * sums + counts * centre**2, counts, old.variance_index, old.variances)
    weights = (counts[..., 0] + 1) / (counts[..., 0] + 1).sum(axis=1, keepdims=True)
    stay = np.clip((statistics["loops"] + 1) / (counts.sum(axis=(1, 2)) + 2), 0.05, 0.98)
    gaussians = replace(
        old,
        means=means,
        variances=np.maximum(variances, hmms.floor, dtype=np.float32),
        weights=weights.astype(np.float32),
    )
    return replace(hmms, gaussians=gaussians, stay=stay.astype(np.float32))


def add_component(hmms: Hmms) -> Hmms:
    """Split each state's heaviest Gaussian in two, a fifth of a standard deviation to either side."""
    old = hmms.gaussians
    rows, heaviest = np.arange(len(old.weights)), old.weights.argmax(axis=1)
    mean_rows, variances = old.mean_index[rows, heaviest], old.variances[old.variance_index[rows, heaviest]]
    means, weights = old.means.copy(), old.weights.copy()
    means[mean_rows] -= 0.2 * np.sqrt(variances)
    weights[rows, heaviest] /= 2
    gaussians = Gaussians(
        np.vstack([means, old.means[mean_rows] + 0.2 * np.sqrt(variances)]),
        np.vstack([old.variances, variances]),
        np.column_stack([old.mean_index, len(old.means) + rows]),
        np.column_stack([old.variance_index, len(old.variances) + rows]),
        np.column_stack([weights, weights[rows, heaviest]]),
    )
    return replace(hmms, gaussians=gaussians)


def store_alignment(hmms: Hmms, in_context: bool, column: str, shard: Shard) -> None:
    """Write phone × states + position for each frame; nothing for an utterance that cannot be aligned."""
    rows = []
    for observed, entry in zip(hmms.observations(shard), _chains(hmms, shard, in_context), strict=True):
        rows.append(np.zeros(0, np.int16))
        if entry is not None:
            chain, states = entry
            used, columns = np.unique(states, return_inverse=True)
            path = best_path(chain, hmms.gaussians.scores(observed, used), columns, hmms.stay[states])
            if path is not None:
                rows[-1] = (chain.phones * hmms.states + chain.positions)[path].astype(np.int16)
    shard.save(column, rows)
