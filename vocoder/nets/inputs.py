"""What the acoustic model's nets are told about each tick, in training and in use alike."""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Frames, Indices
from vocoder.dsp.analysis import Features
from vocoder.quantize.pitch import USUAL_UNITS, contour, to_units

PLAN_SIZE = 7
PITCH_COLUMN = 0
PITCH_SCALE = 24.0  # pitch units in one unit of the nets
HEARD_EXTRAS = 3  # after the mel-cepstrum: pitch, voicing and periodicity
PRECISIONS = (1.0, 2.0, 4.0)  # of the statics, Δ and ΔΔ; training passes the means through MLPG with these


def plan_of(
    phones: Sequence[int], durations: Sequence[int], pitch: Sequence[tuple[int, int]]
) -> tuple[Indices, Frames]:
    """Return each tick's phone, and its coded pitch and its place within the phone."""
    lengths = np.repeat(durations, durations)
    ticks = np.arange(len(lengths))
    since = ticks - np.repeat(np.cumsum(durations) - durations, durations) + 0.5
    share = since / lengths
    times = np.array([-1000, *(tick for tick, _ in pitch), len(ticks) + 1000])
    following = np.searchsorted(times, ticks)
    to_point = np.minimum(times[following] - ticks, ticks - times[following - 1])
    columns = [
        (contour(pitch, ticks) - USUAL_UNITS) / PITCH_SCALE,
        np.exp(-to_point / 5),
        2 * share - 1,
        4 * share * (1 - share),
        np.log(np.minimum(lengths, 50) / 8),
        2 * np.exp(-since / 3),
        2 * np.exp((since - lengths) / 3),
    ]
    return np.repeat(phones, durations).astype(np.int64), np.stack(columns, axis=1, dtype=np.float32)


def heard_of(features: Features) -> Frames:
    """Return each tick's mel-cepstrum, pitch, voicing and periodicity."""
    voiced = features.f0_hz > 0
    pitch = np.where(voiced, (to_units(features.f0_hz) - USUAL_UNITS) / PITCH_SCALE, 0)
    return np.column_stack([features.mcep, pitch, voiced, features.periodicity]).astype(np.float32)
