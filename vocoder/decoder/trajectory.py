"""From spans to frames: the adapted means, MLPG over a window, the postfilter or a voice, and the level."""

from dataclasses import replace

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.dsp.analysis import Features
from vocoder.dsp.postfilter import sharpen
from vocoder.message import PITCH_VALUES, Span
from vocoder.model.generation import GeneratedFrames, generate
from vocoder.model.model import Model
from vocoder.model.protocols import Prediction
from vocoder.model.timeline import joined, spoken
from vocoder.quantize import level, pitch
from vocoder.voices.adaptation import Adaptation

HOLD_TICKS = 16  # look-ahead, to smooth the join between spans
STANDALONE_HOLD_TICKS = 6  # in live packets that stand alone, where delay counts for more
_BEHIND_TICKS = 60  # of frames already output, generated again as context for the nets and MLPG
_MOST_LOG_POWER = 4.0  # 17 dB over the span's loudness
_NEPERS_PER_DB = np.log(10) / 20
_MOST_CORRECTION_DB = 5.0
_POWER_MEMORY_TICKS = 300  # a shorter span, such as a live one, shares its mean power with those before it


class Trajectory:
    """Generates frames for consecutive spoken spans, in overlapping windows."""

    def __init__(self, model: Model, adaptation: Adaptation | None = None, standalone: bool = False) -> None:
        self._hold_ticks = STANDALONE_HOLD_TICKS if standalone else HOLD_TICKS
        self._model, self._codec, self._adaptation = model, model.codec, adaptation
        self._spans: list[Span] = []
        self._given = 0  # ticks, from the start of the first span kept
        self._held = Features.empty(self._codec.analysis.coefficients)
        self._gains: list[float] = []  # what each span adds to c0
        self._power = np.zeros(2)  # of recent speech before its gain: the sum, and the count of frames

    @property
    def gain(self) -> float:
        """What the latest span adds to c0."""
        return self._gains[-1]

    def push(self, span: Span) -> Features:
        while self._spans and self._given - self._spans[0].ticks >= _BEHIND_TICKS:
            self._given -= self._spans.pop(0).ticks
            del self._gains[0]
        self._spans.append(span)
        first, scale = max(0, self._given - _BEHIND_TICKS), self._codec.frames_per_tick
        frames = self._frames(first)[(self._given - first) * scale :]
        ready = max(0, len(frames) - self._hold_ticks * scale)
        self._given, self._held = self._given + ready // scale, frames[ready:]
        return frames[:ready]

    def flush(self) -> Features:
        """Return the frames held back. The next span starts without context."""
        held, self._held, self._spans, self._given = self._held, self._held[:0], [], 0
        self._gains, self._power = [], np.zeros(2)
        return held

    def _predict(self, first_tick: int) -> Prediction:
        return self._model.acoustic_model.predict(self._spans, first_tick)

    def _frames(self, first_tick: int) -> Features:
        codec, scale = self._codec, self._codec.frames_per_tick
        generated = generate(self._model, self._spans, first_tick, self._predict(first_tick))
        if self._adaptation:  # which matches the speaker's variance, and so does the postfilter's work
            generated = self._adaptation.apply(generated)
        mcep, log_powers = sharpen(generated.mcep, codec.analysis.alpha, 0 if self._adaptation else codec.postfilter)
        mcep[:, 0] -= np.maximum(log_powers - _MOST_LOG_POWER, 0) / 2
        self._gains.append(self._gain(self._spans[-1], np.minimum(log_powers, _MOST_LOG_POWER)))
        levels = np.repeat(self._gains, [span.ticks * scale for span in self._spans])
        damping = _damping(spoken(joined(self._spans), scale), scale) * codec.pause_damping_db * _NEPERS_PER_DB
        mcep[:, 0] += (levels - damping)[first_tick * scale :]
        return replace(features_of(generated), mcep=mcep)

    def _gain(self, span: Span, log_powers: Frames) -> float:
        """Return what gives the newest span its loudness. Means are smoother than speech, and so have less power."""
        scale = self._codec.frames_per_tick
        powers = np.exp(log_powers[-span.ticks * scale :][spoken(span, scale)])
        kept = max(0, 1 - span.ticks / _POWER_MEMORY_TICKS)
        self._power = kept * self._power + [powers.sum() + 1, len(powers) + 1]  # 1, for a span that is all pause
        most = _MOST_CORRECTION_DB * _NEPERS_PER_DB
        return level.c0_of(span.loudness) - float(np.clip(np.log(self._power[0] / self._power[1]) / 2, -most, most))


def features_of(generated: GeneratedFrames) -> Features:
    units, voicing, periodicity = generated.source.T
    f0_hz = pitch.to_hertz(np.clip(units, 0, PITCH_VALUES)) * (voicing > 0.5)
    return Features(generated.mcep, f0_hz.astype(np.float32), np.clip(periodicity, 0, 1))


def _damping(is_spoken: Array, frames_per_tick: int) -> Frames:
    """Return 0 in speech, 1 a little way into a pause, and more deep in a long one, where silence takes over."""
    frames = np.arange(len(is_spoken))
    since = frames - np.maximum.accumulate(np.where(is_spoken, frames, -(10**6)))
    until = np.minimum.accumulate(np.where(is_spoken, frames, 10**6)[::-1])[::-1] - frames
    return np.asarray(
        np.interp(np.minimum(since, 2 * until) / frames_per_tick, [1, 9, 40, 120], [0, 1, 1.3, 3]), np.float32
    )
