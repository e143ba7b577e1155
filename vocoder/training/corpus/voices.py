"""Shouts, whispers and children's voices, which read speech lacks, made by resynthesising a recording."""

import numpy as np

from vocoder.arrays import Samples
from vocoder.decoder.waveform.mlsa import synthesise
from vocoder.dsp.analysis import AnalysisSettings, Features, analyse
from vocoder.dsp.melcepstrum import rewarping

_HIGHEST_HZ = 750
_WHISPERED, _SHOUTED = 0.15, 0.45  # shares of the voices; the rest are very high


def in_another_voice(samples: Samples, analysis: AnalysisSettings, rng: np.random.Generator) -> Samples:
    """Return the same speech at the same level and in the same time, so that its labels stay valid."""
    level = float(samples.std()) + 1e-9
    frames = analyse(samples * np.float32(0.01 / level), analysis)
    mcep, voiced, kind = frames.mcep.copy(), frames.f0_hz > 0, rng.random()
    usual_hz = float(np.median(frames.f0_hz[voiced])) if voiced.any() else 1.0
    if kind < _WHISPERED:
        pitch_factor = 0.0
        mcep[voiced, :2] -= rng.uniform([0.3, 0.3], [1.0, 0.9]).astype(np.float32)  # weaker, most at low frequencies
    elif kind < _WHISPERED + _SHOUTED:
        pitch_factor = rng.uniform(1.3, 2.2)
        mcep[voiced, :2] += rng.uniform([0.2, -0.7], [0.9, -0.2]).astype(np.float32)  # louder vowels, and less tilt
    else:
        pitch_factor = rng.uniform(330, 650) / usual_hz
    mcep = mcep @ rewarping(analysis.coefficients, int(rng.integers(-8, 9)) * 0.008)
    f0_hz = np.minimum(frames.f0_hz * np.float32(pitch_factor), _HIGHEST_HZ)
    made = synthesise(Features(mcep.astype(np.float32), f0_hz, frames.periodicity), analysis)[: len(samples)]
    return np.asarray(made * (level / (made.std() + 1e-9)), np.float32)
