"""The tables of durations, pitch, voices and transfer vectors: code speech, count its symbols, and repeat."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.recogniser import Recogniser
from vocoder.encoder.span_quantiser import SpanSettings, quantised, transfer_search
from vocoder.model.model import Model
from vocoder.payload.channels import Counter
from vocoder.payload.syntax import FRESH
from vocoder.payload.tables import frequencies
from vocoder.quantize import pitch, scalar
from vocoder.training.hmm.hmms import some_shards
from vocoder.training.jobs.store import Arrays, Shard
from vocoder.training.jobs.work import Work
from vocoder.training.recipe import Recipe

_ACTIVITIES = 5  # contexts of a learned transfer symbol
_QUALITIES_EACH = 4  # at which each span is coded
_LAMBDA = 0.1  # in the middle of the range that rate control uses
_PRIOR_COUNT = 12.0


def _priors(recipe: Recipe, phones: int) -> Arrays:
    """Return each table's shape, filled with probabilities that let the first pass run."""
    codec = recipe.codec
    qualities, stages = len(codec.qualities), codec.stages
    sizes = np.array([len(q.durations) for q in codec.qualities])[:, None, None]
    steps = np.array([q.pitch_step for q in codec.qualities] * (codec.pitch_rows // qualities))[:, None]
    signed = np.abs(scalar.unzigzag(np.arange(scalar.SYMBOLS)))
    jumps = np.abs(scalar.unzigzag(np.arange(2 * pitch.levels(int(steps.min())) + 1)))
    transfer = (
        np.ones((1, 1 << recipe.codebooks.bits)) if recipe.codebooks else np.tile(np.exp(-signed), (_ACTIVITIES, 1))
    )
    return {
        "duration": np.repeat(1.0 * (np.arange(sizes.max() + 1) <= sizes), phones, axis=1),
        "shape": np.ones((phones, 1 << max(recipe.tables.shape_bits, 1))),
        "place": np.tile([0.6, 0.4], (codec.pitch_rows, phones, 1)),
        "jump": np.exp(-jumps * steps / 12),
        "voice": np.tile(np.exp(-signed / 3), (len(codec.voice_sizes), max(codec.voice_sizes), 1)),
        "transfer": np.tile(transfer, (qualities, stages, 1, 1)),
    }


def first_tables(recipe: Recipe, phones: int) -> Arrays:
    return {f"{name}_table": frequencies(prior) for name, prior in _priors(recipe, phones).items()}


def _recognised(model: Model, shard: Shard) -> Iterator[RecognisedSpan]:
    for audio in shard.load("audio"):
        recogniser = Recogniser(model)
        yield from (s for s in [*recogniser.push(audio.astype(np.float32)), *recogniser.flush()] if s.outline.phones)


def _count(model: Model, shard: Shard) -> Arrays:
    counter, codec = Counter(model.syntax.tables), model.codec
    rng, spent = np.random.default_rng(zlib.crc32(shard.folder.name.encode())), np.zeros((2, len(codec.qualities)))
    voices = np.zeros_like(counter.counts["voice"])
    for recognised in _recognised(model, shard):
        loudness = recognised.loudness(codec)
        voice = model.acoustic_model.measure_voice([recognised.outline], recognised.normalised(loudness))
        choices = [
            SpanSettings(loudness, rung, model.acoustic_model.quantise_voice(voice, rung))
            for rung in range(len(voices))
        ]
        for settings in choices:
            voices[settings.voice_quality, range(len(settings.voice)), settings.voice] += 1
        for quality in rng.permutation(len(codec.qualities))[:_QUALITIES_EACH].tolist():
            settings = choices[max(len(choices) // 2, min(quality, len(choices) - 1))]
            span, features = quantised(model, recognised, settings, quality)
            counter.bits.clear()
            model.syntax.span(
                counter, replace(span, transfer=transfer_search(model, span, features)(_LAMBDA)[0]), FRESH, False
            )
            spent[:, quality] += sum(counter.bits.values()) - counter.bits["voice"], recognised.spoken_ticks
    return counter.counts | {"voice": voices, "spent": spent}


def count_tables(work: Work, recipe: Recipe, model: Model) -> Arrays:
    """Return better tables than the model's, and `rates`: the bits that a spoken tick took at each quality."""
    shards = some_shards(work.shards, recipe.tables.shards)
    counts, tables = work.runner.sum("counting symbols", partial(_count, model), shards), {}
    for name, prior in _priors(recipe, len(model.phones)).items():
        prior = prior / prior.sum(axis=-1, keepdims=True)
        if name in ("duration", "place") or (name == "transfer" and not recipe.codebooks):
            # A rare context is smoothed toward the others.
            pooled = counts[name].sum(axis=-2, keepdims=True) + _PRIOR_COUNT * prior
            prior = pooled / pooled.sum(axis=-1, keepdims=True)
        weight = 3 * prior.shape[-1] if name == "transfer" and recipe.codebooks else _PRIOR_COUNT
        tables[f"{name}_table"] = frequencies(counts[name] + weight * prior)
    bits, ticks = counts["spent"]
    return tables | {"rates": np.maximum.accumulate(bits / np.maximum(ticks, 1))}
