"""From spans to 16 kHz samples, exactly as many as the spans last."""

from math import ceil

import numpy as np

from vocoder.arrays import Samples
from vocoder.audio.resample import Resampler
from vocoder.dsp.analysis import Features
from vocoder.dsp.limiter import CEILING
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES, Span
from vocoder.model.model import Model
from vocoder.model.voice import Voice
from vocoder.synthesis.pace import Pace
from vocoder.synthesis.trajectory import Trajectory
from vocoder.synthesis.waveform import Synthesizer

_FADE = np.linspace(0, 1, 64, dtype=np.float32)  # where sound meets digital silence


class Speaker:
    """Speaks spans that follow one another. The end always waits, since `flush` may trim it."""

    def __init__(self, model: Model, voice: Voice | None = None, speed: float = 1.0, synthesis: str = "mlsa") -> None:
        if voice:
            voice.check(model)
        self._pace, self._speed = Pace(model, speed), speed
        self._held = TICK_SAMPLES * (1 if speed == 1 else 1 + ceil(1 / speed))
        self._ticks = self._given = 0
        self._analysis, self._trajectory = model.codec.analysis, Trajectory(model)
        self._synthesizer: Synthesizer | None = None  # while there is sound
        self._resampler = Resampler(self._analysis.sample_rate, SAMPLE_RATE)
        self._waiting = np.zeros(0, np.float32)
        self._fade_in = _FADE

    def push(self, span: Span) -> Samples:
        self._ticks += span.ticks
        if span.phones:
            self._pace.plan(span)
            samples = [self._sound(self._trajectory.push(span))]
        else:
            samples = [self._end_sound(), np.zeros(self._pace.ticks(span) * TICK_SAMPLES, np.float32)]
        ready = np.concatenate([self._waiting, *samples])
        ready, self._waiting = ready[: -self._held], ready[-self._held :].copy()
        self._given += len(ready)
        return ready

    def flush(self, trim: int = 0) -> Samples:
        rest, self._waiting = np.concatenate([self._waiting, self._end_sound()]), self._waiting[:0]
        owed = round((self._ticks * TICK_SAMPLES - trim) / self._speed) - self._given
        self._given += len(rest)
        return rest[:owed]

    def _sound(self, frames: Features, last: bool = False) -> Samples:
        self._synthesizer = self._synthesizer or Synthesizer(self._analysis)
        samples = self._resampler.push(self._synthesizer.push(self._pace.push(frames, last)))
        if last:
            samples = np.concatenate(
                [samples, self._resampler.push(self._synthesizer.flush()), self._resampler.flush()]
            )
            samples[-len(_FADE) :] *= _FADE[: len(samples)][::-1]
        fade, self._fade_in = np.split(self._fade_in, [len(samples)])
        samples[: len(fade)] *= fade
        # Resampling can overshoot what the limiter allowed.
        return np.clip(samples, -CEILING, CEILING)

    def _end_sound(self) -> Samples:
        if self._synthesizer is None:
            return self._waiting[:0]
        samples = self._sound(self._trajectory.flush(), last=True)
        self._synthesizer, self._fade_in = None, _FADE
        return samples
