"""Options and data as they travel, for requests and streams alike."""

import io
import os
from pathlib import PurePath
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from vocoder import audio
from vocoder.audio import Samples
from vocoder.errors import AudioError, OptionError, TextError
from vocoder.options import EncodeOptions
from vocoder.receive.find import Bitstream, inputs_of

Recording = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | ArrayLike | tuple[ArrayLike, int]
Options = dict[str, Any]


def for_encoding(options: Options) -> tuple[Options, dict[str, str]]:
    """Return the query, and the texts to send in the form. Bad options are refused here, before any upload."""
    query = {name: value for name, value in options.items() if value is not None}
    EncodeOptions(**{name: query[name] for name in query.keys() & EncodeOptions.__annotations__})
    texts = {
        name: query.pop(name) for name in ("transcript", "caption") if query.get(name) not in (None, "", True, False)
    }
    return query, {name: as_text(text, name) for name, text in texts.items()}


def as_text(text: str, name: str) -> str:
    if not isinstance(text, str):
        raise TextError(f"The {name} must be a string, not {type(text).__name__}. Decode it first.")
    return text.encode(errors="replace").decode()  # UTF-8 cannot hold half of a surrogate pair


def as_bytes(data: Bitstream) -> bytes:
    return b"".join(inputs_of(data))


def as_file(source: Any, rate: int | None) -> tuple[bytes, str]:
    """Return the bytes to upload for a `Recording`, and its file's name if that has a suffix."""
    if rate is None and isinstance(source, tuple) and len(source) == 2:
        source, rate = source
    is_file = isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(source, "read")
    if is_file != (rate is None):
        raise OptionError(
            "Give a path, bytes or a binary file alone, or samples with their `rate`. Bare PCM takes `raw=RATE`."
        )
    if rate is not None:
        return _wav(audio.to_mono_float(source), audio.check_rate(rate)), ""
    path = PurePath(source if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "")))
    return _read(source), as_text(path.name, "name") if path.suffix else ""


def from_pcm(pcm: bytes) -> Samples:
    return np.frombuffer(pcm, "<i2").astype(np.float32) / np.float32(32768)


def _read(source: Any) -> bytes:
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                return file.read()
        content = source.read() if hasattr(source, "read") else source
    except (OSError, ValueError) as error:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the recording"
        cause = getattr(error, "strerror", error)
        raise AudioError(f"Cannot read {name}: {cause}. Check its name and mode.") from error
    if not isinstance(content, bytes | bytearray | memoryview):
        raise OptionError("A recording's file must be binary. Open it with mode 'rb'.")
    return bytes(content)


def _wav(samples: Samples, rate: int) -> bytes:
    """Return a lossless WAV, so the service gets the samples that the library would: 16-bit if exact, else float."""
    import soundfile

    if np.array_equal(from_pcm(audio.pcm_bytes(samples)), samples):
        return audio.wav_bytes(samples, rate)
    file = io.BytesIO()
    soundfile.write(file, samples, rate, "FLOAT", format="WAV")
    return file.getvalue()
