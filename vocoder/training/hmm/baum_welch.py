"""Embedded re-estimation: the statistics of one shard, and the HMMs that their sum gives."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.analysis import AnalysisSettings
from vocoder.hmm.alignment import Chain, best_path, occupancies
from vocoder.hmm.gaussians import Gaussians, moments_of, most_likely, pooled
from vocoder.hmm.labels import Labels
from vocoder.hmm.tying import contexts
from vocoder.kernels import kernel
from vocoder.training.corpus.features import observations
from vocoder.training.jobs.store import Arrays, Shard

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

    def frame_states(self, alignment: Array) -> Indices:
        """Return each frame's tied state, from phone × states + position at each frame."""
        labels = Labels.of_states(alignment.astype(np.int64), self.states)
        return np.repeat(self.tying[contexts(labels.phones)].ravel(), labels.state_durations.ravel()).astype(np.int64)

    def by_mean(self, values: Array) -> Array:
        """Return, for each state, the sum of the rows of all the states that share its mean.

        Mixture weights and transitions are pooled in this way, since a pair of leaves may never have been seen.
        """
        leaves = self.gaussians.mean_index[:, 0]
        return pooled(values, leaves, len(self.gaussians.means))[leaves]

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
            chain = Chain.of_words(words_in(row), hmms.states)
            yield chain, hmms.tying[0, chain.phones, 0, chain.positions]


def words_in(row: Array) -> list[list[list[int]]]:
    """Return each word's pronunciations, from a row of the column `words`."""
    return [_split(word, VARIANT_END) for word in _split(row.tolist(), WORD_END)]


def _split(symbols: list[int], end: int) -> list[list[int]]:
    ends = [i for i, symbol in enumerate(symbols) if symbol == end]
    return [symbols[start + 1 : stop] for start, stop in zip([-1, *ends], ends, strict=False)]


@kernel
def _add_frames(
    moments: Array, quadratic: Frames, powers: Frames, frames: Indices, states: Indices, shares: Frames
) -> float:
    """Add this much of each frame to a state, divided among its components. Return Σ share × log density."""
    likelihood, scores = 0.0, np.empty(quadratic.shape[1])
    for i in range(len(frames)):
        row, state = powers[frames[i]], states[i]
        for component in range(len(scores)):
            coefficients, score = quadratic[state, component], np.float32(0)
            for k in range(len(row)):
                score += coefficients[k] * row[k]
            scores[component] = score
        best, total = scores.max(), 0.0
        for component in range(len(scores)):
            scores[component] = np.exp(scores[component] - best)
            total += scores[component]
        likelihood += shares[i] * (best + np.log(total))
        for component in range(len(scores)):
            into, share = moments[state, component], shares[i] * scores[component] / total
            for k in range(len(row)):
                into[k] += share * row[k]
    return likelihood


def _no_statistics(hmms: Hmms) -> tuple[Array, Array, float]:
    return np.zeros(hmms.gaussians.quadratic.shape), np.zeros(len(hmms.stay)), 0.0


def accumulate(hmms: Hmms, in_context: bool, shard: Shard) -> Arrays:
    """Return each component's expected count, sum and sum of squares, and each state's expected loops."""
    moments, loops, likelihood = _no_statistics(hmms)
    for observed, entry in zip(hmms.observations(shard), _chains(hmms, shard, in_context), strict=True):
        if entry is None:
            continue
        chain, states = entry
        used, columns = np.unique(states.astype(np.int64), return_inverse=True)
        if (result := occupancies(chain, hmms.gaussians.scores(observed, used), columns, hmms.stay[states])) is None:
            continue
        posteriors = result[0].ravel()
        cells = np.flatnonzero(posteriors > 0)
        frames, hit = np.divmod(cells, len(used))
        _add_frames(moments, hmms.gaussians.quadratic, moments_of(observed), frames, used[hit], posteriors[cells])
        loops[used] += result[1]
        likelihood += result[2]
    return {"moments": moments, "loops": loops, "likelihood": np.array(likelihood)}


def accumulate_aligned(hmms: Hmms, column: str, shard: Shard) -> Arrays:
    """Return the statistics of `accumulate` for the one path that a column holds."""
    moments, loops, likelihood = _no_statistics(hmms)
    for observed, row in zip(hmms.observations(shard), shard.load(column), strict=True):
        if len(row):
            states, whole = hmms.frame_states(row), np.ones(len(row), np.float32)
            powers, looped = moments_of(observed), np.append(row[1:] == row[:-1], False)
            likelihood += _add_frames(moments, hmms.gaussians.quadratic, powers, np.arange(len(row)), states, whole)
            likelihood += np.log(np.where(looped, hmms.stay[states], 1 - hmms.stay[states])).sum(dtype=np.float64)
            loops += np.bincount(states, looped, len(loops))
    return {"moments": moments, "loops": loops, "likelihood": np.array(likelihood)}


def re_estimate(hmms: Hmms, statistics: Arrays) -> Hmms:
    """Return the HMMs that make the statistics most likely. One more of each count keeps probabilities above 0."""
    counts, loops = hmms.by_mean(statistics["moments"][..., 0]), hmms.by_mean(statistics["loops"][:, None])[:, 0]
    weights = (counts + 1) / (counts + 1).sum(axis=1, keepdims=True)
    stay = np.clip((loops + 1) / (counts.sum(axis=1) + 2), 0.05, 0.98)
    gaussians = most_likely(hmms.gaussians, statistics["moments"], hmms.floor)
    return replace(hmms, gaussians=replace(gaussians, weights=weights.astype(np.float32)), stay=stay.astype(np.float32))


def add_component(hmms: Hmms) -> Hmms:
    """Split each state's heaviest Gaussian in two, a fifth of a standard deviation to either side.

    The new Gaussians share their means and their variances as those that they came from do.
    """
    old = hmms.gaussians
    rows, heaviest = np.arange(len(old.weights)), old.weights.argmax(axis=1)
    mean_rows, first, new_means = np.unique(old.mean_index[rows, heaviest], return_index=True, return_inverse=True)
    variance_rows, new_variances = np.unique(old.variance_index[rows, heaviest], return_inverse=True)
    nudges = 0.2 * np.sqrt(old.variances[variance_rows[new_variances[first]]])
    means, weights = old.means.copy(), old.weights.copy()
    means[mean_rows] -= nudges
    weights[rows, heaviest] /= 2
    gaussians = Gaussians(
        np.vstack([means, old.means[mean_rows] + nudges]),
        np.vstack([old.variances, old.variances[variance_rows]]),
        np.column_stack([old.mean_index, len(old.means) + new_means]),
        np.column_stack([old.variance_index, len(old.variances) + new_variances]),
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
