"""The panel of judges. Each is a plain function, which loads its model the first time that it is called."""

from collections.abc import Callable
from dataclasses import dataclass

from vocoder.evaluation.cache import Cache, cache_folder
from vocoder.evaluation.distortion import mel_cepstral_distortion, stoi
from vocoder.evaluation.dnsmos import dnsmos
from vocoder.evaluation.recognisers import normalise, wav2vec2_transcript, whisper_transcript
from vocoder.evaluation.signals import Float32Array
from vocoder.evaluation.voice import voice_embedding


@dataclass(frozen=True)
class Judges:
    """Functions of 16 kHz speech. A last string is the language; of two signals, the first is the original."""

    whisper: Callable[[Float32Array, str], str]
    wav2vec2: Callable[[Float32Array], str]
    normalise: Callable[[str, str], str]
    voice: Callable[[Float32Array], list[float] | None]
    dnsmos: Callable[[Float32Array], float]
    stoi: Callable[[Float32Array, Float32Array], float | None]
    mcd: Callable[[Float32Array, Float32Array], float | None]


def standard_judges() -> Judges:
    """Return the real judges behind the cache. Raise a judge's version with any change that can move its verdict."""
    cache = Cache(cache_folder() / "verdicts")
    return Judges(
        whisper=cache.wrap("whisper-small", 1, whisper_transcript),
        wav2vec2=cache.wrap("wav2vec2-base-960h", 1, wav2vec2_transcript),
        normalise=cache.wrap("normaliser", 1, normalise),
        voice=cache.wrap("resemblyzer", 1, voice_embedding),
        dnsmos=cache.wrap("dnsmos", 1, dnsmos),
        stoi=cache.wrap("stoi", 1, stoi),
        mcd=cache.wrap("mcd", 1, mel_cepstral_distortion),
    )
