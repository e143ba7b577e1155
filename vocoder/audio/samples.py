"""Turn the arrays that users pass into mono float32, with full scale at 1."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vocoder.errors import AudioError, OptionError

Samples = NDArray[np.float32]

MAX_CHANNELS = 64
MIN_RATE_HZ = 4_000
MAX_RATE_HZ = 768_000

_MAX_MAGNITUDE = 2.0**32  # Floats scaled like 32-bit integers still pass, and their squares fit float32.
_BLOCK_FRAMES = 256
_MEMORY = 0.995  # Per block: the correlation looks back about 50,000 frames.
# Correlations. The gap between them keeps the sign from flipping back and forth.
_TURN_BELOW, _RESTORE_ABOVE = -0.5, -0.1


def check_rate(rate: object, what: str = "The sample rate") -> int:
    """Return `rate` as an int, or raise OptionError if it is not a sample rate in Hz."""
    if isinstance(rate, int | float | np.integer | np.floating) and MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
        whole = int(rate)
        if whole == rate:
            return whole
    raise OptionError(
        f"{what} must be a whole number of Hz from {MIN_RATE_HZ} to {MAX_RATE_HZ}, such as 16000, not {rate!r:.40}."
    )


def to_mono_float(samples: ArrayLike) -> Samples:
    """Return mono float32 from float or integer samples, shaped (frames,) or (frames, channels).

    Integers are scaled by their width, but plain Python integers and int64 are taken as 16-bit values.
    Floats above 1 are kept. A channel in opposite phase is turned over, so that it does not cancel the speech.

    >>> to_mono_float(np.array([[16384, -16384], [-8192, 8192]], dtype=np.int16)).tolist()
    [0.5, -0.25]
    """
    mixer = ChannelMixer()
    body, tail = mixer.push(samples), mixer.flush()
    return np.concatenate([body, tail]) if len(tail) else body


class ChannelMixer:
    """`to_mono_float` for a stream. The output never depends on how the input is cut into chunks.

    Channels are averaged. Each joins the sum of those before it with the sign of their recent correlation, decided
    per block of 256 frames, which is also the longest delay. Mono passes at once.
    """

    def __init__(self) -> None:
        self._pending: Samples | None = None
        self._polarities: list[_Polarity] = []

    def push(self, samples: ArrayLike) -> Samples:
        """Take the next frames and return the mono samples that are ready."""
        frames = _to_float_frames(samples)
        if not frames.size:
            return np.zeros(0, np.float32)
        channels = frames.shape[1]
        if self._pending is None:
            self._pending = np.zeros((0, channels), np.float32)
            self._polarities = [_Polarity() for _ in range(channels - 1)]
        if channels != self._pending.shape[1]:
            raise AudioError(
                f"The samples change from {self._pending.shape[1]} to {channels} channels. "
                "Keep one shape for the whole recording."
            )
        if channels == 1:
            return frames[:, 0].copy()
        if len(self._pending):
            frames = np.concatenate([self._pending, frames])
        ready = len(frames) - len(frames) % _BLOCK_FRAMES
        self._pending = frames[ready:].copy()
        return self._mix(frames[:ready], _BLOCK_FRAMES)

    def flush(self) -> Samples:
        """Return the last samples, and start afresh."""
        pending, self._pending = self._pending, None
        return np.zeros(0, np.float32) if pending is None else self._mix(pending, len(pending))

    def _mix(self, frames: Samples, block_frames: int) -> Samples:
        if not len(frames):
            return np.zeros(0, np.float32)
        total = frames[:, 0].copy().reshape(-1, block_frames)
        for index, polarity in enumerate(self._polarities, start=1):
            channel = frames[:, index].copy().reshape(-1, block_frames)
            total += polarity.signs(total, channel)[:, None] * channel
        total /= np.float32(frames.shape[1])
        return total.reshape(-1)


class _Polarity:
    """Whether one channel is in phase with a reference."""

    def __init__(self) -> None:
        self._sign = 1.0
        self._moments = (0.0, 0.0, 0.0)

    def signs(self, reference: Samples, channel: Samples) -> Samples:
        """Return +1 or -1 for each row of two (block, frame) arrays."""
        # An offset that both channels share would pass for agreement.
        x = reference - reference.mean(axis=1, keepdims=True)
        y = channel - channel.mean(axis=1, keepdims=True)
        moments = [(a * b).sum(axis=1).tolist() for a, b in ((x, x), (y, y), (x, y))]
        xx, yy, xy = self._moments
        signs = []
        for block_xx, block_yy, block_xy in zip(*moments, strict=True):
            xx, yy, xy = _MEMORY * xx + block_xx, _MEMORY * yy + block_yy, _MEMORY * xy + block_xy
            scale = (xx * yy) ** 0.5
            if xy < _TURN_BELOW * scale:
                self._sign = -1.0
            elif xy > _RESTORE_ABOVE * scale:
                self._sign = 1.0
            signs.append(self._sign)
        self._moments = (xx, yy, xy)
        return np.array(signs, np.float32)


def _to_float_frames(samples: ArrayLike) -> Samples:
    """Return checked float32 of shape (frames, channels), which may share the input's memory."""
    if isinstance(samples, bytes | bytearray | str) or hasattr(samples, "__fspath__"):
        raise AudioError(
            f"Samples must be an array of numbers, not {type(samples).__name__}. "
            "Use read_audio for a file or its bytes, with raw=RATE for bare PCM."
        )
    try:
        array = np.asarray(samples)
    except (TypeError, ValueError, RuntimeError) as error:
        raise AudioError("Samples must be an array of numbers, shaped (frames,) or (frames, channels).") from error
    if array.dtype.kind not in "fiu":
        raise AudioError(f"Samples must be an array of floats or integers, not of {array.dtype}.")
    if array.ndim not in (1, 2):
        raise AudioError(f"Samples must be shaped (frames,) or (frames, channels), not {array.shape}.")
    if array.ndim == 1:
        array = array[:, None]
    if array.shape[1] > MAX_CHANNELS:
        raise AudioError(
            f"Samples of shape {array.shape} would have {array.shape[1]} channels, over the limit of {MAX_CHANNELS}. "
            "If they are (channels, frames), transpose them."
        )
    if not array.size:
        return np.zeros(array.shape, np.float32)
    low, high = float(array.min()), float(array.max())
    if array.dtype.kind == "f":
        if not (np.isfinite(low) and np.isfinite(high)):
            raise AudioError("Some samples are NaN or infinite. Replace them with zeros, or export the sound again.")
        if max(-low, high) > _MAX_MAGNITUDE:
            raise AudioError(
                f"Samples reach {max(-low, high):.3g}, which is not sound. Scale them to between -1 and 1."
            )
        return array.astype(np.float32, copy=False)
    bits, signed = 8 * array.dtype.itemsize, array.dtype.kind == "i"
    if bits == 64:
        if low < -32768 or high > 32767:
            raise AudioError("Samples of 64-bit integers must hold 16-bit values. Pass int16, int32 or floats.")
        bits, signed = 16, True
    scaled = array.astype(np.float32)
    scaled *= np.float32(2.0 ** (1 - bits))
    if not signed:
        scaled -= np.float32(1)
    return scaled
