"""Split a bitstream into packets and read their headers, with no model: all that a gateway needs."""

from dataclasses import dataclass

from vocoder.errors import NotABitstreamError, OptionError
from vocoder.magic import foreign_format
from vocoder.packet import checks
from vocoder.packet.header import FORMAT_VERSION, Kind
from vocoder.packet.text import to_text
from vocoder.receive import faults
from vocoder.receive.check import Packet
from vocoder.receive.faults import Fault
from vocoder.receive.find import SNIFF_BYTES, Bitstream, Finder, inputs_of
from vocoder.receive.scanner import begins_packets


@dataclass(frozen=True)
class PacketInfo:
    """What a packet's header says. A continuation names no model or message: it belongs to the part before it."""

    kind: Kind
    model_id: int | None
    message_id: int | None  # 16 bits, shared by a message's parts and repair packets
    index: int | None  # 0 for a whole message; None for continuations and repair packets
    last: bool
    live: bool
    start_ticks: int | None  # in 10 ms; None where `index` is
    size: int  # in bytes, in binary form
    payload_bytes: int


def packets(data: Bitstream) -> list[bytes]:
    """Return the packets of a bitstream. Those of a text bitstream are clean lines, without newlines.

    If it mixes the two forms, all are binary. Without the model, only headers can be checked. Raises a BitstreamError
    if one is damaged or a packet is cut.
    """
    found = split(data)
    is_text = all(packet.written for packet in found)
    return [to_text(packet.data) if is_text else packet.data for packet in found]


def packet_info(packet: bytes | str) -> PacketInfo:
    """Return what the header of one packet says, in binary or text form."""
    found, *others = split(packet)
    if others:
        raise OptionError(f"packet_info takes one packet, not {len(others) + 1}. Split them with packets() first.")
    header, body = found.header, found.payload
    if header.version > FORMAT_VERSION:
        raise faults.newer_format(header).raised()
    if header.kind is Kind.CONTINUATION:
        size = len(body) + found.standalone  # with the byte that gives its time
        return PacketInfo(header.kind, None, None, None, header.last, True, None, header.size, size)
    message_id = header.message_id if header.kind is Kind.PART or header.row else checks.message_id_of(body)
    index, start_ticks = (None, None) if header.kind is Kind.REPAIR else (header.number, header.start_ticks)
    return PacketInfo(
        header.kind, header.model_id, message_id, index, header.last, header.live, start_ticks, header.size, len(body)
    )


def split(data: Bitstream) -> list[Packet]:
    """Return the packets of a bitstream, or raise the error that best explains its faults."""
    inputs = inputs_of(data)
    finder, opening = Finder(), b"".join(inputs[:1])[:SNIFF_BYTES]
    found = [each for one in inputs for each in finder.find(one) if each != faults.ONLY_PROSE]
    if (wrong := [each for each in found if isinstance(each, Fault)]) or not found:
        raise faults.most_telling(wrong, opening)
    return [each for each in found if isinstance(each, Packet)]


def looks_like_bitstream(data: bytes) -> bool:
    """Say whether `data`, a file or its first 4 KiB, is a bitstream in binary or text form."""
    opening = bytes(data[:SNIFF_BYTES])
    return (begins_packets(opening) or any(map(_is_evidence, Finder().find(opening)))) and not foreign_format(opening)


def _is_evidence(found: Packet | Fault) -> bool:
    """A binary continuation has only a 12-bit check, so a few thousand random bytes often hold one."""
    if isinstance(found, Packet):
        return found.written or found.header.kind is not Kind.CONTINUATION
    return found.error is not NotABitstreamError and found.header is not None
