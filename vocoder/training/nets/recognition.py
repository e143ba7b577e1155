"""The scorer's own errors, for the acoustic model to learn to mend, and its labels for speech that has no text."""

import zlib
from collections.abc import Sequence

import numpy as np

from vocoder.encoder.recogniser import Recogniser
from vocoder.model.model import Model
from vocoder.model.timeline import even_states
from vocoder.training.corpus.augment import Surroundings, degrade
from vocoder.training.jobs.store import Shard

_DEGRADED_SHARE = 0.55  # a scorer that has learned these very recordings errs on them only when they are degraded


def shards_to_recognise(shards: Sequence[Shard], every_nth: int) -> list[Shard]:
    """Return so many of the shards, and all that are mostly without transcripts."""
    return [
        shard
        for number, shard in enumerate(shards)
        if number % every_nth == 0 or np.median(shard.lengths("aligned")) == 0
    ]


def store_recognition(model: Model, surroundings: Surroundings, shard: Shard) -> None:
    """Write what the encoder makes of each recording: the states that it `recognised`.

    Most are first put in a room, in noise or over a link, and `degraded` holds their features.
    """
    rng, states = np.random.default_rng(zlib.crc32(shard.folder.name.encode())), model.codec.states
    degraded, recognised = [], []
    for audio, aligned in zip(shard.load("audio"), shard.load("aligned"), strict=True):
        samples, recogniser = audio.astype(np.float32), Recogniser(model)
        if spoiled := bool(len(aligned)) and rng.random() < _DEGRADED_SHARE:
            samples = degrade(samples, float(samples.std()), surroundings, rng, colour_db=0)
        spans = [*recogniser.push(samples), *recogniser.flush()]
        heard = sum((span.features for span in spans[1:]), spans[0].features)
        degraded.append(np.column_stack([heard.mcep, heard.f0_hz, heard.periodicity])[: len(heard) * spoiled])
        recognised.append(np.concatenate([even_states(span.outline, states) for span in spans]).astype(np.int16))
    shard.save("degraded", degraded)
    shard.save("recognised", recognised)
