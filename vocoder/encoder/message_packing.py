"""Rate control for a message whose length is known: at a bit rate, within `max_bytes`, or to fill a link's packets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf
from typing import ClassVar, Protocol

from vocoder.arrays import Frames
from vocoder.encoder.budget import BitBudget, Ending
from vocoder.encoder.captions import Caption, caption_bytes, spread
from vocoder.encoder.confidence import Assessment
from vocoder.encoder.framing import Framer, speech_packet_size
from vocoder.encoder.notes import NoteWriter
from vocoder.encoder.packer import CAPTIONED_BITRATE, Packer, least_bytes, longest_span, packed
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.errors import BudgetError
from vocoder.message import MAX_SPAN_TICKS, TICK_MS
from vocoder.model.model import Model
from vocoder.options import DEFAULT_BITRATE, HIGHEST_BITRATE, LOWEST_BITRATE, SMALLEST_PACKET, EncodeOptions
from vocoder.packet import note
from vocoder.packet.sender import with_whole_message_id

MOST_FILLED_PACKETS = 4  # a link's message that needs more is sent at a fixed rate, and not spread evenly
_LINK_BITRATE = 150  # a link's message is split rather than sent below this
_PART_HEADER_BYTES = 9  # with a model whose id needs no byte of its own
_PART_NOTE_BYTES = 12  # about what a note costs each part: its fixed fields, and starting the text and speech afresh
_USUALLY_FULL = 0.88  # of a packet, when cuts are made at pauses
_TRIES = 8  # at a share of `max_bytes` that leaves room for repair packets and text
_CEILING_SHARES = (1.0, 0.85, 0.5)  # of the ceiling, tried in turn when early spans leave too few bits for later ones


class SpanSource(Protocol):
    """A whole message: a recording, or a text."""

    recognised: ClassVar[bool]  # whether its phones may be wrong, so that it has a confidence

    @property
    def ending(self) -> Ending: ...

    @property
    def caption_bitrate(self) -> float:
        """What its own words are expected to take as a caption; 0 if it has none that can be trusted."""

    def caption(self, spans: Sequence[RecognisedSpan]) -> Caption | None:
        """Return those words, given the latest `spans`."""

    def spans(self, longest: int, ceiling: float = inf) -> Sequence[RecognisedSpan]:
        """Return the message in spans of at most `longest` ticks, with alternatives where `ceiling` is tight."""


@dataclass(frozen=True)
class PackedMessage:
    packets: list[bytes]  # as they are sent
    budget: BitBudget
    assessment: Assessment
    caption: str | None
    caption_gave_way: bool = False  # whether an automatic caption was left out, to make room for the speech

    @property
    def size(self) -> int:
        return sum(map(len, self.packets))


def _least_link_bitrate(note_bitrate: float) -> float:
    return max(_LINK_BITRATE, CAPTIONED_BITRATE + note_bitrate)


def payload_share(packet_size: int, noted: bool) -> float:
    """Return the share of a part that is left for speech and text."""
    return (packet_size - _PART_HEADER_BYTES - _PART_NOTE_BYTES * noted) / packet_size


def split_bitrate(packet_size: int, note_bitrate: float = 0) -> float:
    """Return the bit rate, with headers, of a message that takes several of a link's packets."""
    return _least_link_bitrate(note_bitrate) / payload_share(packet_size, note_bitrate > 0)


def link_packets(packet_size: int, seconds: float, note_bitrate: float = 0) -> int:
    """Return how many of a link's packets this much speech takes."""
    if _least_link_bitrate(note_bitrate) * seconds <= 8 * packet_size:
        return 1
    return ceil(split_bitrate(packet_size, note_bitrate) * seconds / (8 * packet_size * _USUALLY_FULL))


@dataclass(frozen=True)
class MessagePacker:
    model: Model
    options: EncodeOptions
    source: SpanSource
    enrolled: Frames | None = None  # the speaker's voice vector

    def pack(self) -> PackedMessage:
        """Return all the packets. Raises BudgetError if they cannot hold all the speech, and a written caption."""
        try:
            return self._pack()
        except BudgetError as error:
            if written := self.options.written_caption:
                raise BudgetError(
                    f"{error} Or shorten `caption`, which takes {caption_bytes(written)} bytes."
                ) from None
            if not self._is_automatic:
                raise
        return replace(replace(self, options=replace(self.options, caption=False)).pack(), caption_gave_way=True)

    @property
    def _is_automatic(self) -> bool:
        """Whether the source's own words are to be the caption."""
        return self.options.caption is True and self.source.caption_bitrate > 0

    @cached_property
    def _note_bitrate(self) -> float:
        """About what the notes will take."""
        size = len(note.write(self.options.signature)) if self.options.signature != note.Note() else 0
        size += caption_bytes(written) if (written := self.options.written_caption) else 0
        return 8 * size / self.source.ending.seconds + (self.source.caption_bitrate if self._is_automatic else 0)

    def _pack(self) -> PackedMessage:
        if self.options.max_bytes:
            return self._within(int(self.options.max_bytes))
        if (size := speech_packet_size(self.options)) and self.options.fills:
            return self._for_link(size)
        return self._under(float(self.options.bitrate or DEFAULT_BITRATE))

    def _under(self, ceiling: float) -> PackedMessage:
        """Pack under a bit rate, or raise an error that advises one which was tried and fits."""
        message, seconds = self._at(ceiling), self.source.ending.seconds
        if not message.budget.passes(ceiling, seconds):
            return message
        trial, bitrate = message, ceiling
        while bitrate < HIGHEST_BITRATE:
            trial = self._at(bitrate := trial.budget.advised_bitrate(seconds))
            if not trial.budget.passes(bitrate, seconds):
                raise message.budget.refusal(ceiling, seconds, bitrate)
        raise message.budget.refusal(ceiling, seconds, None)

    def _at(self, ceiling: float) -> PackedMessage:
        """Return the best message that keeps the ceiling, or else the smallest."""
        longest = longest_span(speech_packet_size(self.options), ceiling)
        spans = self.source.spans(longest, ceiling if self._is_automatic else ceiling - self._note_bitrate)
        for share in _CEILING_SHARES:
            message = self._run(spans, share * ceiling, share * ceiling)
            if not message.budget.passes(ceiling, self.source.ending.seconds):
                break
        return message

    def _for_link(self, size: int) -> PackedMessage:
        seconds, highest = self.source.ending.seconds, HIGHEST_BITRATE + self._note_bitrate
        if (count := link_packets(size, seconds, self._note_bitrate)) == 1:
            return self._fill(self.source.spans(MAX_SPAN_TICKS), size, size)
        if count <= MOST_FILLED_PACKETS:
            bitrate = min(8 * count * size / seconds, highest)
            return self._fill(self.source.spans(longest_span(size, _USUALLY_FULL * bitrate)), count * size, inf)
        bitrate = split_bitrate(size, self._note_bitrate)
        return self._run(
            self.source.spans(longest_span(size, min(bitrate, HIGHEST_BITRATE))), bitrate, max(highest, bitrate)
        )

    def _run(
        self, spans: Sequence[RecognisedSpan], bitrate: float, ceiling: float, most_bytes: float = inf
    ) -> PackedMessage:
        options, size = self.options, speech_packet_size(self.options)
        caption = spread(options.written_caption, spans) if options.written_caption else None
        if self._is_automatic and (caption := self.source.caption(spans)):
            spans = [replace(span, alternatives=()) for span in spans]  # an automatic caption must not cost any phones
        notes = NoteWriter(options.signature, caption, size, self.source.recognised)
        least = least_bytes(options) if self.source.recognised else 0  # a text's phones are certain
        packer = Packer(self.model, bitrate, ceiling, size, notes, self.enrolled, most_bytes, least)
        packets = with_whole_message_id(packed(packer, spans, self.source.ending), self.model.fingerprint)
        sent = Framer(self.model, options).push(packets)
        return PackedMessage(sent, packer.budget, packer.assessment, caption.text if caption else None)

    def _fill(self, spans: Sequence[RecognisedSpan], speech_bytes: float, most_bytes: float) -> PackedMessage:
        budgeted_s = max(sum(span.budgeted_ticks for span in spans), 1) * TICK_MS / 1000
        highest = HIGHEST_BITRATE + self._note_bitrate * self.source.ending.seconds / budgeted_s
        return self._run(spans, min(8 * speech_bytes / budgeted_s, highest), highest, most_bytes)

    def _within(self, most: int) -> PackedMessage:
        # Repair packets and text make the total hard to foresee, so it is measured, and the speech's share cut.
        size, seconds = speech_packet_size(self.options), self.source.ending.seconds
        share: float = self.options.binary_room(most) / (1 + self.options.fec / 100)
        longest = longest_span(size, min(max(8 * share / seconds, LOWEST_BITRATE), HIGHEST_BITRATE))
        spans = self.source.spans(longest)
        for _ in range(_TRIES):
            if (message := self._fill(spans, share, share)).size <= most:
                return message
            share = min(share, message.size) * most / message.size - 1
        # The smallest message does not depend on `max_bytes`, so its size is sure to be enough.
        if longest != (lowest := longest_span(size, LOWEST_BITRATE)):
            spans = self.source.spans(lowest)
        if (message := self._fill(spans, 0, 0)).size <= most:
            return message
        split = f", or give `packet_size={most}` in its place to split it" if self._can_split(most) else ""
        raise BudgetError(
            f"{seconds:.1f} s of speech needs at least {message.size} bytes, over `max_bytes={most}`. "
            f"Allow {message.size}{split}."
        )

    def _can_split(self, packet_size: int) -> bool:
        if self._is_automatic or self.options.sent_size or packet_size < SMALLEST_PACKET:
            return False
        try:
            replace(self, options=replace(self.options, max_bytes=None, packet_size=packet_size)).pack()
        except BudgetError:
            return False
        return True
