"""A span's loudness, which is taken out before coding and put back after."""

import numpy as np

from vocoder.arrays import Frames
from vocoder.dsp.analysis import log_power
from vocoder.message import LOUDNESS_VALUES

_QUIETEST_DB, _STEP_DB = -92.0, 1.25
_DB = 10 / np.log(10)
_DEEPEST_C0 = -9.0  # under the loudness: where digital silence is put


def loudness_of(mcep: Frames, alpha: float) -> int:
    """Return the step nearest to the mean power of these frames."""
    decibels = _DB * np.log(np.exp(log_power(mcep, alpha).astype(np.float64)).mean() + 1e-30)
    return int(np.clip(round((decibels - _QUIETEST_DB) / _STEP_DB), 0, LOUDNESS_VALUES - 1))


def c0_of(loudness: int) -> float:
    """Return what a loudness adds to c0."""
    return float((_QUIETEST_DB + _STEP_DB * loudness) / (2 * _DB))


def normalised(mcep: Frames, loudness: int) -> Frames:
    result = np.array(mcep, np.float32)
    result[:, 0] = np.maximum(result[:, 0] - c0_of(loudness), _DEEPEST_C0)
    return result
