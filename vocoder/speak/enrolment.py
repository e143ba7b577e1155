"""Enrolment: from a speaker's recordings, with no transcript, to a `Voice`."""

from typing import Any

import numpy as np

from vocoder.audio.read import read_audio
from vocoder.audio.resample import resample
from vocoder.audio.samples import to_mono_float
from vocoder.codec.listener import Listener
from vocoder.errors import AudioError
from vocoder.message import SAMPLE_RATE
from vocoder.model.catalogue import DEFAULT, ModelChoice, load_model
from vocoder.model.voice import Voice
from vocoder.quantize import pitch


def enroll(recordings: Any, *, model: ModelChoice | None = None, units: bool = False) -> Voice:
    """Return the voice of one speaker's recordings."""
    loaded, stretches = load_model(DEFAULT if model is None else model), []
    for recording in recordings if isinstance(recordings, list) else [recordings]:
        samples, rate = recording if isinstance(recording, tuple) else read_audio(recording)
        listener = Listener(loaded)
        heard = [*listener.push(resample(to_mono_float(samples), rate, SAMPLE_RATE)), *listener.flush()]
        stretches += [stretch for stretch in heard if stretch.outline.phones]
    if not stretches:
        raise AudioError("There is no speech to enroll. Give half a minute of it.")
    each = [stretch.normalised(stretch.loudness(loaded.codec)) for stretch in stretches]
    features = sum(each[1:], each[0])
    vector = loaded.voice_model.measure_voice([stretch.outline for stretch in stretches], features)
    median = np.median(pitch.to_units(features.f0_hz[features.f0_hz > 0]))
    return Voice(loaded.fingerprint, {"vector": vector, "pitch_units": np.array([median], np.float32)})
