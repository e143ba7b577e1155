"""Wrap the payloads of one message in packets."""

from vocoder.errors import LimitError, OptionError
from vocoder.packet import checks, header
from vocoder.packet.header import NOTED, PLAIN, Kind
from vocoder.packet.standalone import write_continuation


class Sender:
    """Makes the packets of one message: a whole, or parts, with continuations between them when live.

    Without a `message_id`, parts carry that of the first payload, which messages that open alike share. In format 2,
    the payload of a whole or a part begins with its note.

    >>> sender = Sender(2, b"fingerprint")
    >>> len(sender.whole(bytes(100))), sender.room(Kind.PART, 51)
    (105, 42)
    """

    def __init__(
        self,
        model_id: int,
        fingerprint: bytes,
        *,
        live: bool = False,
        message_id: int | None = None,
        version: int = PLAIN,
    ) -> None:
        if not 0 <= model_id <= header.MAX_MODEL_ID:
            raise OptionError(f"A model's id must be 0 to {header.MAX_MODEL_ID}, not {model_id}.")
        self._model_id = model_id
        self._fingerprint = fingerprint
        self._live = live
        self._version = version
        self._field_bytes = len(header.model_field(model_id, fingerprint)) if version == NOTED else 0
        self._message_id = message_id
        self._index = 0  # counts continuations too, so that the next part shows whether any was lost
        self._chain = b""
        self._ended = False

    def whole(self, payload: bytes) -> bytes:
        """Return a message in one packet."""
        self._check_length(Kind.WHOLE, payload)
        return header.write_whole(self._model_id, self._fingerprint, payload, version=self._version)

    def part(self, payload: bytes, start_ticks: int, last: bool) -> bytes:
        """Return the next part, whose speech begins `start_ticks` × 10 ms into the message."""
        self._check_open()
        self._check_length(Kind.PART, payload)
        if start_ticks < 0:
            raise OptionError(f"A part cannot start before its message does, at tick {start_ticks}.")
        if self._message_id is None:
            self._message_id = checks.message_id_of(payload)
        packet = header.write_part(
            self._model_id,
            self._fingerprint,
            payload,
            message_id=self._message_id,
            index=self._index,
            start_ticks=int(start_ticks),
            live=self._live,
            last=bool(last),
            version=self._version,
        )
        return self._sent(packet, self._fingerprint, last)

    def continuation(self, payload: bytes, last: bool) -> bytes:
        """Return the next live continuation."""
        self._check_open()
        self._check_length(Kind.CONTINUATION, payload)
        if not self._live or self._index == 0:
            raise OptionError("A continuation follows a live part. Use Sender(live=True) and send a part first.")
        packet = header.write_continuation(payload, index=self._index, last=bool(last), chain=self._chain)
        return self._sent(packet, self._chain, last)

    def standalone(self, payload: bytes, start_ticks: int, last: bool) -> bytes:
        """Return the next live continuation, of the kind that can be read without the packets before it."""
        self._check_open()
        self._check_length(Kind.CONTINUATION, b"\0" + payload)
        return self._sent(write_continuation(payload, start_ticks, last, self._fingerprint, self._version), b"", last)

    def size(self, kind: Kind, payload_bytes: int, start_ticks: int = 0) -> int:
        """Return the size of the next packet of this kind, were its payload this long."""
        if kind is Kind.CONTINUATION:
            return payload_bytes + 3 + (payload_bytes > header.SHORT_CONTINUATION_BYTES)
        length = self._field_bytes + payload_bytes
        long = length > header.SHORT_BODY_BYTES
        size = length + 5 + (self._version == NOTED or self._model_id not in (1, 2)) + long
        if kind is Kind.WHOLE:
            return size + long
        if kind is Kind.PART:
            return size + (length > 0xFF) + 2 + len(header.write_place(self._index, int(start_ticks)))
        raise OptionError("A Sender makes no repair packets. Use repair_packets.")

    def room(self, kind: Kind, packet_bytes: int, start_ticks: int = 0) -> int:
        """Return the largest payload whose next packet of this kind fits `packet_bytes`; 0 or less if none does."""
        room = min(packet_bytes - self.size(kind, 0, start_ticks), self._longest(kind))
        while room > 0 and self.size(kind, room, start_ticks) > packet_bytes:
            room -= 1
        return room

    def _longest(self, kind: Kind) -> int:
        if kind is Kind.CONTINUATION:
            return header.MAX_CONTINUATION_BYTES
        return header.MAX_PAYLOAD_BYTES - self._field_bytes

    def _check_length(self, kind: Kind, payload: bytes) -> None:
        if len(payload) > (most := self._longest(kind)):
            raise LimitError(
                f"A {kind.value} packet holds at most {most} bytes, not {len(payload)}. Split it into parts."
            )

    def _check_open(self) -> None:
        if self._ended:
            raise OptionError("This message's last packet was already made. Use a new Sender for the next message.")

    def _sent(self, packet: bytes, chain: bytes, last: bool) -> bytes:
        self._chain = checks.chain_after(chain, packet)
        self._index += 1
        self._ended = last
        return packet


def with_whole_message_id(packets: list[bytes], fingerprint: bytes) -> list[bytes]:
    """Return all the speech packets of one message, at the same sizes, under an id made from every part."""
    found = [(fields, packet) for packet in packets if (fields := header.read_header(packet))]
    if not found or found[0][0].kind is not Kind.PART or found[0][0].live:
        return packets
    made = checks.MessageId()
    for fields, packet in found:
        made.add(fields.start_ticks, packet[fields.body])
    sender = Sender(found[0][0].model_id, fingerprint, message_id=made.of_whole, version=found[0][0].version)
    return [sender.part(packet[fields.body], fields.start_ticks, fields.last) for fields, packet in found]
