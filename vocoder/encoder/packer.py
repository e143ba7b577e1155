"""Rate control across spans: what each may spend, and where packets end. The spans may come from any source.

Speech is never left out. A span that passes the ceiling borrows from the speech after it, and one that overflows a
packet is split. Each packet's note is paid for before its speech.
"""

from collections.abc import Iterable
from math import ceil, inf
from typing import Protocol

from vocoder.arrays import Frames
from vocoder.cancellation import check_cancelled
from vocoder.encoder.budget import LARGER_PACKETS, BitBudget, Ending
from vocoder.encoder.confidence import Assessment
from vocoder.encoder.notes import NoteWriter
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.span_quantiser import QuantisedSpan, SpanQuantiser, settings_for
from vocoder.errors import BudgetError
from vocoder.message import MAX_PACKET_TICKS, MAX_SPAN_TICKS, TICK_MS, Message
from vocoder.model.model import Model
from vocoder.options import EncodeOptions
from vocoder.packet.header import Kind
from vocoder.payload.syntax import FRESH, Context

_SHORT_BITS, _SHORT_S = 56, 3.0  # given to the very shortest recordings, for their header
# Allowed to a short message if no rate or size is given, since words without context need more bits.
_UNLIMITED_SHORT_BYTES = 100
_PAUSE_BITRATE = 5  # what a long pause within a span takes
_MORE_BITS = 2.0  # the flag that says that another span follows
_LEAST_SPAN_BITS = 18  # a silent one
_LEAST_FITTING_SHARE = 0.7  # of a span's bits, that must be left in a packet for the span to join it
CAPTIONED_BITRATE = 110  # the least for speech with a caption: below it, another packet is added


class SpanPacker(Protocol):
    budget: BitBudget
    assessment: Assessment

    def push(self, recognised: RecognisedSpan, ending: Ending | None = None) -> list[bytes]:
        """Take the next span, and return the packets that are complete. `ending` comes with the last."""


def longest_span(packet_size: int | None, bitrate: float) -> int:
    """Return the length of the spans of which a whole number fill a packet."""
    ticks = min(8 * (packet_size or inf) / bitrate * 1000 / TICK_MS, MAX_PACKET_TICKS)
    return int(ticks / ceil(ticks / MAX_SPAN_TICKS))


def least_bytes(options: EncodeOptions) -> int:
    """Return what a whole message may take, however short it is."""
    return 0 if options.bitrate or options.max_bytes or options.sent_size else _UNLIMITED_SHORT_BYTES


def packed(packer: SpanPacker, spans: Iterable[RecognisedSpan], ending: Ending | None = None) -> list[bytes]:
    return [packet for span in spans for packet in packer.push(span, ending if span.last else None)]


class Packer:
    """Speech is given `bitrate` bits a second, and what one span leaves goes to the next.

    `packet_size` is never passed. `ceiling` and `most_bytes` are kept if the lowest quality allows, so the caller
    checks them at the end. `enrolled` is the speaker's voice vector, if it is known. A short message may take
    `least_bytes`, whatever `bitrate` gives it.
    """

    def __init__(
        self,
        model: Model,
        bitrate: float,
        ceiling: float,
        packet_size: int | None,
        notes: NoteWriter,
        enrolled: Frames | None = None,
        most_bytes: float = inf,
        least_bytes: int = 0,
    ) -> None:
        self._model, self._bitrate, self._enrolled, self._most_bits = model, bitrate, enrolled, 8 * most_bytes
        self._notes, self._least_bits = notes, 8 * least_bytes
        self.budget = BitBudget(model, ceiling, packet_size, live=False, version=notes.version)
        self.assessment = Assessment(model)
        self._allowed_bits = 0.0  # for all the spans so far
        self._held: list[QuantisedSpan] = []  # the spans of the packet being filled

    def push(self, recognised: RecognisedSpan, ending: Ending | None = None) -> list[bytes]:
        check_cancelled()
        packets = []
        if recognised.outline.phones:
            alone = ending and not self._held and not self.budget.sent_bytes
            budgeted = recognised.budgeted_ticks + (recognised.hesitation_ticks if alone else 0)
            paused = recognised.outline.ticks - budgeted
            self._allowed_bits += (self._bitrate * budgeted + _PAUSE_BITRATE * paused) * TICK_MS / 1000
        if self._held and self._is_full(recognised, ending):
            packets.append(self._close(None))
        packets += self._notes_alone(recognised, ending)
        while not (quantised := self._quantise(recognised, ending)):
            # A packet is filled to its end only when bits are short, since a cut within speech is heard.
            if not self._held or self._in_debt:
                recognised = self._hold_beginning(recognised)
            packets += [self._close(None), *self._notes_alone(recognised, ending)]
        self._hold(recognised, quantised)
        return [*packets, self._close(ending)] if ending else packets

    @property
    def _context(self) -> Context:
        return self._held[-1].context if self._held else FRESH

    @property
    def _ticks(self) -> int:
        return sum(held.span.ticks for held in self._held)

    @property
    def _bits(self) -> float:
        return sum(held.bits + _MORE_BITS for held in self._held)

    @property
    def _in_debt(self) -> bool:
        """Whether the packet being filled would pass the ceiling, if it ended now."""
        return self._bits + self._note_bits(0, None) - _MORE_BITS > self.budget.limit(Kind.PART, self._ticks, None)

    def _note_bits(self, ticks: int, ending: Ending | None) -> int:
        """Return what the packet's note takes, if this many more ticks join it."""
        return 8 * self._notes.size(self._ticks + ticks, bool(ending))

    def _kind(self, ending: Ending | None) -> Kind:
        return Kind.WHOLE if ending and not self.budget.sent_bytes else Kind.PART

    def _room(self, ending: Ending | None) -> float:
        """Return the bits left for speech and the note. The trim is counted early, in case only silence follows."""
        return self.budget.room(self._kind(ending), inf, True) - self._bits

    def _is_full(self, recognised: RecognisedSpan, ending: Ending | None) -> bool:
        if self._ticks + recognised.outline.ticks > MAX_PACKET_TICKS:
            return True
        if not recognised.outline.phones or self._context.previous is None or self._in_debt:
            return False
        wanted = self._bitrate * recognised.budgeted_ticks * TICK_MS / 1000
        least = self._model.encoder_arrays["rates"][0] * recognised.spoken_ticks + 2 * _LEAST_SPAN_BITS
        return bool(self._room(ending) - self._note_bits(0, None) < max(_LEAST_FITTING_SHARE * wanted, least))

    def _notes_alone(self, recognised: RecognisedSpan, ending: Ending | None) -> list[bytes]:
        """Return parts with no speech, for a note that would crowd this span out of a new packet."""
        packets: list[bytes] = []
        budget, ticks = self.budget, recognised.outline.ticks
        wanted = CAPTIONED_BITRATE * recognised.budgeted_ticks * TICK_MS / 1000 + 2 * _LEAST_SPAN_BITS
        while not self._held and self._note_bits(ticks, ending) > max((room := self._room(ending)) / 2, room - wanted):
            if not (note := self._notes.write_alone(ticks, bool(ending), budget.payload_room(Kind.PART))):
                break
            packets.append(budget.send(Kind.PART, note, 0, False))
        return packets

    def _quantise(self, recognised: RecognisedSpan, ending: Ending | None) -> QuantisedSpan | None:
        """Return the span as it would be sent next, or None if the packet has no room for it at any quality."""
        quantiser, note_bits = (
            SpanQuantiser(self._model, self._context),
            self._note_bits(recognised.outline.ticks, ending),
        )
        room, spent = self._room(ending) - note_bits, self._bits + note_bits
        if not recognised.outline.phones:
            fits = room >= _LEAST_SPAN_BITS or (self._ends_in_silence and note_bits <= self._note_bits(0, None))
            return quantiser.silence(recognised.outline.ticks) if fits else None
        kind, allowed = self._kind(ending), self._allowed_bits
        if ending:
            allowed += (_SHORT_BITS + note_bits) * max(0.0, 1 - ending.seconds / _SHORT_S)
            allowed = max(allowed, self._least_bits)
        limit = min(room, self.budget.limit(kind, self._ticks + recognised.outline.ticks, ending) - spent)
        target = min(limit, self.budget.room(kind, min(allowed, self._most_bits), bool(ending)) - spent)
        loudness = recognised.loudness(self._model.codec)
        settings = settings_for(self._model, [recognised], loudness, target, self._enrolled)
        quantised = quantiser.fit(recognised, settings, target, limit)
        return quantised if quantised.bits <= room else None

    @property
    def _ends_in_silence(self) -> bool:
        return bool(self._held) and not self._held[-1].span.phones

    def _hold_beginning(self, recognised: RecognisedSpan) -> RecognisedSpan:
        """Hold as many of the span's first phones as the packet has room for, and return the rest."""
        starts, rest, found = recognised.outline.starts, recognised, None
        fitting, too_many = 0, len(starts)
        while too_many - fitting > 1:
            count = (fitting + too_many) // 2
            if quantised := self._quantise(beginning := recognised.between(0, starts[count]), None):
                fitting, found = count, (beginning, quantised)
            else:
                too_many = count
        if found:
            self._hold(*found)
            rest = recognised.between(starts[fitting], recognised.outline.ticks)
        if not self._held:
            raise BudgetError(f"Packets of this size have no room for a phoneme beside their header. {LARGER_PACKETS}")
        return rest

    def _hold(self, recognised: RecognisedSpan, quantised: QuantisedSpan) -> None:
        self.assessment.add(recognised, quantised.span)
        if recognised.outline.phones:
            self._held.append(quantised)
            return
        # Adjacent silences become one span. Its bits are added to the budget, so they take none from the speech.
        before, ticks = self._bits, recognised.outline.ticks
        if self._ends_in_silence:
            ticks += self._held.pop().span.ticks
        self._held.append(SpanQuantiser(self._model, self._context).silence(ticks))
        self._allowed_bits += self._bits - before

    def _close(self, ending: Ending | None) -> bytes:
        message = Message(tuple(held.span for held in self._held), ending.trim if ending else 0)
        payload = self._notes.write(self._ticks, bool(ending), self.assessment)
        payload += self._model.syntax.write(message, last=bool(ending))
        packet = self.budget.send(self._kind(ending), payload, self._ticks, bool(ending))
        if self._context.previous is None:
            self._allowed_bits += 8 * len(packet) - self._bits
        self._held = []
        return packet
