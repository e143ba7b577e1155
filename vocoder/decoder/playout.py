"""Keeping live speech at one delay on its way to a loudspeaker."""

import numpy as np

from vocoder.arrays import Samples
from vocoder.message import SAMPLE_RATE, TICK_MS
from vocoder.payload.live import USUAL_TICKS

_BUFFERED_S = USUAL_TICKS[-1] * TICK_MS / 1000  # after a packet has come: enough to last until the next


class Playout:
    """Fits decoded blocks to a queue that plays in real time. Only silence is ever added or taken away.

    A loss is known only after its time has passed, so its silence is dropped. Delay that a late packet added is removed
    in the next pause.
    """

    def __init__(self, margin_s: float = 0.0) -> None:
        self._buffered_s = _BUFFERED_S + margin_s
        self._end_s = -np.inf  # when the queue runs dry

    def backlog_s(self, now_s: float) -> float:
        return float(max(self._end_s - now_s, 0))

    def fit(self, samples: Samples, now_s: float) -> Samples:
        """Return what to add to the queue now."""
        if not len(samples):
            return samples
        backlog_s = self.backlog_s(now_s)
        excess = round((backlog_s - self._buffered_s) * SAMPLE_RATE) + len(samples)
        if excess > 0:
            samples = np.delete(samples, np.flatnonzero(samples == 0)[:excess])
        elif not backlog_s:
            samples = np.pad(samples, (-excess, 0))
        self._end_s = now_s + backlog_s + len(samples) / SAMPLE_RATE
        return samples
