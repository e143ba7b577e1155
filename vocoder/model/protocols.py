"""What the codec asks of a model, of whatever kind: scores of HMM states, and adapted means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from vocoder.arrays import Array, Frames, Indices, Samples
from vocoder.dsp.analysis import Features
from vocoder.message import Span

Transfer = tuple[tuple[int, ...], ...]
# From λ, in squared quantiser steps for each bit, to a span's transfer symbols and their bits.
TransferSearch = Callable[[float], tuple[Transfer, float]]


class Scorer(Protocol):
    """Scores the states of one stream's frames."""

    def push(self, samples: Samples, ticks: slice, features: Features, frames: slice) -> Frames:
        """Return (frame, column) log likelihoods of one block: `ticks` of the samples, and `frames` of the features."""


@dataclass(frozen=True)
class Prediction:
    """Each frame's Gaussian and its excitation, at the usual loudness."""

    means: Frames  # (frame, 3 × coefficient): static, Δ and ΔΔ, adapted
    precisions: Frames
    pitch_units: Array
    voiced: Array  # above 0.5 where the frame is
    periodicity: Frames


class AcousticModel(Protocol):
    """Finds the voice and the transfer vectors of speech, and gives each frame's Gaussian for a message.

    Features are normalised to their span's loudness, and timed as the spans are.
    """

    transfer_size: int  # the dimension of a transfer vector

    def states(self, spans: Sequence[Span]) -> Indices:
        """Return each frame's HMM state."""

    def measure_voice(self, spans: Sequence[Span], features: Features) -> Frames:
        """Return the voice of this speech, unquantised. Only the spans' phones and durations are read."""

    def quantise_voice(self, voice: Frames, voice_quality: int) -> tuple[int, ...]: ...

    def find_transfer(self, span: Span, features: Features, bits: Frames, kept: Frames | None = None) -> TransferSearch:
        """Prepare the search for a span that lacks only its transfer vectors. `bits` is (stage, activity, symbol).

        `kept` is laid out as `transfer_by_frame`: vectors to send in place of those found, and NaN elsewhere.
        """

    def transfer_by_frame(self, span: Span) -> Frames:
        """Return (frame, dimension): the decoded transfer vector of each frame's segment, or zeros."""

    def predict(self, spans: Sequence[Span], first_tick: int) -> Prediction:
        """Return the frames of spans that follow one another, from `first_tick` on."""
