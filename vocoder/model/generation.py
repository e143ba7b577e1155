"""The frames that a model generates for some spans: its adapted means, through MLPG."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vocoder.arrays import Frames, Indices
from vocoder.dsp import mlpg
from vocoder.message import PITCH_VALUES, Span
from vocoder.model.model import Model
from vocoder.model.protocols import Prediction
from vocoder.model.timeline import joined


@dataclass(frozen=True)
class GeneratedFrames:
    """The frames that a model generates, at the usual loudness."""

    mcep: Frames
    source: Frames  # (frame, 3): pitch units, voicing (above 0.5 where it is) and periodicity
    phones: Indices
    qualities: Indices
    frames_per_tick: int


def without_transfer(span: Span) -> Span:
    """Return the span at the lowest quality, where its phones, pitch and voice alone decide its sound."""
    return replace(span, quality=0, transfer=())


def generate(
    model: Model, spans: Sequence[Span], first_tick: int = 0, predicted: Prediction | None = None
) -> GeneratedFrames:
    """Return the most likely frames of spans that follow one another, from `first_tick` on.

    `predicted` stands in for the model's own Gaussians.
    """
    predicted = predicted or model.acoustic_model.predict(spans, first_tick)
    run, scale = joined(spans), model.codec.frames_per_tick
    mcep = mlpg.generate(predicted.means, predicted.precisions, mlpg.delta_windows(model.codec.analysis.delta_frames))
    source = np.column_stack([predicted.pitch_units, predicted.voiced, predicted.periodicity])
    return GeneratedFrames(
        np.clip(np.nan_to_num(mcep), -20, 20),
        np.clip(np.nan_to_num(source), 0, np.array([PITCH_VALUES, 1, 1], np.float32)),
        np.repeat(run.phones, np.array(run.durations) * scale)[first_tick * scale :],
        np.repeat([span.quality for span in spans], [span.ticks * scale for span in spans])[first_tick * scale :],
        scale,
    )
