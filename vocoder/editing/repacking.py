"""From edited spans to packets, none larger than the largest of the message's own parts."""

from dataclasses import dataclass, replace
from itertools import accumulate

from vocoder.editing.respeaking import Respeaker
from vocoder.encoder.captions import Caption
from vocoder.encoder.notes import NoteWriter
from vocoder.errors import BudgetError
from vocoder.message import MAX_PACKET_TICKS, Message, Span
from vocoder.model.model import Model
from vocoder.packet.header import MAX_PAYLOAD_BYTES, Kind
from vocoder.packet.note import Note
from vocoder.packet.sender import Sender


@dataclass(frozen=True)
class Repacker:
    model: Model
    note: Note  # the name, and the confidence and doubts of the whole message
    caption: Caption | None
    packet_size: int | None
    trim: int

    def packets(self, respeaker: Respeaker) -> list[bytes]:
        """Return the speech packets. A span that is too large for one is cut in two, and coded again."""
        cuts: set[int] = set()
        while True:
            packets, overflowing = self._pack(spans := respeaker.spans(cuts))
            if not overflowing:
                return packets
            starts = list(accumulate((span.ticks for span in spans), initial=0))
            for number in overflowing:
                if len((span := spans[number]).phones) < 2:
                    raise BudgetError(
                        f"A phoneme or its caption no longer fits this message's packets of {self.packet_size} bytes. "
                        "Shorten it, or edit a copy that was encoded with no `packet_size` or `link`."
                    )
                cuts.add(starts[number] + span.starts[len(span.phones) // 2])

    def _pack(self, spans: list[Span]) -> tuple[list[bytes], list[int]]:
        """Return the packets, and the numbers of any spans that are too large for theirs."""
        signature = replace(self.note, confidence=None, doubts=())
        notes = NoteWriter(signature, self.caption, self.packet_size, self.note.confidence is not None)
        sender = Sender(self.model.id, self.model.fingerprint, version=notes.version)
        packets, overflowing, first, start = list[bytes](), [], 0, 0

        def speech(end: int) -> tuple[bytes, int, bool]:
            last = end == len(spans)
            payload = self.model.syntax.write(Message(tuple(spans[first:end]), self.trim * last), last)
            return payload, sum(span.ticks for span in spans[first:end]), last

        def room() -> int:
            return sender.room(Kind.PART, self.packet_size or MAX_PAYLOAD_BYTES, start)

        def fits(end: int) -> bool:
            if sum(span.ticks for span in spans[first:end]) > MAX_PACKET_TICKS:
                return False
            payload, ticks, last = speech(end)
            return len(payload) + notes.size(ticks, last) <= room()

        while first < len(spans):
            end = first + 1
            while not fits(end) and (alone := notes.write_alone(*speech(end)[1:], room())):
                packets.append(sender.part(alone, start, False))
            overflowing += [first] * (not fits(end))
            # Long steps first, for few trials where each phone is a span.
            for step in (256, 64, 16, 4, 1):
                while end + step <= len(spans) and fits(end + step):
                    end += step
            payload, ticks, last = speech(end)
            payload = notes.write(ticks, last, self.note) + payload
            packets.append(sender.whole(payload) if last and not packets else sender.part(payload, start, last))
            first, start = end, start + ticks
        return packets, overflowing
