"""From speech packets to what is sent: repair packets after them, and text or links in place of bytes."""

from collections.abc import Iterable

from vocoder.model.model import Model
from vocoder.options import EncodeOptions
from vocoder.packet.header import MAX_PAYLOAD_BYTES
from vocoder.packet.repair import Repairer, repair_overhead
from vocoder.packet.text import to_text
from vocoder.packet.web_link import to_link


def speech_packet_size(options: EncodeOptions) -> int | None:
    """Return how large a speech packet may be, so that it and its repair packets fit."""
    if options.sent_size is None:
        return None
    size = min(options.binary_room(int(options.sent_size)), MAX_PAYLOAD_BYTES)
    return size - (repair_overhead(size) if options.fec else 0)


class Framer:
    def __init__(self, model: Model, options: EncodeOptions) -> None:
        self._text, self._address = options.as_text, options.address
        repairs = options.fec and not options.live  # live packets hold their own copies
        self._repairer = Repairer(float(options.fec), model.id, model.fingerprint) if repairs else None

    def push(self, packets: Iterable[bytes]) -> list[bytes]:
        sent = []
        for packet in packets:
            sent += [packet, *(self._repairer.push(packet) if self._repairer else ())]
        if self._address:
            return [to_link(packet, self._address) + b"\n" for packet in sent]
        return [to_text(packet) + b"\n" for packet in sent] if self._text else sent
