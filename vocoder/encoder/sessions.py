"""The two ways to encode a recording: as it comes, or held until its end is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import ClassVar

from vocoder.arrays import Frames, Samples
from vocoder.encoder import live_standalone
from vocoder.encoder.budget import Ending
from vocoder.encoder.captions import USUAL_CAPTION_BITRATE, Caption, GrowingCaption, caption_bytes, of_words
from vocoder.encoder.confidence import Assessment
from vocoder.encoder.framing import Framer, speech_packet_size
from vocoder.encoder.live_recogniser import LiveRecogniser
from vocoder.encoder.message_packing import (
    MOST_FILLED_PACKETS,
    MessagePacker,
    link_packets,
    payload_share,
    split_bitrate,
)
from vocoder.encoder.notes import NoteWriter
from vocoder.encoder.packer import Packer, SpanPacker, least_bytes, longest_span
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.recogniser import Recogniser
from vocoder.encoder.words.guide import WordGuide
from vocoder.errors import BudgetError, OptionError
from vocoder.message import SAMPLE_RATE, TICK_MS, TICK_SAMPLES
from vocoder.model.hybrid.model import HybridModel
from vocoder.model.model import Model
from vocoder.options import DEFAULT_BITRATE, HIGHEST_BITRATE, LOWEST_BITRATE, EncodeOptions
from vocoder.packet.note import Source

_MOST_HELD_S = 60.0  # a longer recording's packets start to leave, unless its length decides how they are filled
_MOST_BORROWED_S = 20.0  # of the rate's bits: a larger overrun is refused at once, and not at the recording's end


@dataclass(frozen=True)
class Outcome:
    """How a recording ended."""

    packets: list[bytes]  # the last ones
    overrun: BudgetError | None = None  # of live speech, whose packets have left by the time that it is known
    caption: str | None = None
    caption_gave_way: bool = False  # whether an automatic caption was left out or cut, to make room for the speech


def _source_of_words(options: EncodeOptions) -> Source | None:
    """Return who wrote the words of an automatic caption. The built-in search's are too often wrong to be one."""
    if options.caption is not True or options.live:
        return None
    return "sender" if (options.transcript or "").strip() else "recogniser" if options.effort == "best" else None


class StreamingSession:
    """Codes each span as soon as it is recognised, in constant memory."""

    def __init__(self, model: Model, options: EncodeOptions, enrolled: Frames | None) -> None:
        size, self._live = speech_packet_size(options), options.live
        bitrate = self._ceiling = float(options.bitrate or DEFAULT_BITRATE)
        source = _source_of_words(options)
        if size and options.fills:
            bitrate, self._ceiling = split_bitrate(size, USUAL_CAPTION_BITRATE if source else 0), HIGHEST_BITRATE
        # Packets leave before the rest is known, so the caption gets only the bits that even dense speech can spare.
        spare = self._ceiling * (payload_share(size, noted=True) if size else 1) - LOWEST_BITRATE
        self._caption = GrowingCaption(source, spare) if source and spare >= USUAL_CAPTION_BITRATE else None
        self._has_words = bool(source)
        self.guide = WordGuide(model, options.effort, options.transcript)
        self._recogniser: Recogniser | LiveRecogniser
        self._packer: SpanPacker
        if self._live:
            if not (model.STANDALONE_LIVE and isinstance(model, HybridModel)):
                raise OptionError("This model does not code live speech. Give `model=world`, or turn `live` off.")
            self._recogniser = LiveRecogniser(model, self.guide, live_standalone.longest_span(bitrate))
            self._packer = live_standalone.StandalonePacker(model, bitrate, options.fec, enrolled, options.sender)
        else:
            self._recogniser = Recogniser(model, self.guide, longest_span(size, bitrate), ceiling=self._ceiling)
            notes = NoteWriter(options.signature, self._caption, size, assessed=True)
            self._packer = Packer(
                model, bitrate, self._ceiling, size, notes, enrolled, least_bytes=least_bytes(options)
            )
        self._framer, self.assessment = Framer(model, options), self._packer.assessment

    def change_live_fec(self, fec: float) -> None:
        if isinstance(self._packer, live_standalone.StandalonePacker):
            self._packer.fec = fec

    def push(self, samples: Samples) -> list[bytes]:
        packets, budget = self._packed(self._recogniser.push(samples)), self._packer.budget
        sent_s = budget.sent_ticks * TICK_MS / 1000
        if not self._live and budget.passes(self._ceiling, sent_s + _MOST_BORROWED_S):
            raise self._refusal(sent_s)
        return self._framer.push(packets)

    def flush(self, seconds: float) -> Outcome:
        packets = self._packed(self._recogniser.flush(), Ending(self._recogniser.trim, seconds))
        overrun = self._refusal(seconds) if self._packer.budget.passes(self._ceiling, seconds) else None
        if overrun and not self._live:
            raise overrun
        caption = self._caption
        gave_way = caption.cut if caption else self._has_words and bool(self.guide.words)
        return Outcome(self._framer.push(packets), overrun, (caption and caption.text) or None, gave_way)

    def _packed(self, spans: Iterable[RecognisedSpan], ending: Ending | None = None) -> list[bytes]:
        packets = []
        for span in spans:
            if self._caption and not self._caption.complete:
                self._caption.follow(self.guide.timed_words, span.outline.ticks, span.last)
            packets += self._packer.push(span, ending if span.last else None)
        return packets

    def _refusal(self, seconds: float) -> BudgetError:
        budget = self._packer.budget
        advised = budget.advised_bitrate(seconds)
        return budget.refusal(self._ceiling, seconds, None if budget.passes(advised, seconds) else advised)


@dataclass
class _Recording:
    """A source of spans that is recognised again for each length of span."""

    model: Model
    guide: WordGuide  # of the latest pass
    source: Source | None  # of its words, if they are to be the caption
    chunks: list[Samples] = field(default_factory=list)
    length: int = 0
    seconds: float = 0.0  # exact, once it has ended
    latest: tuple[int, float, list[RecognisedSpan]] | None = None  # the arguments and the result of the latest pass
    recognised: ClassVar[bool] = True

    @property
    def ending(self) -> Ending:
        return Ending(-self.length % TICK_SAMPLES, self.seconds)

    @property
    def caption_bitrate(self) -> float:
        if self.source == "sender":
            return 8 * caption_bytes(self.guide.words) / self.seconds
        return USUAL_CAPTION_BITRATE if self.source else 0

    def caption(self, spans: Sequence[RecognisedSpan]) -> Caption | None:
        return of_words(words, self.source) if self.source and (words := self.guide.timed_words) else None

    def spans(self, longest: int, ceiling: float = inf) -> list[RecognisedSpan]:
        if not self.latest or self.latest[:2] != (longest, ceiling):
            self.guide = replace(self.guide)
            recogniser = Recogniser(self.model, self.guide, longest, ceiling=ceiling)
            spans = [*(span for chunk in self.chunks for span in recogniser.push(chunk)), *recogniser.flush()]
            self.latest = longest, ceiling, spans
        return self.latest[2]


class HoldingSession:
    """Holds the recording until it ends, so that its length can set the rate and all of it can make its id."""

    def __init__(self, model: Model, options: EncodeOptions, enrolled: Frames | None) -> None:
        self._model, self._options, self._enrolled = model, options, enrolled
        guide = WordGuide(model, options.effort, options.transcript)
        self._recording, self.assessment = _Recording(model, guide, _source_of_words(options)), Assessment(model)
        self._long: StreamingSession | None = None
        model.scorer()  # what is missing is reported before any speech is taken

    @property
    def guide(self) -> WordGuide:
        return self._long.guide if self._long else self._recording.guide

    def push(self, samples: Samples) -> list[bytes]:
        if self._long:
            return self._long.push(samples)
        self._recording.chunks.append(samples)
        self._recording.length += len(samples)
        if self._holds(self._recording.length / SAMPLE_RATE):
            return []
        self._long = StreamingSession(self._model, self._options, self._enrolled)
        self.assessment = self._long.assessment
        chunks, self._recording.chunks = self._recording.chunks, []
        return [packet for chunk in chunks for packet in self._long.push(chunk)]

    def flush(self, seconds: float) -> Outcome:
        if self._long:
            return self._long.flush(seconds)
        self._recording.seconds = seconds
        message = MessagePacker(self._model, self._options, self._recording, self._enrolled).pack()
        self.assessment = message.assessment
        return Outcome(message.packets, None, message.caption, message.caption_gave_way)

    def _holds(self, seconds: float) -> bool:
        size = speech_packet_size(self._options)
        if self._options.max_bytes or self._options.written_caption or seconds <= _MOST_HELD_S:
            return True
        return size is not None and self._options.fills and link_packets(size, seconds) <= MOST_FILLED_PACKETS


def session_for(model: Model, options: EncodeOptions, enrolled: Frames | None) -> StreamingSession | HoldingSession:
    """Hold the recording if its length or caption affects the packets. Otherwise stream it."""
    holds = options.max_bytes or options.sent_size or options.written_caption or _source_of_words(options)
    return (HoldingSession if holds else StreamingSession)(model, options, enrolled)
