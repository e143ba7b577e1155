"""From text to speech, or to a bitstream that any decoder speaks."""

from typing import Any

import numpy as np

from vocoder.arrays import Samples
from vocoder.errors import TextError
from vocoder.lexicon.dictionary import look_up, without_stress
from vocoder.lexicon.lexicon import words_of
from vocoder.message import MAX_SPAN_TICKS, SAMPLE_RATE
from vocoder.model.catalogue import DEFAULT, ModelChoice, load_model
from vocoder.model.model import Model
from vocoder.options import EncodeOptions
from vocoder.speak.script import Script
from vocoder.speak.sending import send
from vocoder.synthesis.speaker import Speaker


def _script(text: str, model: Model, speed: float) -> Script:
    said = [p for word in words_of(text) for known in look_up(word)[:1] for p in known]
    if not said:
        raise TextError("The text holds nothing to say. Give some English words.")
    phones = np.array([0, *(model.phones.index(without_stress(p)) for p in said), 0])
    durations = np.maximum(np.rint(np.where(phones, model.arrays["duration_means"][phones], 15) / speed), 4).astype(int)
    vowels = np.flatnonzero(model.arrays["voiced"])
    return Script(phones, durations, vowels, np.cumsum(durations), np.linspace(56, 44, durations.sum(), dtype="f"))


def speak(
    text: str,
    *,
    model: ModelChoice | None = None,
    voice: Any = None,
    speed: float = 1.0,
    synthesis: str = "mlsa",
    search: bool = False,
) -> tuple[Samples, int]:
    loaded = load_model(DEFAULT if model is None else model)
    speaker = Speaker(loaded)
    spans = _script(text, loaded, speed).spans(MAX_SPAN_TICKS, 0, ())
    return np.concatenate([*map(speaker.push, spans), speaker.flush()]), SAMPLE_RATE


def say(
    text: str,
    *,
    model: ModelChoice | None = None,
    voice: Any = None,
    speed: float = 1.0,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    packet_size: int | None = None,
    link: str | None = None,
    fec: float | None = None,
    as_text: bool = False,
) -> bytes:
    options = EncodeOptions(bitrate, max_bytes, packet_size, link, fec or 0, as_text)
    loaded = load_model(DEFAULT if model is None else model)
    script = _script(text, loaded, speed)
    return send(loaded, loaded, options, lambda longest: script.spans(longest, 0, ()), script.ticks)
