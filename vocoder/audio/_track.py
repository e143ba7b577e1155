"""What each decoder gives the reader."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vocoder.audio.samples import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ
from vocoder.errors import AudioError


class Track(Protocol):
    """The sound in a recording. `fault` says, once the blocks have ended, why some of it is missing."""

    sample_rate: int
    frames: int | None
    fault: str | None

    def blocks(self) -> Iterator[NDArray[np.generic]]:
        """Yield floats or integers, shaped (frames, channels) with the same channels throughout."""


def check_layout(name: str, sample_rate: int, channels: int) -> None:
    """Refuse a rate or a channel count that no recording of speech has."""
    if not MIN_RATE_HZ <= sample_rate <= MAX_RATE_HZ:
        raise AudioError(
            f"{name} has a sample rate of {sample_rate} Hz, outside {MIN_RATE_HZ} to {MAX_RATE_HZ}. "
            "Export it again at 16000 Hz."
        )
    if not 1 <= channels <= MAX_CHANNELS:
        raise AudioError(f"{name} has {channels} channels, outside 1 to {MAX_CHANNELS}. Export it again as mono.")
