"""The acoustic model of nets: two find the voice and the transfer vectors, and one gives the adapted means."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.dsp.analysis import Features
from vocoder.message import Span
from vocoder.model.protocols import Prediction, Transfer, TransferSearch
from vocoder.model.settings import CodecSettings
from vocoder.model.timeline import even_states, joined, spoken
from vocoder.nets.inputs import PITCH_COLUMN, PITCH_SCALE, PRECISIONS, heard_of, plan_of
from vocoder.nets.runtime import Net
from vocoder.quantize import scalar, transfer
from vocoder.quantize.pitch import USUAL_UNITS

_LEAST_WHISPER_TICKS = 30  # of speech with no pitch: longer than any run of consonants
_WHISPER_EMPHASIS = 0.8


def _padded(rows: Array, multiple: int) -> Array:
    return np.concatenate([rows, *[rows[-1:]] * (-len(rows) % multiple)])


def _heard(span: Span, features: Features) -> Frames:
    """Return the nets' view of the speech. A whisper's voicing is set below zero, or the decoder would voice it."""
    heard, speech = heard_of(features), spoken(span)
    if speech.sum() >= _LEAST_WHISPER_TICKS and not features.f0_hz[speech].any():
        heard[:, -2:] -= _WHISPER_EMPHASIS
    return heard


class NetAcousticModel:
    def __init__(
        self, codec: CodecSettings, phones: int, arrays: Mapping[str, Array], encoder_arrays: Mapping[str, Array]
    ) -> None:
        self._codec, self._arrays, self._encoder_arrays = codec, arrays, encoder_arrays
        self._phones, self._segment = phones, codec.qualities[0].segment_ticks
        self.transfer_size = codec.stages

    @cached_property
    def _voice_net(self) -> Net:
        return Net(self._encoder_arrays["voice_net"])

    @cached_property
    def _transfer_net(self) -> Net:
        return Net(self._encoder_arrays["transfer_net"])

    @cached_property
    def _means_net(self) -> Net:
        return Net(self._arrays["means_net"])

    def states(self, spans: Sequence[Span]) -> Indices:
        """The nets are told no states. These are the scorer's, with a phone's time shared evenly among them."""
        return even_states(joined(spans), self._codec.states)

    def measure_voice(self, spans: Sequence[Span], features: Features) -> Frames:
        run = joined(spans)
        heard = spoken(run)
        return self._voice_net(np.repeat(run.phones, run.durations)[heard], _heard(run, features)[heard])[0]

    def quantise_voice(self, voice: Frames, voice_quality: int) -> tuple[int, ...]:
        return scalar.rounded(
            (voice * self._arrays["voice_gains"][voice_quality])[: self._codec.voice_sizes[voice_quality]]
        )

    def voice_vector(self, span: Span) -> Frames:
        gains, steps = self._arrays["voice_gains"][span.voice_quality], scalar.unzigzag(np.array(span.voice, np.int64))
        return np.asarray(np.pad(steps, (0, len(gains) - len(steps))) / gains, np.float32)

    def _plan(self, spans: Sequence[Span]) -> tuple[Indices, Frames]:
        """Each language has its own row for each phone, so training on one does not change another's pronunciation."""
        run = joined(spans)
        phones, plan = plan_of(run.phones, run.durations, run.pitch)
        return phones + self._phones * np.repeat([s.language for s in spans], [s.ticks for s in spans]), plan

    def _sent(self, span: Span) -> tuple[Array, Array]:
        """Return the numbers of the segments that carry a transfer vector, and whether each touches the one before."""
        numbers = np.array([start for start, _ in span.segments(self._codec.qualities[span.quality])], np.int64)
        return numbers // self._segment, np.diff(numbers, prepend=-2 * self._segment) == self._segment

    def find_transfer(self, span: Span, features: Features, bits: Frames, kept: Frames | None = None) -> TransferSearch:
        ticks = (_padded(x, self._segment) for x in (*self._plan([span]), _heard(span, features)))
        [vectors] = self._transfer_net(*ticks, self.voice_vector(span), np.array(span.quality))
        (numbers, follows), stages = self._sent(span), len(bits)
        vectors = vectors[numbers]
        if kept is not None:
            vectors = transfer.with_kept(vectors, kept, span.segments(self._codec.qualities[span.quality]))
        scaled = np.ascontiguousarray((vectors * self._arrays["transfer_gains"][span.quality])[:, :stages])

        def search(lam: float) -> tuple[Transfer, float]:
            symbols, spent = scalar.quantise(scaled, self._arrays["transfer_predictor"], follows, bits, lam)
            return tuple(map(tuple, symbols.tolist())), spent

        return search

    def transfer_by_frame(self, span: Span) -> Frames:
        gains = self._arrays["transfer_gains"][span.quality]
        vectors = np.zeros((-(-span.ticks // self._segment), len(gains)), np.float32)
        if span.transfer:
            (numbers, follows), stages = self._sent(span), len(span.transfer[0])
            decoded = scalar.dequantise(np.array(span.transfer), self._arrays["transfer_predictor"][:stages], follows)
            vectors[numbers, :stages] = decoded / gains[:stages]
        return vectors[np.arange(span.ticks) // self._segment]

    def _adaptation(self, span: Span) -> tuple[Array, ...]:
        """Return each tick's transfer vector, its place in its segment, the voice and the quality."""
        voice, quality = np.tile(self.voice_vector(span), (span.ticks, 1)), np.full(span.ticks, span.quality)
        return self.transfer_by_frame(span), np.arange(span.ticks) % self._segment // 2, voice, quality

    def predict(self, spans: Sequence[Span], first_tick: int) -> Prediction:
        run = joined(spans)
        # The net takes ticks in pairs. They are counted from the start of the last span, as its encoder counted them.
        count, odd = run.ticks - first_tick, (run.ticks - spans[-1].ticks - first_tick) % 2

        def cut(rows: Array) -> Array:
            return _padded(np.concatenate([rows[first_tick : first_tick + odd], rows[first_tick:]]), 2)

        phones, plan = self._plan(spans)
        phones, plan = cut(phones), cut(plan)
        adaptation = (cut(np.concatenate(column))[::2] for column in zip(*map(self._adaptation, spans), strict=True))
        means, source = (output[odd : odd + count] for output in self._means_net(phones, plan, *adaptation))
        precisions = np.repeat(np.array(PRECISIONS, np.float32), self._codec.analysis.coefficients)
        pitch_units = USUAL_UNITS + PITCH_SCALE * (plan[odd : odd + count, PITCH_COLUMN] + source[:, 0] / 4)
        return Prediction(
            means, np.broadcast_to(precisions, means.shape), pitch_units, 0.5 + source[:, 1], source[:, 2]
        )
