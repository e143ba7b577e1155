"""Sample rate conversion on soxr, whole or as a stream.

soxr's usual engine filters by FFT, and at low rates its blocks hold back over 100 ms, too long for live speech. For
those rates its variable-rate engine is used, which filters sample by sample but shifts time by a sample or two. That
shift is measured once and taken out.
"""

import functools
from typing import NamedTuple

import numpy as np
import soxr
from numpy.typing import ArrayLike

from vocoder.audio.samples import Samples, check_rate
from vocoder.errors import AudioError

_MAX_BLOCK_DELAY_S = 0.05


def resample(samples: ArrayLike, from_rate: int, to_rate: int) -> Samples:
    """Return mono float `samples` at `to_rate`, with the same timing and round(n * to_rate / from_rate) long.

    >>> len(resample(np.zeros(44100), 44100, 16000))
    16000
    """
    resampler = Resampler(from_rate, to_rate)
    return np.concatenate([resampler.push(samples), resampler.flush()])


class Resampler:
    """`resample` for a stream. The output never depends on chunk size, and lags the input by under 60 ms."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        self.from_rate, self.to_rate = check_rate(from_rate), check_rate(to_rate)
        self._stream: soxr.ResampleStream | None = None
        self._taken = self._given = self._to_drop = 0

    def push(self, samples: ArrayLike) -> Samples:
        """Take the next mono float samples and return those that are ready."""
        chunk = np.ascontiguousarray(samples, dtype=np.float32)
        if chunk.ndim != 1:
            raise AudioError(f"Only mono samples can be resampled, not shape {chunk.shape}. Mix the channels first.")
        if self.from_rate == self.to_rate:
            return chunk.copy()
        self._taken += len(chunk)
        return self._convert(chunk)

    def flush(self) -> Samples:
        """Return the last samples, and start afresh."""
        total = round(self._taken * self.to_rate / self.from_rate)
        owed = total - self._given
        parts = [np.zeros(0, np.float32)]
        while self._given < total:
            parts.append(self._convert(np.zeros(self.from_rate // 50, np.float32)))
        self._stream, self._taken, self._given = None, 0, 0
        return np.concatenate(parts)[:owed]

    def _convert(self, chunk: Samples) -> Samples:
        if self._stream is None:
            plan = _plan(self.from_rate, self.to_rate)
            self._stream = _open(self.from_rate, self.to_rate, plan.variable_rate)
            self._to_drop = plan.dropped_outputs
            chunk = np.concatenate([np.zeros(plan.leading_zeros, np.float32), chunk])
        converted: Samples = self._stream.resample_chunk(chunk)
        ready = converted[self._to_drop :]
        self._to_drop -= len(converted) - len(ready)
        self._given += len(ready)
        return ready


class _Plan(NamedTuple):
    variable_rate: bool
    leading_zeros: int
    dropped_outputs: int


def _open(from_rate: int, to_rate: int, variable_rate: bool) -> soxr.ResampleStream:
    return soxr.ResampleStream(from_rate, to_rate, 1, dtype="float32", quality="HQ", vr=variable_rate)


@functools.lru_cache(maxsize=64)
def _plan(from_rate: int, to_rate: int) -> _Plan:
    if _block_delay_s(from_rate, to_rate) < _MAX_BLOCK_DELAY_S:
        return _Plan(False, 0, 0)
    # A smooth pulse shows where an input sample lands. Of a few lead-ins, one puts the first nearest a whole output.
    centre = from_rate // 50
    pulse = np.exp(-(((np.arange(from_rate // 4) - centre) / (centre / 8)) ** 2)).astype(np.float32)
    response = _open(from_rate, to_rate, True).resample_chunk(pulse).astype(np.float64)
    extra_zeros = np.arange(16)
    landings = np.average(np.arange(len(response)), weights=response) + extra_zeros * to_rate / from_rate
    best = int(np.argmin(np.abs(landings - np.rint(landings)).round(2)))
    return _Plan(True, centre + best, round(float(landings[best])))


def _block_delay_s(from_rate: int, to_rate: int) -> float:
    """Return the most that the FFT engine holds back in two seconds."""
    stream, chunk = _open(from_rate, to_rate, False), np.zeros(from_rate // 200, np.float32)
    given = np.cumsum([len(stream.resample_chunk(chunk)) for _ in range(400)])
    return float(np.max(np.arange(1, 401) * len(chunk) / from_rate - given / to_rate))
