"""From transcripts to tied triphones: flat start, monophones, trees, triphones, and the final alignment."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.dsp.analysis import AnalysisSettings
from vocoder.errors import CorpusError
from vocoder.hmm.gaussians import Gaussians
from vocoder.hmm.labels import Labels
from vocoder.hmm.tying import contexts, derive_questions, grow_trees, monophone_table
from vocoder.message import PAUSE
from vocoder.training.baum_welch import Hmms, accumulate, add_component, moments_of, re_estimate, store_alignment
from vocoder.training.features import observations
from vocoder.training.recipe import Recipe
from vocoder.training.store import Arrays, Shard
from vocoder.training.work import Work

_QUIETEST = 0.1  # the share of each utterance's frames from which the pause model starts


def train_hmms(work: Work, recipe: Recipe, phones: int, questions: Array | None) -> Hmms:
    """Train on the shards with transcripts, and write the column `aligned` of every shard."""
    shards = [shard for shard in work.shards if any(utterance.text for utterance in shard.utterances)]
    analysis, settings = recipe.codec.analysis, recipe.hmm

    def iterate(name: str, hmms: Hmms, in_context: bool) -> Hmms:
        def run() -> Arrays:
            statistics = work.runner.sum(name, partial(accumulate, hmms, in_context), shards)
            if not (frames := statistics["moments"][..., 0].sum()):
                raise CorpusError("No recording is long enough for its transcript. Check the manifests' text.")
            work.runner.log(f"{name}: log likelihood {statistics['likelihood'] / frames:.3f} a frame")
            return re_estimate(hmms, statistics).to_arrays()

        return Hmms.from_arrays(analysis, work.remembered(f"hmm/{name}", run))

    def align(hmms: Hmms, in_context: bool, column: str) -> None:
        work.runner.each("aligning", partial(store_alignment, hmms, in_context, column), work.shards, column)

    hmms = Hmms.from_arrays(analysis, work.remembered("hmm/flat", partial(_flat_start, work, shards, recipe, phones)))
    for iteration in range(settings.monophone_iterations):
        hmms = iterate(f"monophones-{iteration + 1}", hmms, in_context=False)
    align(hmms, False, "monophone-states")
    hmms = Hmms.from_arrays(analysis, work.remembered("hmm/tied", partial(_tie, work, shards, recipe, hmms, questions)))
    for iteration in range(settings.triphone_iterations):
        hmms = iterate(f"triphones-{iteration + 1}", hmms, in_context=True)
    for components in range(2, settings.mixtures + 1):
        hmms = add_component(hmms)
        for iteration in range(2):
            hmms = iterate(f"mixtures-{components}-{iteration + 1}", hmms, in_context=True)
    align(hmms, True, "aligned")
    return hmms


def _gaussians_of(moments: Array, floor: Array) -> Gaussians:
    counts, sums, squares = np.split(moments, [1, 1 + len(floor)], axis=1)
    return Gaussians.single(sums / counts, np.maximum(squares / counts - (sums / counts) ** 2, floor))


def _loud_and_quiet(analysis: AnalysisSettings, coefficients: int, shard: Shard) -> Arrays:
    moments = np.zeros((2, 1 + 6 * coefficients))
    for observed in observations(shard, analysis, coefficients):
        rows = moments_of(observed)
        moments += [rows.sum(axis=0), rows[observed[:, 0] <= np.quantile(observed[:, 0], _QUIETEST)].sum(axis=0)]
    return {"moments": moments}


def _flat_start(work: Work, shards: Sequence[Shard], recipe: Recipe, phones: int) -> Arrays:
    analysis, states, coefficients = recipe.codec.analysis, recipe.codec.states, recipe.hmm.coefficients
    moments = work.runner.sum("flat start", partial(_loud_and_quiet, analysis, coefficients), shards)["moments"]
    floor = recipe.hmm.variance_floor * _gaussians_of(moments, np.full(3 * coefficients, 1e-6)).variances[0]
    is_pause = np.arange(phones * states) // states == PAUSE
    gaussians = _gaussians_of(moments[is_pause.astype(int)], floor)
    stay = np.where(is_pause, 0.9, 0.65).astype(np.float32)
    return Hmms(analysis, gaussians, monophone_table(phones, states), stay, floor).to_arrays()


def _merge(keys: Indices, moments: Array) -> tuple[Indices, Array]:
    """Add up the rows that have the same key."""
    order = np.argsort(keys, kind="stable")
    unique, starts = np.unique(keys[order], return_index=True)
    return unique, np.add.reduceat(moments[order], starts, dtype=np.float64) if len(keys) else moments


def _context_moments(hmms: Hmms, shard: Shard) -> tuple[Indices, Array]:
    """Return the triphone states seen, as indices into the flattened tying table, and their moments."""
    keys, moments = [np.zeros(0, np.int64)], [np.zeros((0, 1 + 2 * len(hmms.floor)), np.float32)]
    for observed, row in zip(hmms.observations(shard), shard.load("monophone-states"), strict=True):
        if len(row):
            labels = Labels.of_states(row.astype(np.int64), hmms.states)
            triphones = np.ravel_multi_index(contexts(labels.phones), hmms.tying.shape[:3])
            keys.append(np.repeat(triphones, labels.durations) * hmms.states + row % hmms.states)
            moments.append(moments_of(observed))
    return _merge(np.concatenate(keys), np.concatenate(moments))


def _tie(work: Work, shards: Sequence[Shard], recipe: Recipe, hmms: Hmms, questions: Array | None) -> Arrays:
    flat, moments = np.zeros(0, np.int64), np.zeros((0, 1 + 2 * len(hmms.floor)))
    for more_keys, more in work.runner.map("tree statistics", partial(_context_moments, hmms), shards):
        flat, moments = _merge(np.concatenate([flat, more_keys]), np.concatenate([moments, more]))
    keys = np.column_stack(np.unravel_index(flat, hmms.tying.shape))
    # One average frame in every sum gives a phone that never occurs a broad, finite Gaussian.
    average = moments.sum(axis=0) / moments[:, 0].sum()

    def pooled(index: Indices, size: int) -> Array:
        total = np.tile(average, (size, 1))
        np.add.at(total, index, moments)
        return total

    if questions is None:
        questions = derive_questions(pooled(keys[:, 1], len(hmms.tying)), hmms.floor)
    settings = recipe.hmm
    tying = grow_trees(keys, moments, questions, hmms.states, settings.distributions, settings.least_frames, hmms.floor)
    stay = np.zeros(tying.max() + 1, np.float32)
    stay[tying] = hmms.stay[hmms.tying]
    work.runner.log(f"trees: {len(stay)} distributions for the {len(keys)} triphone states seen")
    gaussians = _gaussians_of(pooled(tying.ravel()[flat], len(stay)), hmms.floor)
    return Hmms(hmms.analysis, gaussians, tying, stay, hmms.floor).to_arrays()
