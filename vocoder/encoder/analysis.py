"""The encoder's first stage: from a recording to its frames, block by block."""

import numpy as np
from numpy.typing import ArrayLike

from vocoder.arrays import Samples
from vocoder.audio.resample import resample
from vocoder.audio.samples import to_mono_float
from vocoder.blas import one_blas_thread
from vocoder.decoder.frames import Break, SpeechFrames, frames_of
from vocoder.dsp import analysis
from vocoder.dsp.analysis import Features
from vocoder.dsp.windows import FILE_WINDOW, Windows
from vocoder.encoder.spikes import without_spikes
from vocoder.errors import AudioError
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES
from vocoder.model.catalogue import DEFAULT, ModelChoice, load_model
from vocoder.model.settings import CodecSettings

_MARGIN_TICKS = 24  # on each side of a block, for the pitch tracker


def analyse_block(samples: Samples, block: slice, codec: CodecSettings) -> tuple[Features, slice]:
    """Return the frames of a block of 16 kHz samples with a margin around it, and which of them are the block's."""
    start, stop, scale = block.start // TICK_SAMPLES, block.stop // TICK_SAMPLES, codec.frames_per_tick
    first = max(0, start - _MARGIN_TICKS)
    near = samples[first * TICK_SAMPLES : (stop + _MARGIN_TICKS) * TICK_SAMPLES]
    features = analysis.analyse(resample(near, SAMPLE_RATE, codec.analysis.sample_rate), codec.analysis)
    return features, slice((start - first) * scale, (stop - first) * scale)


@one_blas_thread()
def analyse(samples: ArrayLike, rate: int, *, model: ModelChoice | None = None) -> SpeechFrames:
    """Return a recording's mel-cepstra, F0 and periodicity, as the encoder of `model` finds them.

    Takes samples as `encode` does. The frames line up with those that `generate` gives for the recording's bitstream.
    """
    codec, mono = load_model(DEFAULT if model is None else model).codec, to_mono_float(samples)
    if not len(mono := resample(mono, rate, SAMPLE_RATE)):
        raise AudioError("There are no samples to analyse. Give a recording that holds some sound.")
    windows, trim, blocks = Windows(FILE_WINDOW, SAMPLE_RATE), -len(mono) % TICK_SAMPLES, []
    for window in [*windows.push(np.pad(mono, (0, trim))), *windows.flush()]:
        near, own = analyse_block(without_spikes(window.samples), window.block, codec)
        blocks.append(near[own])
    features = sum(blocks[1:], blocks[0])
    return frames_of(features, codec.analysis, [Break(len(features), trim)])
