"""What the Gaussians model: mel-cepstra less the speaker's recent mean, with Δ and ΔΔ."""

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.dsp.analysis import AnalysisSettings
from vocoder.dsp.mlpg import delta_windows, with_deltas

_MEMORY_MS = 15_000
_SPEECH_RANGE = 2.5  # of c0, about 22 dB: frames this near the loudest ones count as speech
DEEPEST_C0 = -6.0  # below the speech's mean; keeps digital silence near the pause model


def loud_frames(c0: Frames) -> Array:
    """Return which frames are loud enough to be speech."""
    return np.asarray(c0 >= np.quantile(c0, 0.98) - _SPEECH_RANGE)


class Observer:
    """Normalises each block by the mean of the speech in it and in the 15 s before it."""

    def __init__(self, settings: AnalysisSettings, coefficients: int) -> None:
        self._windows = delta_windows(settings.delta_frames)
        self._memory = settings.frames(_MEMORY_MS)
        self._history = np.zeros((0, coefficients), np.float32)

    def push(self, mcep: Frames, block: slice) -> Frames:
        """Return the observations of `mcep[block]`. The frames around the block serve the Δ windows."""
        mcep = mcep[:, : self._history.shape[1]]
        self._history = np.concatenate([self._history[-self._memory :], mcep[block]])
        centred = mcep - self._history[loud_frames(self._history[:, 0])].mean(axis=0)
        centred[:, 0] = np.maximum(centred[:, 0], DEEPEST_C0)
        return with_deltas(centred, self._windows)[block]
