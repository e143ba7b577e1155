"""`decode`, `generate`, `inspect` and `messages`: a Decoder that is given a whole bitstream at once."""

import warnings
from collections import Counter

from vocoder.arrays import Samples
from vocoder.decoder.decoder import Decoder, describe_missing
from vocoder.decoder.frames import SpeechFrames
from vocoder.decoder.inspection import Inspection
from vocoder.decoder.parser import Parsed
from vocoder.decoder.summary import MessageInspection
from vocoder.errors import MissingSpeechWarning
from vocoder.model.catalogue import ModelChoice
from vocoder.receive.find import Bitstream
from vocoder.voices.voice import VoiceChoice


def decode(
    data: Bitstream,
    *,
    model: ModelChoice | None = None,
    voice: VoiceChoice | None = None,
    speed: float = 1.0,
    synthesis: str = "mlsa",
    strict: bool = False,
) -> tuple[Samples, int]:
    """Return mono float32 samples, with the length and timing of the recording, and their rate: 16000.

    A shipped model is found by the id in the stream; `model` names any other. What survives of a damaged stream is
    returned with a MissingSpeechWarning. It is an error if nothing does, or with `strict`.

    `speed`, from 0.25 to 4, divides the length and keeps the pitch. `voice` is the speaker's own, from `enroll`, or its
    file. `synthesis="units"` speaks with that voice's recorded frames in place of the MLSA filter.
    """
    decoder = _fed(Decoder(model=model, voice=voice, speed=speed, synthesis=synthesis, strict=strict, wait=None), data)
    samples = decoder.samples()
    _warn_of_gaps(decoder)
    return samples, decoder.sample_rate


def generate(
    data: Bitstream, *, model: ModelChoice | None = None, adaptation: bool = True, dynamic_features: bool = True
) -> SpeechFrames:
    """Return the frames that `decode` would speak, with their phonemes, states, transfer vectors and means.

    `adaptation=False` leaves out the voice and the transfer vectors, so the model's average speaker talks.
    `dynamic_features=False` takes the static means as they are, in place of MLPG's trajectory. Lost packets become
    silent frames, with a MissingSpeechWarning.
    """
    decoder = _fed(Decoder(model=model, wait=None), data)
    _warn_of_gaps(decoder)
    return decoder.frames(adaptation=adaptation, dynamic_features=dynamic_features)


def inspect(data: Bitstream, *, model: ModelChoice | None = None) -> Inspection:
    """Return a bitstream's note, its phonemes with their times, its pitch, its bits by field, and what is missing."""
    return _fed(Decoder(model=model, wait=None), data).inspection()


def messages(data: Bitstream, *, model: ModelChoice | None = None) -> list[MessageInspection]:
    """Return what `inspect` would for each message of a bitstream, with that message's packets as `data`.

    Loss that belongs to none of them is told in a MissingSpeechWarning.
    """
    decoder = _fed(Decoder(model=model, wait=None), data)
    found = decoder.messages()
    if others := Counter(decoder.missing) - Counter(gap for message in found for gap in message.missing):
        warnings.warn(describe_missing(list(others.elements())), MissingSpeechWarning, stacklevel=2)
    return found


def parsed(data: Bitstream, model: ModelChoice | None) -> tuple[list[Parsed], Inspection]:
    """Return the contents of each packet that can be played, and what `inspect` would."""
    decoder = _fed(Decoder(model=model, wait=None), data)
    return list(decoder._queue), decoder.inspection()


def _warn_of_gaps(decoder: Decoder) -> None:
    if decoder.missing:
        warnings.warn(describe_missing(decoder.missing), MissingSpeechWarning, stacklevel=3)


def _fed(decoder: Decoder, data: Bitstream) -> Decoder:
    decoder.feed(data)
    decoder.finish()
    return decoder
