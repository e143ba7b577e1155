"""Read a recording as mono float32."""

import io

import soundfile

from vocoder.audio.samples import to_mono_float


def read_audio(source, *, raw=None, max_seconds=None):
    samples, rate = soundfile.read(io.BytesIO(source) if isinstance(source, bytes) else source, dtype="float32")
    return to_mono_float(samples), rate
