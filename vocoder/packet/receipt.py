"""A receipt: what a station has of a message. It is a datagram of its own, and no part of a bitstream.

06   tag (4)   [varint: 2 × the first missing index, + 1 if the list is cut]   [a bit for each later index]   CRC-16
"""

import binascii
import re
from typing import NamedTuple

from vocoder.packet import checks
from vocoder.packet.header import read_varint, varint
from vocoder.packet.text import binary_form

_MARK = b"\x06"  # no packet begins below 0x80
_TAG_BYTES, _CHECK_BYTES, _MOST_BITMAP_BYTES = 4, 2, 32
_LEAST_BYTES = len(_MARK) + _TAG_BYTES + _CHECK_BYTES
_MOST_BYTES = _LEAST_BYTES + 4 + _MOST_BITMAP_BYTES
_TEXT_FORM = re.compile(rb"%(B[g-v][A-Za-z0-9+/]{8,})")  # base64 of bytes that begin with the mark


class Receipt(NamedTuple):
    tag: bytes  # of the packet that it answers
    missing: tuple[int, ...] = ()  # the parts' indices, rising; none if the message is complete
    is_cut: bool = False  # more parts are missing than there was room to list


def tag_of(packet: bytes) -> bytes:
    """Return the tag by which a receipt names a packet, given in binary form."""
    return checks.digest(packet)[:_TAG_BYTES]


def write_receipt(packet: bytes, missing: list[int]) -> bytes | None:
    """Return the answer to a packet. It is no larger than the packet, so None if even the shortest would be."""
    fields = _MARK + tag_of(packet)
    if missing:
        first, *others = missing
        room_bytes = min(len(packet) - _LEAST_BYTES - len(varint(2 * first)), _MOST_BITMAP_BYTES)
        bits = [index - first - 1 for index in others if index - first - 1 < 8 * room_bytes]
        bitmap = sum(1 << bit for bit in bits)
        fields += varint(2 * first + (len(bits) < len(others))) + bitmap.to_bytes(
            -(-bitmap.bit_length() // 8), "little"
        )
    return fields + _check(fields) if len(fields) + _CHECK_BYTES <= len(packet) else None


def read_receipt(datagram: bytes) -> Receipt | None:
    """Return the receipt that a datagram is, or that it holds in text form; or None if it is anything else."""
    if not datagram.startswith(_MARK) and (text := _TEXT_FORM.search(datagram)) and len(text[1]) % 4 != 1:
        datagram = binary_form(text[0])
    fields, check = datagram[:-_CHECK_BYTES], datagram[-_CHECK_BYTES:]
    if not (datagram.startswith(_MARK) and _LEAST_BYTES <= len(datagram) <= _MOST_BYTES and check == _check(fields)):
        return None
    tag, listed = fields[1 : 1 + _TAG_BYTES], fields[1 + _TAG_BYTES :]
    if not listed:
        return Receipt(tag)
    try:
        value, at = read_varint(listed, 0)
    except IndexError:
        return None
    (first, is_cut), bitmap = divmod(value, 2), int.from_bytes(listed[at:], "little")
    others = (first + 1 + bit for bit in range(bitmap.bit_length()) if bitmap >> bit & 1)
    return Receipt(tag, (first, *others), bool(is_cut))


def _check(fields: bytes) -> bytes:
    return binascii.crc_hqx(fields, 0xFFFF).to_bytes(_CHECK_BYTES, "big")
