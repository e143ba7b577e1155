"""Sample rate conversion on soxr, whole or as a stream."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from vocoder.audio.samples import Samples, check_rate


def resample(samples: ArrayLike, from_rate: int, to_rate: int) -> Samples:
    """Return mono `samples` at `to_rate`, with the same timing and round(n * to_rate / from_rate) long."""
    resampler = Resampler(from_rate, to_rate)
    return np.concatenate([resampler.push(samples), resampler.flush()])


class Resampler:
    """`resample` for a stream of mono float samples."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        self.from_rate, self.to_rate = check_rate(from_rate), check_rate(to_rate)
        self._stream = soxr.ResampleStream(from_rate, to_rate, 1, dtype="float32", quality="HQ")
        self._taken = self._given = 0

    def push(self, samples: ArrayLike) -> Samples:
        """Take the next samples and return those that are ready."""
        chunk = np.array(samples, dtype=np.float32)
        if self.from_rate == self.to_rate:
            return chunk
        ready: Samples = self._stream.resample_chunk(chunk)
        self._taken += len(chunk)
        self._given += len(ready)
        return ready

    def flush(self) -> Samples:
        """Return the last samples."""
        owed = round(self._taken * self.to_rate / self.from_rate) - self._given
        tail: Samples = self._stream.resample_chunk(np.zeros(64, np.float32), last=True)
        return tail[:owed]
