"""A look-ahead peak limiter, so that decoded speech never clips."""

import numpy as np

from vocoder.arrays import Samples

CEILING = 0.97


class Limiter:
    """Takes whole blocks and returns them one block later, with a gain that glides from block to block."""

    def __init__(self, block: int) -> None:
        self._ramp = np.arange(block, dtype=np.float32) / block
        self._held = np.zeros((1, block), np.float32)
        self._gain = np.ones(1, np.float32)

    def push(self, samples: Samples) -> Samples:
        blocks = np.vstack([self._held, samples.reshape(-1, len(self._ramp))])
        allowed = CEILING / np.maximum(np.abs(blocks).max(axis=1), np.float32(CEILING))
        edges = np.concatenate([self._gain, np.minimum(allowed[:-1], allowed[1:])])
        self._held, self._gain = blocks[-1:], edges[-1:]
        gains = edges[:-1, None] + np.diff(edges)[:, None] * self._ramp
        return np.asarray(blocks[:-1] * gains, np.float32).ravel()
