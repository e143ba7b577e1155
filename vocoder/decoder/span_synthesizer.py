"""From spans to 16 kHz samples, exactly as many as the spans last at the speed asked for."""

from collections.abc import Iterator
from functools import partial
from math import ceil

from vocoder.arrays import Samples
from vocoder.blas import one_blas_thread
from vocoder.decoder.pace import Pace
from vocoder.decoder.trajectory import Trajectory
from vocoder.decoder.waveform.stream import SampleStream
from vocoder.decoder.waveform.synthesis import synthesizer_factory
from vocoder.dsp.analysis import Features
from vocoder.message import TICK_SAMPLES, Message, Span
from vocoder.model.model import Model
from vocoder.options import FASTEST, SLOWEST, check_number
from vocoder.voices.voice import Voice


def check_speaking(voice: Voice | None, speed: float, synthesis: str) -> None:
    """Raise unless a `SpanSynthesizer` can be made with these."""
    check_number("`speed`", speed, SLOWEST, FASTEST)
    synthesizer_factory(synthesis, voice)


def speak_message(
    model: Model, message: Message, voice: Voice | None = None, synthesis: str = "mlsa"
) -> Iterator[Samples]:
    """Give the samples of a message that never was a bitstream, a span at a time."""
    synthesizer = SpanSynthesizer(model, voice, synthesis=synthesis)
    yield from map(synthesizer.push, message.spans)
    yield synthesizer.flush(message.trim)


class SpanSynthesizer:
    """Synthesises consecutive spans. The last tick is held back, since `flush` may trim it."""

    def __init__(
        self,
        model: Model,
        voice: Voice | None = None,
        speed: float = 1.0,
        synthesis: str = "mlsa",
        standalone: bool = False,
    ) -> None:
        check_speaking(voice, speed, synthesis)
        voice = voice and voice.for_decoding(model)
        self._speed, self._pace, self._ticks = speed, Pace(model, speed), 0
        self._trajectory = Trajectory(model, voice.adaptation if voice else None, standalone)
        most_trimmed = TICK_SAMPLES * (1 if speed == 1 else 1 + ceil(1 / speed))
        self._stream = SampleStream(partial(synthesizer_factory(synthesis, voice), model.codec), most_trimmed)

    @one_blas_thread()
    def push(self, span: Span) -> Samples:
        self._ticks += span.ticks
        if not span.phones:
            return self._stream.pause(self._last_frames(), self._pace.ticks(span) * TICK_SAMPLES)
        self._stream.synthesizer.expect(span, self._pace.plan(span))
        return self._stream.speak(self._pace.push(self._trajectory.push(span)))

    @one_blas_thread()
    def flush(self, trim: int = 0) -> Samples:
        return self._stream.flush(self._last_frames(), round((self._ticks * TICK_SAMPLES - trim) / self._speed))

    def _last_frames(self) -> Features:
        return self._pace.push(self._trajectory.flush(), last=True)
