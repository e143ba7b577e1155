"""Both ends of a confirmed delivery: when a station answers, and what the sender repeats. No clock or radio is used.

A station answers a part only if it has every later part. So each round of repeats gets one receipt, for its last
packet, and the station needs no timer. A sender that hears nothing sends that one packet again.
"""

from collections import deque
from contextlib import suppress

from vocoder.errors import BitstreamError
from vocoder.packet.header import Header, Kind, read_header
from vocoder.packet.note import note_of
from vocoder.packet.receipt import Receipt, tag_of, write_receipt
from vocoder.packet.text import binary_form
from vocoder.receive.assembly import Assembly
from vocoder.receive.check import Packet
from vocoder.receive.parts import Parts

# The extra wait for a receipt after each try without progress. Their sum outlasts a station's restart.
_EXTRA_WAITS_S = (0.5, 1, 2, 2, 3, 3, 3, 3, 3, 3)
_MOST_PARTS = 1 << 16  # a stranger's packet may claim any index


def patience_s(try_s: float) -> float:
    """Return how long a sender goes on with no answer, if each try takes `try_s` on the link."""
    return sum(try_s + extra_s for extra_s in _EXTRA_WAITS_S)


def asks_for_receipt(packet: Packet, message: Assembly) -> bool:
    """Say whether a message asks for a receipt. A repair packet has no note, so its other packets decide."""
    return any(_asks(each.header, each.data) for each in (message.packets if packet.header.row else [packet]))


def receipt_for(packet: Packet, message: Assembly) -> bytes | None:
    """Return the receipt that answers a packet, if any, once `message` has taken it."""
    if message.complete:
        return write_receipt(packet.data, [])
    if not isinstance(message, Parts) or packet.header.kind is not Kind.PART:
        return None
    if message.last_index is None or message.last_index > _MOST_PARTS:
        return None
    held = message.indices
    if any(index not in held for index in range(packet.header.number, message.last_index)):
        return None
    missing = [index for index in range(packet.header.number) if index not in held]
    return write_receipt(packet.data, missing) if missing else None


class Delivery:
    """One message on its way. Transmit what `next_packet` gives, and pass on each receipt."""

    def __init__(self, packets: list[bytes], transmitted: int = 0) -> None:
        """`transmitted` packets went out before the program last stopped."""
        self.packets, self.is_confirmed = packets, False
        binary = [binary_form(packet) for packet in packets]
        headers = [read_header(data) for data in binary]
        self.asks = bool(headers[0] and _asks(headers[0], binary[0]))
        self._by_tag = dict(zip(map(tag_of, binary), packets, strict=True))
        self._parts = {
            header.number: packet
            for header, packet in zip(headers, packets, strict=True)
            if header and header.kind is not Kind.REPAIR
        }
        self._queue = deque(packets[transmitted:])
        # This round's last packet, which gets the receipt.
        self._ending = self._parts[max(self._parts)] if self.asks else b""
        self._latest: bytes | None = None  # that was transmitted
        self._unheeded: Receipt | None = None
        self._best: tuple[int, int] | None = None  # the first missing index and, negated, the count of those missing
        self._tries = 0  # since the last progress

    @property
    def is_answered(self) -> bool:
        """Whether the station is known to have part of the message."""
        return self._best is not None

    @property
    def wait_s(self) -> float | None:
        """How long to wait for a receipt, beyond its time of travel, before `next_packet`. None if not at all."""
        has_news = self._unheeded and not self._tries and self._by_tag[self._unheeded.tag] == self._latest
        if self._queue or has_news or self.is_confirmed or not self.asks:
            return None
        return _EXTRA_WAITS_S[self._tries]

    def take(self, receipt: Receipt) -> None:
        """Take a receipt. One for another message is ignored, and only progress resets the count of tries."""
        if receipt.tag not in self._by_tag or not self._parts.keys() >= set(receipt.missing):
            return
        if not receipt.missing:
            self.is_confirmed = True
            return
        self._unheeded, progress = receipt, (receipt.missing[0], -len(receipt.missing))
        if self._best is None or progress > self._best:
            self._best, self._tries = progress, 0

    def next_packet(self) -> bytes | None:
        """Return the packet to transmit, or None when there is no more to be done."""
        if self.is_confirmed:
            return None
        if self.asks and not self._queue and self._tries < len(_EXTRA_WAITS_S) - 1:
            self._tries += 1
            self._queue.extend(self._next_round())
        self._latest = self._queue.popleft() if self._queue else None
        return self._latest

    def _next_round(self) -> list[bytes]:
        receipt, self._unheeded = self._unheeded, None
        if receipt is None:
            return [self._ending]
        indices = [*receipt.missing, *[max(self._parts)] * receipt.is_cut]
        self._ending = self._parts[indices[-1]]
        return [self._parts[index] for index in indices]


def _asks(header: Header, packet: bytes) -> bool:
    with suppress(BitstreamError):
        return not header.live and note_of(header, packet).receipt
    return False
