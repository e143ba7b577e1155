"""From bytes, in any state, to messages in playing order, with the silence that stands for what is missing."""

import os
from collections import deque
from dataclasses import dataclass, field, replace
from math import inf
from weakref import WeakKeyDictionary

from vocoder.decoder.known_models import KnownModels
from vocoder.errors import DamagedError, LimitError, OptionError
from vocoder.message import MAX_PACKET_TICKS, SAMPLE_RATE, TICK_SAMPLES, Message
from vocoder.model.catalogue import ModelChoice
from vocoder.model.model import Model
from vocoder.packet.header import NOTED, Header, Kind
from vocoder.packet.note import Note, opened
from vocoder.payload.live import LiveSyntax, VoiceGroups
from vocoder.payload.syntax import FRESH, Context
from vocoder.receive.assembly import Assembly, Event, Gap, Payload
from vocoder.receive.faults import ONLY_NOTE, Fault
from vocoder.receive.receiver import Receiver

SILENCE_VARIABLE = "VOCODER_MAX_SILENCE_S"
_FREE_S = 3600  # of sound allowed for any bitstream; each byte allows one second more
_MOST_REPORTS = 1000


@dataclass(frozen=True)
class Parsed:
    """One packet's contents."""

    source: Assembly  # all that has come of its message
    header: Header
    model: Model
    message: Message
    bits: dict[str, float]  # by field
    follows: bool  # it comes directly after the one before it
    lost_ticks: int  # the silence before it, in place of lost packets
    last: bool  # nothing will follow it
    start_ticks: int  # in its message, after that silence
    note: Note

    @property
    def standalone(self) -> bool:
        """Whether it is a live packet of the kind that needs none before it."""
        return self.source.standalone

    @property
    def fades_before(self) -> bool:
        """Whether the speech before it was cut off by a loss, and so fades out."""
        return self.standalone and self.lost_ticks > 0

    @property
    def speech_samples(self) -> int:
        return sum(span.ticks for span in self.message.spans) * TICK_SAMPLES - self.message.trim

    @property
    def samples(self) -> int:
        """How long it lasts, with the silence before it."""
        return self.lost_ticks * TICK_SAMPLES + self.speech_samples


@dataclass
class _Progress:
    """The state needed to read a message's next packet."""

    ticks: int  # up to which it has been read
    context: Context | None = None
    voice: VoiceGroups = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)


class Parser:
    """Reads integers only. `missing` has a sentence for each stretch that cannot be played."""

    def __init__(self, model: ModelChoice | None = None, wait_s: float = inf) -> None:
        self._models = KnownModels(model)
        self.receiver = Receiver(self._models, wait_s)
        self.missing: list[str] = []
        self.untold: deque[str] = deque(maxlen=_MOST_REPORTS)  # the newest of those sentences, for a caller to take
        self.broken_off = False  # a message has stopped at a gap, so its speech need not wait for more
        self.bytes = self.samples = 0  # taken and given
        self._progress: WeakKeyDictionary[Assembly, _Progress] = WeakKeyDictionary()
        self._playing: Assembly | None = None
        self._free_s = _free_seconds()

    def push(self, data: bytes, sender: str | None = None, now_s: float = 0.0) -> list[Parsed]:
        self.bytes += len(data)
        self.receiver.push(data, sender, now_s)
        parsed = self._parse(self.receiver.advance(now_s))
        self.broken_off = self.broken_off or self.receiver.is_stalled(now_s)
        return parsed

    def flush(self, now_s: float = 0.0) -> list[Parsed]:
        """End the input. If there was nothing to play, raise the BitstreamError that best explains why."""
        parsed = self._parse(self.receiver.flush(now_s))
        if not self.samples:
            raise self.receiver.error()
        return parsed

    def gaps_of(self, message: Assembly) -> list[str]:
        """Return the sentences in `missing` that are about one message."""
        return self._progress_of(message).gaps

    def _progress_of(self, message: Assembly) -> _Progress:
        return self._progress.setdefault(message, _Progress(-1 if message.live else 0))

    def _parse(self, events: list[Event]) -> list[Parsed]:
        parsed = []
        for event in events:
            try:
                if isinstance(event, Gap):
                    self._report(event)
                elif packet := self._read_live(event) if event.message.standalone else self._read(event):
                    parsed.append(packet)
                    self._playing, self.broken_off = None if event.late else event.message, False
                    self._count(packet)
            except DamagedError as error:
                self.receiver.note(Fault(DamagedError, str(error)))
                self._report(Gap(event.message, str(error)))
        return parsed

    def _read(self, payload: Payload) -> Parsed | None:
        source, header, model = payload.message, payload.header, self._models.model(payload.header.model_id)
        progress = _Progress(header.start_ticks) if payload.late else self._progress_of(source)
        context, progress.context = progress.context, None
        if (continues := header.kind is Kind.CONTINUATION) and not (context and payload.follows):
            return None
        note, speech, note_bits = opened(header, payload.data)
        if header.version == NOTED and not speech and not continues:
            message, progress.context, bits = Message(()), FRESH, dict[str, float]()
            self.receiver.note(ONLY_NOTE)
        else:
            message, progress.context, bits = model.syntax.read(speech, header.last, context if continues else None)
        start = progress.ticks if continues else header.start_ticks
        lost = 0 if progress.ticks < 0 else min(max(start - progress.ticks, 0), MAX_PACKET_TICKS)
        progress.ticks = start + sum(span.ticks for span in message.spans)
        follows = payload.follows and context is not None and self._playing is source and not lost
        last = header.last or payload.late
        return Parsed(source, header, model, message, bits | note_bits, follows, lost, last, start, note)

    def _read_live(self, payload: Payload) -> Parsed:
        source, header, model = payload.message, payload.header, self._models.model(payload.header.model_id)
        note, speech, note_bits = opened(header, payload.data)
        live, bits = self._models.read_live(header.model_id, speech, header.last)
        syntax, voice, last = LiveSyntax(model.syntax), self._progress_of(source).voice, header.last
        if payload.is_copy and live.copy:
            span, trim, bits, last = live.copy, 0, {}, False
        else:
            span, trim, bits = live.span, live.trim, bits | note_bits
            voice |= live.voice_groups
        if span.phones:
            span = replace(span, voice_quality=syntax.voice_quality, voice=syntax.voice(voice))
        follows, lost = payload.follows and self._playing is source, min(payload.lost_ticks, MAX_PACKET_TICKS)
        return Parsed(
            source, header, model, Message((span,), trim), bits, follows, lost, last, header.start_ticks, note
        )

    def _count(self, packet: Parsed) -> None:
        self.samples += packet.samples
        if self.samples > (self._free_s + self.bytes) * SAMPLE_RATE:
            raise LimitError(
                f"{self.bytes} bytes ask for over {self._free_s + self.bytes} s of sound. "
                f"The limit is {self._free_s} s and a second for each byte. "
                f"If it really is a recording of so much silence, raise {SILENCE_VARIABLE}."
            )

    def _report(self, gap: Gap) -> None:
        lists = [self.missing, *([self.gaps_of(gap.message)] if gap.message else [])]
        if gap.withdrawn:
            for reports in (*lists, self.untold):
                if gap.text in reports:
                    reports.remove(gap.text)
            return
        self.broken_off = self.broken_off or gap.message is not None
        self.untold.append(gap.text)
        for reports in lists:
            if len(reports) <= _MOST_REPORTS:
                reports.append(gap.text if len(reports) < _MOST_REPORTS else "More is missing than is listed here.")


def _free_seconds() -> int:
    value = os.environ.get(SILENCE_VARIABLE) or str(_FREE_S)
    if not value.isdecimal():
        raise OptionError(f"{SILENCE_VARIABLE} must be a whole number of seconds, not {value!r:.40}.")
    return int(value)
