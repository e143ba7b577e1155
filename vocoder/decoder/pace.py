"""The speaking rate: d = m + ρσ² (Tokuda's tutorial), with each phone's duration as it was sent for m.

Frames are generated at the message's own timing and then read at the new one, so pitch does not change.
"""

from math import ceil

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.dsp.analysis import Features
from vocoder.message import PAUSE, Span
from vocoder.model.model import Model

_LEAST_SHARE = 0.5  # of the length that an even change would leave a phone


def stretched(means: Array, variances: Array, total: float) -> Array:
    """Return the most likely Gaussian durations that add up to `total`, with none squeezed away."""
    least, free = _LEAST_SHARE * means * total / means.sum(), np.ones(len(means), bool)
    while True:
        rho = (total - means[free].sum() - least[~free].sum()) / variances[free].sum()
        durations = np.where(free, means + rho * variances, least)
        if (durations >= least).all():
            return np.asarray(durations)
        free &= durations >= least


class Pace:
    """Retimes the spans of one message. `plan` is told of each span before `push` is given its frames."""

    def __init__(self, model: Model, speed: float) -> None:
        self._speed, self._scale = speed, model.codec.frames_per_tick
        # A phone that lasts twice its usual time has twice its usual variance.
        self._spreads = (model.arrays["duration_variances"] + 1e-3) / (model.arrays["duration_means"] + 1e-3)
        self._ticks = 0
        self._frames = Features.empty(model.codec.analysis.coefficients)
        self._wanted = np.zeros(0)  # where each frame still to be given lies, counted from the first one held
        self._planned = 0  # the end of the spans so far, counted likewise

    def ticks(self, span: Span) -> int:
        """Move past a span, and return how long it lasts now. Rounding does not add up."""
        before, self._ticks = self._ticks, self._ticks + span.ticks
        return ceil(self._ticks / self._speed) - ceil(before / self._speed)

    def plan(self, span: Span) -> Array:
        """Move past a spoken span, and return the place among its frames from which each new frame is read."""
        if self._speed == 1:
            return np.arange(self.ticks(span) * self._scale, dtype=np.float64)
        sent, phones = np.array(span.durations, np.float64), np.array(span.phones)
        durations = sent / self._speed
        if (said := phones != PAUSE).any():  # the variance of pauses is so large that they would take all the change
            durations[said] = stretched(sent[said], (sent * self._spreads[phones])[said], durations[said].sum())
        old, new = (np.cumsum(np.pad(lengths, (1, 0))) for lengths in (sent, durations))
        count = self.ticks(span) * self._scale
        places = np.interp((np.arange(count) + 0.5) * new[-1] / max(count, 1), new, old) * self._scale - 0.5
        self._wanted = np.concatenate([self._wanted, self._planned + places])
        self._planned += span.ticks * self._scale
        return np.asarray(places)

    def push(self, frames: Features, last: bool = False) -> Features:
        """Take the next frames, and return those that are ready. `last` ends a run of spoken spans."""
        if self._speed == 1:
            return frames
        held = self._frames + frames
        ready = len(self._wanted) if last else int(np.searchsorted(self._wanted, len(held) - 1)) * bool(len(held))
        dropped = len(held) if last else max(len(held) - 1, 0)
        places, self._wanted = self._wanted[:ready], self._wanted[ready:] - dropped
        self._frames, self._planned = held[dropped:], self._planned - dropped
        return _read(held, places)


def _read(frames: Features, places: Array) -> Features:
    """Return the frames at fractional places. Pitch is not blended across a change of voicing."""
    places = np.clip(places, 0, len(frames) - 1)
    before, after, nearest = (rounded(places).astype(np.int64) for rounded in (np.floor, np.ceil, np.rint))
    share = (places - before).astype(np.float32)

    def blend(rows: Frames) -> Frames:
        return np.asarray(rows[before] + (share * (rows[after] - rows[before]).T).T)

    voiced = (frames.f0_hz[before] > 0) & (frames.f0_hz[after] > 0)
    f0_hz = np.where(voiced, blend(frames.f0_hz), frames.f0_hz[nearest])
    return Features(blend(frames.mcep), f0_hz, blend(frames.periodicity))
