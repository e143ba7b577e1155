"""A phonetic speech codec for 100 to 600 bit/s. The names here are its whole public surface.

    samples, rate = vocoder.read_audio("note.m4a")
    data = vocoder.encode(samples, rate, max_bytes=200)
    samples, rate = vocoder.decode(data)

Each function is imported on first use, so that a thin client loads no compiled kernels.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vocoder.errors import (
    AudioError,
    BitstreamError,
    BudgetError,
    CorpusError,
    DamagedError,
    LimitError,
    MissingDependencyError,
    MissingSpeechError,
    MissingSpeechWarning,
    ModelError,
    NewerFormatError,
    NotABitstreamError,
    OptionError,
    OutputError,
    TextError,
    TruncatedAudioWarning,
    TruncatedError,
    VocoderError,
    VocoderWarning,
    VoiceError,
    WrongModelError,
)

if TYPE_CHECKING:
    from vocoder.bitstream.packets import packet_info, packets
    from vocoder.codec.decoder import Decoder, decode
    from vocoder.codec.encoder import Encoder, encode
    from vocoder.codec.inspector import inspect
    from vocoder.enrolment.enroll import enroll
    from vocoder.recordings import read_audio
    from vocoder.speak.say import say

_HOMES = {
    "Decoder": "codec.decoder",
    "Encoder": "codec.encoder",
    "decode": "codec.decoder",
    "encode": "codec.encoder",
    "enroll": "enrolment.enroll",
    "inspect": "codec.inspector",
    "packet_info": "bitstream.packets",
    "packets": "bitstream.packets",
    "read_audio": "recordings",
    "say": "speak.say",
}

__version__ = "1.0.0"
__all__ = [
    "AudioError",
    "BitstreamError",
    "BudgetError",
    "CorpusError",
    "DamagedError",
    "Decoder",
    "Encoder",
    "LimitError",
    "MissingDependencyError",
    "MissingSpeechError",
    "MissingSpeechWarning",
    "ModelError",
    "NewerFormatError",
    "NotABitstreamError",
    "OptionError",
    "OutputError",
    "TextError",
    "TruncatedAudioWarning",
    "TruncatedError",
    "VocoderError",
    "VocoderWarning",
    "VoiceError",
    "WrongModelError",
    "decode",
    "encode",
    "enroll",
    "inspect",
    "packet_info",
    "packets",
    "read_audio",
    "say",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'vocoder' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"vocoder.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
