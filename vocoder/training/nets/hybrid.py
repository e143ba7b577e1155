"""The stages of a model with nets: train each, and export it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import torch

from vocoder.model.model import Model
from vocoder.model.settings import CodecSettings
from vocoder.nets.inputs import PLAN_SIZE
from vocoder.nets.logmel import BANDS
from vocoder.nets.scorer import CONTEXT_TICKS
from vocoder.training.corpus.augment import Surroundings
from vocoder.training.jobs.ranks import together
from vocoder.training.jobs.store import Arrays
from vocoder.training.jobs.work import Work, stored_in
from vocoder.training.nets import export
from vocoder.training.nets.acoustic import train_acoustic_model
from vocoder.training.nets.acoustic_nets import AcousticNets
from vocoder.training.nets.draws import state_shares
from vocoder.training.nets.recognition import shards_to_recognise, store_recognition
from vocoder.training.nets.scorer import Scorer, train_scorer
from vocoder.training.recipe import Recipe


def scorer_arrays(net: Scorer) -> Arrays:
    layers, heads, width = shape = (len(net.layers), net.heads, net.output.in_features // net.heads)
    inputs = {
        "mel": torch.zeros(1, CONTEXT_TICKS + 40, BANDS),
        "positions": torch.arange(20)[None],
        "cache": torch.zeros(1, 2 * layers, heads, 6, width),
    }
    return {"scorer_net": export.in_8_bits(net, **inputs), "cache_shape": np.array(shape, np.int64)}


def acoustic_arrays(model: AcousticNets, codec: CodecSettings) -> Arrays:
    ticks = 4 * codec.qualities[0].segment_ticks
    phones, plan = torch.zeros(1, ticks, dtype=torch.long), torch.zeros(1, ticks, PLAN_SIZE)
    heard, frames = torch.zeros(1, ticks, len(model.voice.centre)), torch.zeros(1, ticks // 2, dtype=torch.long)
    for net in (model.transfer, model.means):
        net.phone = net.phone.merged()  # type: ignore[assignment]
    with torch.no_grad():
        voice, gains = model.voice(phones, heard), model.transfer_quantiser.gains()
        transfer, voices = torch.zeros(1, ticks // 2, gains.shape[1]), voice[:, None].repeat(1, ticks // 2, 1)
        return {
            "voice_net": export.in_float(model.voice, phones=phones, heard=heard),
            "transfer_net": export.in_8_bits(
                model.transfer, phones=phones, plan=plan, heard=heard, voice=voice, quality=frames[0, :1]
            ),
            "means_net": export.in_float(
                model.means,
                phones=phones,
                plan=plan,
                transfer=transfer,
                slots=frames,
                voice=voices,
                quality=frames.clone(),
            ),
            "voice_gains": model.voice_quantiser.gains().numpy(),
            "transfer_gains": gains.numpy(),
            "transfer_predictor": model.transfer_quantiser.predictor().numpy(),
        }


def state_arrays(work: Work, count: int) -> Arrays:
    frames, visits = state_shares(work.shards, count)
    values = {"log_priors": np.log(frames / frames.sum()), "stay": np.clip(1 - visits / frames, 0.05, 0.98)}
    return {name: value.astype(np.float32) for name, value in values.items()}


def add_scorer(
    work: Work, recipe: Recipe, model: Model, rests_on: Sequence[object], surroundings: Surroundings
) -> tuple[str, Model]:
    """Return a digest of the stage, and the model with all that recognition needs."""
    digest = work.stage("scorer", rests_on, recipe.scorer)
    fit_scorer = partial(train_scorer, recipe=recipe, phones=model.phones, surroundings=surroundings)
    work.remembered("scorer/graph", lambda: scorer_arrays(together(work, fit_scorer)))
    states = state_arrays(work, len(model.phones) * model.codec.states)
    return digest, replace(
        model,
        encoder_arrays={**model.encoder_arrays, **states},
        scorer_arrays=partial(stored_in, work.folder, "scorer/graph"),
    )


def add_nets(work: Work, recipe: Recipe, model: Model, inputs: str, surroundings: Surroundings) -> tuple[str, Model]:
    """Return a digest of the stages, and the model with its nets. They are trained again when `inputs` changes."""
    assert recipe.voice
    torch.set_flush_denormal(True)
    start = model
    scored, model = add_scorer(work, recipe, model, (inputs, surroundings), surroundings)
    every_nth = recipe.voice.recognise_every_nth_shard
    recognised = work.stage("recognition", scored, every_nth, recipe.keep_decoder, columns=["degraded", "recognised"])
    # The earlier scorer has not learned these recordings, so it errs on them as a scorer does on new speech.
    erring = start if recipe.keep_decoder else model
    shards = shards_to_recognise(work.shards, every_nth)
    work.runner.each("recognising", partial(store_recognition, erring, surroundings), shards, "recognised")

    codec = recipe.codec
    ladder = (codec.qualities, codec.voice_sizes, codec.languages, recipe.encoder.pitch_lambdas)
    digests = [work.stage(name, recognised, recipe.voice, ladder) for name in ("critic", "voice")]
    fit = partial(train_acoustic_model, recipe=recipe, phones=model.phones, voiced=model.syntax.voiced)
    arrays = work.remembered("voice/graphs", lambda: acoustic_arrays(together(work, fit), codec))
    encoder = {name: arrays.pop(name) for name in ("voice_net", "transfer_net")}
    if recipe.keep_decoder:
        arrays, encoder = {}, {"transfer_net": encoder["transfer_net"]}
    return "".join(digests), replace(
        model, arrays={**model.arrays, **arrays}, encoder_arrays={**model.encoder_arrays, **encoder}
    )
