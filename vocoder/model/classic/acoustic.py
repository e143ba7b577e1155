"""The classic acoustic model: the tied states' means, moved by a voice and by transfer vectors."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.analysis import Features
from vocoder.dsp.mlpg import delta_windows, with_deltas
from vocoder.hmm.gaussians import Gaussians
from vocoder.hmm.tying import contexts
from vocoder.message import Span
from vocoder.model.protocols import Prediction, Transfer, TransferSearch
from vocoder.model.settings import CodecSettings
from vocoder.model.timeline import joined, spoken
from vocoder.quantize import durations, pitch, scalar, transfer

_LIKELIHOOD_PER_STEP = 100.0  # turns the rate control's λ into twice the log likelihood that a bit is worth


def gaussians_of(arrays: Mapping[str, Array]) -> Gaussians:
    return Gaussians(*(arrays[field.name] for field in fields(Gaussians)))


class ClassicAcousticModel:
    """The voice is the mean offset from the states' means, in its principal components. The rest is eq. 11."""

    def __init__(self, codec: CodecSettings, arrays: Mapping[str, Array]) -> None:
        self._codec, self._arrays, self._size = codec, arrays, codec.analysis.coefficients
        self.transfer_size = 3 * self._size
        self.gaussians = gaussians_of(arrays)
        self._means, variances = self.gaussians.moments(np.arange(len(self.gaussians.weights)))
        self._precisions: Array = 1 / variances

    def states(self, spans: Sequence[Span]) -> Indices:
        """Return each frame's tied state."""
        run, usual, codebooks = joined(spans), self._arrays["usual_shapes"], self._arrays["shapes"]
        shapes = np.concatenate([codebooks[s.phones, s.shapes] if s.shapes else usual[list(s.phones)] for s in spans])
        lengths = durations.state_durations(shapes, np.array(run.durations) * self._codec.frames_per_tick)
        return np.repeat(self._arrays["tying"][contexts(np.array(run.phones))].ravel(), lengths.ravel()).astype(
            np.int64
        )

    def offset(self, spans: Sequence[Span], features: Features) -> Frames:
        residuals = features.mcep - self._means[self.states(spans), : self._size]
        return np.asarray(residuals[spoken(joined(spans), self._codec.frames_per_tick)].mean(axis=0))

    def measure_voice(self, spans: Sequence[Span], features: Features) -> Frames:
        return np.asarray(self._arrays["voice_axes"] @ (self.offset(spans, features) - self._arrays["voice_centre"]))

    def quantise_voice(self, voice: Frames, voice_quality: int) -> tuple[int, ...]:
        return scalar.rounded(
            voice[: self._codec.voice_sizes[voice_quality]] / self._arrays["voice_steps"][voice_quality]
        )

    def voice_shift(self, span: Span) -> Frames:
        """Return what the span's voice adds to every mean."""
        voice = scalar.unzigzag(np.array(span.voice, np.int64)) * self._arrays["voice_steps"][span.voice_quality]
        shift = self._arrays["voice_centre"] + voice @ self._arrays["voice_axes"][: len(voice)]
        return np.pad(shift, (0, 2 * self._size)).astype(np.float32)

    def segments(self, span: Span) -> list[tuple[int, int]]:
        """Return the first and the end frame of each segment."""
        scale = self._codec.frames_per_tick
        return [(start * scale, end * scale) for start, end in span.segments(self._codec.qualities[span.quality])]

    def transfer_vectors(
        self, span: Span, features: Features, segments: Sequence[tuple[int, int]]
    ) -> tuple[Frames, Frames]:
        states, observed = (
            self.states([span]),
            with_deltas(features.mcep, delta_windows(self._codec.analysis.delta_frames)),
        )
        means = self._means[states] + self.voice_shift(span)
        return transfer.transfer_vectors(observed, means, self._precisions[states], segments)

    def find_transfer(self, span: Span, features: Features, bits: Frames, kept: Frames | None = None) -> TransferSearch:
        vectors, weights = self.transfer_vectors(span, features, segments := self.segments(span))
        if kept is not None:
            vectors = transfer.with_kept(vectors, kept, segments)
        codebooks = self._arrays["codebooks"][: len(bits)].astype(np.float32)

        def search(lam: float) -> tuple[Transfer, float]:
            symbols, spent = transfer.quantise(vectors, weights, codebooks, bits[:, 0], lam * _LIKELIHOOD_PER_STEP)
            return tuple(map(tuple, symbols.tolist())), spent

        return search

    def transfer_by_frame(self, span: Span) -> Frames:
        vectors = np.zeros((span.ticks * self._codec.frames_per_tick, self.transfer_size), np.float32)
        for (start, end), entries in zip(self.segments(span) if span.transfer else (), span.transfer, strict=True):
            vectors[start:end] = self._arrays["codebooks"][range(len(entries)), entries].sum(axis=0, dtype=np.float32)
        return vectors

    def shifts(self, span: Span) -> Frames:
        """Return what the voice and the transfer vectors add to each frame's means (eq. 12)."""
        return np.asarray(self.voice_shift(span) + self.transfer_by_frame(span))

    def predict(self, spans: Sequence[Span], first_tick: int) -> Prediction:
        scale = self._codec.frames_per_tick
        states, shifts = self.states(spans)[first_tick * scale :], np.concatenate([self.shifts(span) for span in spans])
        return Prediction(
            self._means[states] + shifts[first_tick * scale :],
            self._precisions[states],
            pitch.contour(joined(spans).pitch, first_tick + (np.arange(len(states)) + 0.5) / scale - 0.5),
            self._arrays["state_voicing"][states],
            self._arrays["state_periodicity"][states],
        )
