"""From transcripts to tied triphones: flat start, monophones, trees, triphones, and the final alignment."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vocoder.arrays import Array
from vocoder.dsp.analysis import AnalysisSettings
from vocoder.errors import CorpusError
from vocoder.hmm.gaussians import Gaussians, moments_of
from vocoder.hmm.tying import monophone_table
from vocoder.message import PAUSE
from vocoder.training.corpus.features import observations
from vocoder.training.hmm.baum_welch import (
    Hmms,
    accumulate,
    accumulate_aligned,
    add_component,
    re_estimate,
    store_alignment,
)
from vocoder.training.hmm.triphones import context_moments, tie
from vocoder.training.jobs.store import Arrays, Shard
from vocoder.training.jobs.work import Work
from vocoder.training.recipe import Recipe

_QUIETEST = 0.1  # the share of each utterance's frames from which the pause model starts


def some_shards(shards: Sequence[Shard], count: int) -> Sequence[Shard]:
    """Return this many of the shards, evenly spread; with 0, all."""
    return (
        [shards[i] for i in np.linspace(0, len(shards) - 1, count).astype(int)] if 0 < count < len(shards) else shards
    )


def _transcribed(work: Work) -> list[Shard]:
    return [shard for shard in work.shards if any(utterance.text for utterance in shard.utterances)]


def _iterate(work: Work, name: str, hmms: Hmms, gather: Callable[[Shard], Arrays], shards: Sequence[Shard]) -> Hmms:
    def run() -> Arrays:
        statistics = work.runner.sum(name, gather, shards)
        if not (frames := statistics["moments"][..., 0].sum()):
            raise CorpusError("No recording is long enough for its transcript. Check the manifests' text.")
        work.runner.log(f"{name}: log likelihood {statistics['likelihood'] / frames:.3f} a frame")
        return re_estimate(hmms, statistics).to_arrays()

    return Hmms.from_arrays(hmms.analysis, work.remembered(f"hmm/{name}", run))


def train_monophones(work: Work, recipe: Recipe, phones: int) -> Hmms:
    """Train from a flat start, and write the column `monophone-states` of every shard."""
    shards = some_shards(_transcribed(work), recipe.hmm.monophone_shards)
    flat = work.remembered("hmm/flat", partial(_flat_start, work, shards, recipe, phones))
    hmms, column = Hmms.from_arrays(recipe.codec.analysis, flat), "monophone-states"
    for iteration in range(recipe.hmm.monophone_iterations):
        hmms = _iterate(work, f"monophones-{iteration + 1}", hmms, partial(accumulate, hmms, False), shards)
    work.runner.each("aligning", partial(store_alignment, hmms, False, column), work.shards, column)
    return hmms


def _add_mixtures(work: Work, recipe: Recipe, hmms: Hmms) -> Hmms:
    shards, settings, column = _transcribed(work), recipe.hmm, "triphone-states"

    def align() -> Arrays:
        list(work.runner.map("aligning", partial(store_alignment, hmms, True, column), shards))
        return {}

    if settings.mixtures > 1 and not settings.realign_mixtures:
        work.remembered(f"hmm/{column}", align)
    for components in range(2, settings.mixtures + 1):
        hmms = add_component(hmms)
        for iteration in range(settings.mixture_iterations):
            gather = (
                partial(accumulate, hmms, True)
                if settings.realign_mixtures
                else partial(accumulate_aligned, hmms, column)
            )
            hmms = _iterate(work, f"mixtures-{components}-{iteration + 1}", hmms, gather, shards)
    return hmms


def train_hmms(work: Work, recipe: Recipe, phones: int, questions: Array | None) -> Hmms:
    """Train on the shards with transcripts, and write the column `aligned` of every shard."""
    monophones, shards = train_monophones(work, recipe, phones), _transcribed(work)

    def tied() -> Arrays:
        keys, moments = context_moments(work, monophones, shards)
        hmms = tie(monophones, keys, moments, questions, recipe.hmm)
        means, variances = len(hmms.gaussians.means), len(hmms.gaussians.variances)
        work.runner.log(f"trees: {means} means and {variances} variances for the {len(keys)} triphone states seen")
        return hmms.to_arrays()

    hmms = Hmms.from_arrays(recipe.codec.analysis, work.remembered("hmm/tied", tied))
    for iteration in range(recipe.hmm.triphone_iterations):
        hmms = _iterate(work, f"triphones-{iteration + 1}", hmms, partial(accumulate, hmms, True), shards)
    hmms = _add_mixtures(work, recipe, hmms)
    work.runner.each("aligning", partial(store_alignment, hmms, True, "aligned"), work.shards, "aligned")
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
