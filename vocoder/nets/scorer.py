"""The net that names each tick's HMM state: on a whole window, or block by block on cached keys and values."""

from collections.abc import Mapping

import numpy as np

from vocoder.arrays import Array, Frames, Rule, check_rules
from vocoder.errors import ModelError
from vocoder.nets.runtime import Net

POSITIONS = 500  # 20 ms frames, after which a stream's positions begin again
MEMORY_FRAMES = 120  # of a stream's past, to which a block attends
CONTEXT_TICKS = 2  # before the first, which the convolutions read


class ScorerNet:
    """Maps (tick, band) log-mel spectra, of an even number of ticks, to (tick, state) logits."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.streams = "cache_shape" in arrays  # a scorer from release 1.0 takes only whole windows
        try:
            rules = {"scorer_net": Rule("u", ("byte",)), "cache_shape": Rule("i", (3,), 1, 256)}
            check_rules(arrays, rules if self.streams else {"scorer_net": rules["scorer_net"]})
        except ValueError as error:
            raise ModelError(f"The model's scorer cannot be used: {error}. Copy it with the model.") from error
        self._net = Net(arrays["scorer_net"])
        self._cache_shape = arrays.get("cache_shape")

    def __call__(self, mel: Frames) -> Frames:
        return self.stream().push(mel) if self.streams else self._net(mel)[0]

    def stream(self) -> "ScorerStream":
        assert self._cache_shape is not None
        layers, heads, width = self._cache_shape.tolist()
        return ScorerStream(self._net, np.zeros((2 * layers, heads, 0, width), np.float32))


class ScorerStream:
    """Each block attends to itself and the recent past. Its end lacks look-ahead, so it is scored again in the next."""

    def __init__(self, net: Net, cache: Frames) -> None:
        self._net, self._cache, self._position = net, cache, 0
        self._mel: Frames | None = None  # the last block, after its context
        self._block_cache = cache

    def push(self, mel: Frames) -> Frames:
        """Return the logits of the block that follows what has been kept."""
        context = np.repeat(mel[:1], CONTEXT_TICKS, axis=0) if self._mel is None else self._mel[:CONTEXT_TICKS]
        self._mel, positions = np.concatenate([context, mel]), (self._position + np.arange(len(mel) // 2)) % POSITIONS
        logits, self._block_cache = self._net(self._mel, positions, self._cache)
        return logits

    def keep(self, ticks: int) -> None:
        """Add the first ticks of the last block, an even number, to the past."""
        assert self._mel is not None
        kept = [self._cache[:, :, max(0, self._cache.shape[2] + ticks // 2 - MEMORY_FRAMES) :]]
        self._cache = np.concatenate([*kept, self._block_cache[:, :, : ticks // 2]], axis=2)
        self._mel, self._position = self._mel[ticks:], self._position + ticks // 2
