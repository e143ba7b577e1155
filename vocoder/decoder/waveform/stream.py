"""From frames and digital silence to 16 kHz samples: the decoder's last stage, which `synthesize` also runs."""

from collections.abc import Callable

import numpy as np

from vocoder.arrays import Samples
from vocoder.audio import Resampler
from vocoder.decoder.waveform.synthesis import Synthesizer
from vocoder.dsp.analysis import Features
from vocoder.dsp.limiter import CEILING
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES

_FADE = np.linspace(0, 1, 64, dtype=np.float32)  # where sound meets digital silence


def faded_out(samples: Samples) -> Samples:
    """For live speech before a lost packet: a sound that is cut off would be heard as a plosive that nobody spoke."""
    return samples * np.linspace(1, 0, len(samples), dtype=np.float32)


class SampleStream:
    """Speaks one unbroken run of frames. The last `held` samples always wait, since `flush` may trim them."""

    def __init__(self, new_synthesizer: Callable[[], Synthesizer], held: int = TICK_SAMPLES) -> None:
        self._new_synthesizer, self._held = new_synthesizer, held
        self._sound: _Sound | None = None  # None in digital silence
        self._waiting = np.zeros(0, np.float32)
        self._given = 0

    @property
    def synthesizer(self) -> Synthesizer:
        """The one that will speak the next frames."""
        return self._sounding().synthesizer

    def speak(self, frames: Features) -> Samples:
        return self._ready(self._sounding().push(frames))

    def pause(self, last_frames: Features, samples: int) -> Samples:
        """End the sound with these frames, and add so many samples of digital silence."""
        return self._ready(self._end_sound(last_frames), np.zeros(samples, np.float32))

    def flush(self, last_frames: Features, total: int) -> Samples:
        """End the run with these frames, cut so that it has `total` samples in all."""
        return np.concatenate([self._waiting, self._end_sound(last_frames)])[: max(total - self._given, 0)]

    def _sounding(self) -> "_Sound":
        self._sound = self._sound or _Sound(self._new_synthesizer())
        return self._sound

    def _end_sound(self, last_frames: Features) -> Samples:
        if self._sound is None and not len(last_frames):
            return self._waiting[:0]
        samples, self._sound = self._sounding().push(last_frames, last=True), None
        return samples

    def _ready(self, *samples: Samples) -> Samples:
        ready = np.concatenate([self._waiting, *samples])
        ready, self._waiting = ready[: -self._held], ready[-self._held :].copy()
        self._given += len(ready)
        return ready


class _Sound:
    """The speech between two digital silences: resampled to 16 kHz, and faded in and out."""

    def __init__(self, synthesizer: Synthesizer) -> None:
        self.synthesizer, self._resampler = synthesizer, Resampler(synthesizer.sample_rate, SAMPLE_RATE)
        self._fade_in = _FADE

    def push(self, frames: Features, last: bool = False) -> Samples:
        samples = self._resampler.push(self.synthesizer.push(frames))
        if last:
            samples = np.concatenate([samples, self._resampler.push(self.synthesizer.flush()), self._resampler.flush()])
            samples[-len(_FADE) :] *= _FADE[: len(samples)][::-1]
        fade, self._fade_in = np.split(self._fade_in, [len(samples)])
        samples[: len(fade)] *= fade
        # Resampling can overshoot what the limiter allowed.
        return np.clip(samples, -CEILING, CEILING)
