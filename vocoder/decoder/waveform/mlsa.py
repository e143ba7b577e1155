"""From frames to samples: excitation, the MLSA filter and the limiter."""

import numpy as np

from vocoder.arrays import Array, Samples
from vocoder.dsp import excitation
from vocoder.dsp.analysis import AnalysisSettings, Features
from vocoder.dsp.limiter import Limiter
from vocoder.dsp.mlsa import MlsaFilter
from vocoder.message import Span


class MlsaSynthesizer:
    """Turns frames into `shift` samples each, in time with the analysis. The last few wait for `flush`."""

    def __init__(self, settings: AnalysisSettings) -> None:
        self.sample_rate, self._shift = settings.sample_rate, settings.shift
        self._excitation = excitation.Excitation(settings.sample_rate, settings.shift)
        self._filter = MlsaFilter(settings.coefficients, settings.alpha, settings.shift)
        self._limiter = Limiter(settings.shift)
        self._to_skip = settings.shift // 2 + excitation.DELAY + settings.shift
        self._owed = 0
        self._last = Features.empty(settings.coefficients)

    def expect(self, span: Span, places: Array) -> None:
        """Do nothing: MLSA needs only the frames."""

    def push(self, frames: Features) -> Samples:
        if len(frames):
            self._last = frames[-1:]
        self._owed += len(frames) * self._shift
        return self._render(frames)

    def flush(self) -> Samples:
        return self._render(self._last + self._last + self._last)

    def _render(self, frames: Features) -> Samples:
        if not len(frames):
            return np.zeros(0, np.float32)
        source = self._excitation.push(frames.f0_hz, frames.periodicity)
        samples = self._limiter.push(self._filter.push(source, frames.mcep))
        skipped = min(self._to_skip, len(samples))
        samples = samples[skipped : skipped + self._owed]
        self._to_skip -= skipped
        self._owed -= len(samples)
        return samples


def synthesise(frames: Features, settings: AnalysisSettings) -> Samples:
    """Return the samples of all the frames at once."""
    synthesizer = MlsaSynthesizer(settings)
    return np.concatenate([synthesizer.push(frames), synthesizer.flush()])
