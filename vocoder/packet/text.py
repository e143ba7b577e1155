"""The text form: a packet is `%` and its bytes in base64, unpadded.

A denser alphabet would need characters that chat programs rewrite (`*`, `_`, `:`, `@`, quotes). The mark finds a
packet among prose and the header says where it ends, so line breaks mean nothing and wrapping does no harm.
"""

import binascii
from urllib.parse import unquote_to_bytes


def to_text(packet: bytes) -> bytes:
    """Return a packet as one printable line, without the newline.

    >>> to_text(b"\\x88\\x00\\x01\\x02")
    b'%iAABAg'
    """
    return b"%" + binascii.b2a_base64(packet, newline=False).rstrip(b"=")


def is_text(packet: bytes) -> bool:
    """Say whether one clean packet is a line of text or a web link. No binary packet begins below 0x80."""
    return packet.startswith((b"%", b"http"))


def binary_form(packet: bytes) -> bytes:
    """Return one clean packet, in any form, as bytes."""
    if not is_text(packet):
        return packet
    line = packet if packet.startswith(b"%") else unquote_to_bytes(packet.partition(b"#")[2])
    return binascii.a2b_base64(line[1:] + b"==")


def text_size(packet_bytes: int) -> int:
    """Return the characters that a packet of this size takes, without the newline."""
    return 1 + (packet_bytes * 4 + 2) // 3


def text_room(characters: int) -> int:
    """Return the size of the largest packet that fits this many characters."""
    return max(0, (characters - 1) * 3 // 4)
