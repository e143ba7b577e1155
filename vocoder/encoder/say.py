"""From text to speech, or to a bitstream that any decoder speaks."""

import warnings

import numpy as np

from vocoder.arrays import Samples
from vocoder.blas import one_blas_thread
from vocoder.decoder.span_synthesizer import speak_message
from vocoder.encoder.captions import gave_way, tidied
from vocoder.encoder.message_packing import MessagePacker
from vocoder.encoder.scripted import ScriptSource
from vocoder.encoder.words.englishness import foreign_sentence
from vocoder.errors import OptionError, VocoderWarning
from vocoder.message import MAX_SPAN_TICKS, SAMPLE_RATE, Message
from vocoder.model.catalogue import ModelChoice
from vocoder.model.model import Model
from vocoder.options import FASTEST, SLOWEST, EncodeOptions, check_number
from vocoder.tts.composing import compose
from vocoder.tts.search import searching
from vocoder.voices.voice import Voice, VoiceChoice, model_and_voice

_USUAL_PITCH_UNITS = 50  # 113 Hz


def _source(
    text: str, model: Model, voice: Voice | None, speed: float, search: bool, shortest_ticks: int = 1
) -> ScriptSource:
    check_number("`speed`", speed, SLOWEST, FASTEST)
    if search not in (False, True):
        raise OptionError(f"`search` must be True or False, not {search!r:.40}.")
    speaking, median = searching(model) if search else model, voice.pitch_units if voice else _USUAL_PITCH_UNITS
    script = compose(text, model, float(speed), median, shortest_ticks)
    if sentence := foreign_sentence(text):
        warnings.warn(
            f"Text to speech speaks English only, and {sentence[:60]!r} seems to be in another language. It was "
            "pronounced as English, and may not be understood. Record it, and encode the recording.",
            VocoderWarning,
            stacklevel=3,
        )
    return ScriptSource(speaking, script, voice, tidied(text).strip())


def speak(
    text: str,
    *,
    model: ModelChoice | None = None,
    voice: VoiceChoice | None = None,
    speed: float = 1.0,
    synthesis: str = "mlsa",
    search: bool = False,
) -> tuple[Samples, int]:
    """Return an English text as mono float32 samples, and their rate: 16000.

    Nothing is quantised on the way. `synthesis` is as for `decode`, and the other keywords are as for `say`.
    """
    source = _source(text, *model_and_voice(model, voice), speed, search)
    message = Message(tuple(source.outlines(MAX_SPAN_TICKS)))
    return np.concatenate(list(speak_message(source.model, message, source.voice, synthesis))), SAMPLE_RATE


def say(
    text: str,
    *,
    model: ModelChoice | None = None,
    voice: VoiceChoice | None = None,
    speed: float = 1.0,
    search: bool = False,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    packet_size: int | None = None,
    link: str | None = None,
    fec: float | None = None,
    as_text: bool = False,
    site: str | None = None,
    caption: bool | str = True,
    sender: str | None = None,
    serial: int | None = None,
    receipt: bool = False,
) -> bytes:
    """Return the bitstream of an English text, of at most 5000 characters, which `decode` speaks.

    `voice` is one from `enroll`, or its file; with no `model`, the voice's own is used. `speed`, from 0.25 to 4,
    divides the length and keeps the pitch. `search` looks for the likeliest states and Gaussians of a classic model.
    The other keywords are those of `encode`, with `as_text` for its `text`. The text itself is the automatic caption.

    Raises TextError if the text, or any word in it, cannot be spoken. Warns if a sentence is not English.
    """
    options = EncodeOptions(
        bitrate,
        max_bytes,
        packet_size,
        link,
        fec or 0,
        as_text,
        caption=caption,
        sender=sender,
        serial=serial,
        receipt=receipt,
        site=site,
    )
    loaded, speaker = model_and_voice(model, voice)
    # A shorter phone might be left out, since some quality has no duration for it.
    shortest_ticks = max(quality.durations[0] for quality in loaded.codec.qualities)
    source = _source(text, loaded, speaker, speed, search, shortest_ticks)
    with one_blas_thread():
        message = MessagePacker(loaded, options, source).pack()
    if message.caption_gave_way:
        warnings.warn(gave_way(options), stacklevel=2)
    return b"".join(message.packets)
