"""From samples to the frames that everything else works on."""

from dataclasses import dataclass

import numpy as np

from vocoder.arrays import Frames, Indices, Samples
from vocoder.dsp import melcepstrum, pitch, spectrum
from vocoder.dsp.background import without_background

_PAST_CUTOFF = 1.25  # times the rumble filter's cutoff: from there up, it attenuates little


@dataclass(frozen=True)
class AnalysisSettings:
    """The settings of a model's analysis. With `window_ms` 0, the window follows the pitch."""

    sample_rate: int
    shift_ms: int
    coefficients: int  # with c0
    alpha: float
    window_ms: float
    delta_frames: int  # half the width of the Δ window

    @property
    def shift(self) -> int:
        return self.sample_rate * self.shift_ms // 1000

    def frames(self, milliseconds: float) -> int:
        return round(milliseconds / self.shift_ms)


@dataclass(frozen=True)
class Features:
    """Speech, frame by frame: what analysis finds, and what synthesis needs."""

    mcep: Frames  # (frame, coefficient)
    f0_hz: Frames  # 0 where unvoiced
    periodicity: Frames  # 0 to 1

    def __len__(self) -> int:
        return len(self.mcep)

    def __getitem__(self, frames: slice | Indices) -> "Features":
        return Features(self.mcep[frames], self.f0_hz[frames], self.periodicity[frames])

    def __add__(self, later: "Features") -> "Features":
        return Features(
            np.concatenate([self.mcep, later.mcep]),
            np.concatenate([self.f0_hz, later.f0_hz]),
            np.concatenate([self.periodicity, later.periodicity]),
        )

    @staticmethod
    def empty(coefficients: int) -> "Features":
        return Features(np.zeros((0, coefficients), np.float32), np.zeros(0, np.float32), np.zeros(0, np.float32))


def analyse(samples: Samples, settings: AnalysisSettings, start: int = 0) -> Features:
    """Return the features of a stretch of samples at `settings.sample_rate`: one frame for each shift begun.

    Hum and rumble are left out. The samples before `start` only help to find them, and get no frames.
    """
    samples, cutoff_hz = without_background(samples, settings.sample_rate)
    if not len(samples := samples[start:]):
        return Features.empty(settings.coefficients)
    f0_hz, periodicity = pitch.track(samples, settings.sample_rate, settings.shift, masked=cutoff_hz > 0)
    if settings.window_ms:
        power = spectrum.periodogram(samples, settings.shift, round(settings.window_ms * settings.sample_rate / 1000))
        mcep = melcepstrum.from_periodogram(power, settings.coefficients, settings.alpha)
    else:
        envelope = spectrum.log_envelope(samples, settings.sample_rate, settings.shift, f0_hz)
        if cutoff_hz:  # the filter also removed the voice's lows, so fill them with the level just above
            edge = round(_PAST_CUTOFF * cutoff_hz / (settings.sample_rate / 2) * envelope.shape[1])
            envelope[:, :edge] = np.maximum(envelope[:, :edge], envelope[:, edge, None])
        mcep = melcepstrum.from_log_power(envelope, settings.coefficients, settings.alpha)
    return Features(mcep, f0_hz, periodicity)


def log_power(mcep: Frames, alpha: float) -> Frames:
    """Return the natural logarithm of each frame's power, from 129 bins: up to 2 dB high where 0 Hz is strong."""
    spectra = (2 * mcep[:, 1:]) @ melcepstrum.cosines(mcep.shape[1], 129, alpha)[1:]
    np.exp(np.minimum(spectra, 60, out=spectra), out=spectra)
    return np.asarray(2 * mcep[:, 0] + np.log(spectra.mean(axis=1)), np.float32)
