"""From packets to samples."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from math import inf
from numbers import Real

import numpy as np

from vocoder.arrays import Samples
from vocoder.decoder.frames import SpeechFrames
from vocoder.decoder.inspection import Inspection
from vocoder.decoder.notes import NoteLog
from vocoder.decoder.parser import Parsed, Parser
from vocoder.decoder.span_synthesizer import SpanSynthesizer, check_speaking
from vocoder.decoder.stages import generated_frames
from vocoder.decoder.summary import MessageInspection, summarise
from vocoder.decoder.waveform.stream import faded_out
from vocoder.errors import MissingSpeechError, OptionError
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES
from vocoder.model.catalogue import ModelChoice
from vocoder.packet.note import Note
from vocoder.receive.assembly import Assembly
from vocoder.receive.find import Bitstream, inputs_of
from vocoder.voices.voice import VoiceChoice, load_voice

_LISTED_GAPS = 3  # in one warning or error
_PARSED_AT_ONCE = 4096  # bytes, between two calls of `check`


def describe_missing(missing: list[str]) -> str:
    more = f" ({len(missing) - _LISTED_GAPS} more gaps follow.)" if len(missing) > _LISTED_GAPS else ""
    return " ".join(missing[:_LISTED_GAPS]) + more


class Decoder:
    """Decodes bytes or text as they arrive: in any chunks, with packets lost, repeated or out of order.

    Takes the keywords of `decode`, and `wait`: the seconds of `clock` for which a gap may hold back what follows it.
    The gap is then reported, and a part that comes later still is played alone. With None, gaps wait for `flush`.

    `push` and `flush` return samples. To refuse a bitstream before paying for its sound, use their two halves: `feed`
    and `finish` only parse, and `blocks` synthesises. `check` is called with `seconds` as parsing goes on, and raises
    to stop it.
    """

    sample_rate = SAMPLE_RATE

    def __init__(
        self,
        *,
        model: ModelChoice | None = None,
        voice: VoiceChoice | None = None,
        speed: float = 1.0,
        synthesis: str = "mlsa",
        strict: bool = False,
        wait: float | None = 10,
        check: Callable[[float], None] | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        if wait is not None and (isinstance(wait, bool) or not isinstance(wait, Real) or not wait >= 0):
            raise OptionError(f"`wait` must be a number of seconds from 0 up, not {wait!r:.40}.")
        self._parser = Parser(model, inf if wait is None else wait)
        self._clock: Callable[[], float] = (lambda: 0.0) if wait in (None, inf) else clock or time.monotonic
        self._busy_s = 0.0  # spent in `push`: a packet is not late while it waits for the decoder itself
        self._voice = None if voice is None else load_voice(voice)
        check_speaking(self._voice, speed, synthesis)
        self._speed, self._synthesis, self._strict, self._check = float(speed), synthesis, strict, check
        self._queue: deque[Parsed] = deque()
        self._synthesizer: SpanSynthesizer | None = None  # while packets follow one another
        self._position = 0.0  # in samples
        self._lost_ticks = 0
        self._notes = NoteLog()
        self._ended = False

    @property
    def missing(self) -> list[str]:
        """A sentence for each gap that is no longer waited for. A missing end is removed if it arrives after all."""
        return list(self._parser.missing)

    @property
    def complete(self) -> bool:
        """Whether no speech is lost, and none is waiting behind a gap."""
        return not self._parser.missing and not self._parser.receiver.holding

    @property
    def position(self) -> float:
        """The time in their message or live stream, in seconds, at which the samples returned so far end."""
        return self._position / SAMPLE_RATE

    @property
    def seconds(self) -> float:
        """How long all that has been parsed lasts at the speed asked for, with the silence in its gaps."""
        return self._parser.samples / SAMPLE_RATE / self._speed

    @property
    def lost_seconds(self) -> float:
        """How much of `seconds` is silence in place of lost packets."""
        return self._lost_ticks * TICK_SAMPLES / SAMPLE_RATE / self._speed

    @property
    def file_is_foreign(self) -> bool:
        """Whether the current file is clearly in another format, so that there is no need to feed the rest."""
        return self._parser.receiver.finders.of(None).is_foreign

    def push(self, data: Bitstream, sender: str | None = None) -> Samples:
        """Take more of the bitstream, and return the mono float32 samples that are ready. Empty data lets time pass.

        Each `sender`'s bytes and messages are kept apart. A list holds whole packets or datagrams.
        """
        began_s = self._clock()
        self.feed(data, sender)
        samples = self.samples()
        self._busy_s += self._clock() - began_s
        return samples

    def flush(self) -> Samples:
        """End the bitstream, and return the last samples. Raises a BitstreamError if nothing could be played."""
        self.finish()
        return self.samples()

    def feed(self, data: Bitstream, sender: str | None = None) -> None:
        """Parse what `push` takes, and queue it for `blocks`."""
        now_s, is_list = self._now_s(), isinstance(data, list | tuple)
        for chunk in inputs_of(data):
            for start in range(0, len(chunk), _PARSED_AT_ONCE):
                self._enqueue(self._parser.push(chunk[start : start + _PARSED_AT_ONCE], sender, now_s))
            if is_list:
                self._parser.receiver.end(sender, now_s, is_file=False)
        self._enqueue(self._parser.push(b"", sender, now_s))

    def end_file(self) -> None:
        """Say that a file has ended. A message may go on in the next, but a packet may not."""
        self._parser.receiver.end(now_s=self._now_s())
        self.feed(b"")

    def finish(self) -> None:
        """End the bitstream as `flush` does, and queue the rest for `blocks`."""
        now_s, self._ended = self._now_s(), True
        self._enqueue(self._parser.flush(now_s))

    def blocks(self) -> Iterator[Samples]:
        """Empty the queue, a span or a gap at a time. A caller that stops part of the way must not call again."""
        for block in filter(len, self._synthesise()):
            self._position += len(block)
            yield block

    def samples(self) -> Samples:
        """Return `blocks` as one array."""
        return np.concatenate([np.zeros(0, np.float32), *self.blocks()])

    def take_gaps(self) -> list[str]:
        """Return the sentences that have joined `missing` since the last call."""
        gaps = list(self._parser.untold)
        self._parser.untold.clear()
        return gaps

    def take_notes(self) -> list[Note]:
        """Return the notes of the messages that have ended or broken off since the last call, and of new live streams.

        A message that goes on after all is given again, with all that has come of it.
        """
        notes = list(self._notes.ready)
        self._notes.ready.clear()
        return notes

    def inspection(self) -> Inspection:
        """Describe the queued packets: after `finish` and before `blocks`, that is the whole bitstream."""
        return summarise(self._queue, self._parser.bytes, self._parser.missing)

    def messages(self) -> list[MessageInspection]:
        """Describe each queued message apart."""
        queued: dict[Assembly, list[Parsed]] = {}
        for packet in self._queue:
            queued.setdefault(packet.source, []).append(packet)
        return [
            MessageInspection(
                **vars(summarise(packets, len(source.data), self._parser.gaps_of(source))), data=source.data
            )
            for source, packets in queued.items()
        ]

    def frames(self, *, adaptation: bool = True, dynamic_features: bool = True) -> SpeechFrames:
        """Return what `generate` does, for the queued packets. They are at their own speed, with no `voice`."""
        return generated_frames(list(self._queue), adaptation, dynamic_features)

    def _now_s(self) -> float:
        if self._ended:
            raise OptionError("This Decoder has been flushed. Make a new one for the next bitstream.")
        return self._clock() - self._busy_s

    def _enqueue(self, packets: list[Parsed]) -> None:
        self._lost_ticks += sum(packet.lost_ticks for packet in packets)
        if self._check:
            self._check(self.seconds)
        if self._strict and self._parser.missing and (packets or self._ended):
            raise MissingSpeechError(f"{describe_missing(self.missing)} Drop `strict=True` to hear what survives.")
        self._queue += packets
        for packet in packets:
            self._notes.add(packet)
        if self._ended or self._parser.broken_off:
            self._notes.close()

    def _synthesise(self) -> Iterator[Samples]:
        while self._queue:
            packet = self._queue.popleft()
            packet.source.forget_played()
            if not packet.follows:
                yield from map(faded_out, self._end_run()) if packet.fades_before else self._end_run()
                self._position = (packet.start_ticks - packet.lost_ticks) * TICK_SAMPLES / self._speed
            yield np.zeros(round(packet.lost_ticks * TICK_SAMPLES / self._speed), np.float32)
            if self._synthesizer is None:
                self._synthesizer = SpanSynthesizer(
                    packet.model, self._voice, self._speed, self._synthesis, packet.standalone
                )
            yield from map(self._synthesizer.push, packet.message.spans)
            if packet.last:
                yield from self._end_run(packet.message.trim)
        if self._ended or self._parser.broken_off:
            yield from self._end_run()

    def _end_run(self, trim: int = 0) -> Iterator[Samples]:
        if self._synthesizer:
            synthesizer, self._synthesizer = self._synthesizer, None
            yield synthesizer.flush(trim)
