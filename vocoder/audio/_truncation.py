"""Tell from a container's own structure whether the file ends early. FFmpeg stops there without a word."""

import os
import re
import zlib
from collections.abc import Callable
from typing import IO

from vocoder.audio._sniff import frame_at

_Peek = Callable[[int, int], bytes]

_LONGEST_OGG_PAGE = 65_307
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MATROSKA_PARENTS = (0x18538067, 0x1F43B675)  # Segment and Cluster, which a live recording leaves without a size.


def ends_early(demuxer: str, file: IO[bytes]) -> bool:
    """Return whether the file stops inside something that it began. False where the format cannot show it."""
    position = file.tell()
    size = file.seek(0, os.SEEK_END)

    def peek(at: int, count: int) -> bytes:
        file.seek(at)
        return file.read(count)

    try:
        return demuxer in _CHECKS and _CHECKS[demuxer](peek, size)
    finally:
        file.seek(position)


def ogg_streams(file: IO[bytes]) -> int | None:
    """Return how many streams an Ogg file holds, side by side or end to end, or None if a page is damaged."""
    position, streams = file.tell(), 0
    file.seek(0)
    try:
        while len(header := file.read(27)) == 27 and header.startswith(b"OggS"):
            lengths = file.read(header[26])
            page = header[:22] + bytes(4) + header[26:] + lengths + file.read(sum(lengths))
            # Ogg's check is zlib's with the bits in the other order, and without its two inversions.
            check = zlib.crc32(page.translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF
            if check.to_bytes(4).translate(_REVERSED_BITS) != header[22:26]:
                return None
            streams += header[5] >> 1 & 1
        # A tag may follow the last page, but no further page may follow anything else.
        return None if b"OggS\0" in header + file.read(2 * _LONGEST_OGG_PAGE) else streams
    finally:
        file.seek(position)


def _ogg(peek: _Peek, size: int) -> bool:
    """The last page runs past the end. A whole page without the end flag is let be: many recorders never set it."""
    tail = peek(max(0, size - 2 * _LONGEST_OGG_PAGE), 2 * _LONGEST_OGG_PAGE)
    page = tail[max(0, tail.rfind(b"OggS\0")) :]
    if len(page) < 27:
        return True
    length = 27 + page[26] + sum(page[27 : 27 + page[26]])
    return length > len(page) or 0 < len(page) - length < 5


def _matroska(peek: _Peek, size: int) -> bool:
    at = 0
    while at < size:
        header = peek(at, 12).ljust(12, b"\x80")
        id_bytes = 9 - header[0].bit_length()
        size_bytes = 9 - header[id_bytes].bit_length()
        if id_bytes > 4 or size_bytes > 8:
            return False
        unknown = (1 << 7 * size_bytes) - 1
        length = int.from_bytes(header[id_bytes : id_bytes + size_bytes]) & unknown
        is_open = length == unknown and int.from_bytes(header[:id_bytes]) in _MATROSKA_PARENTS
        at += id_bytes + size_bytes + (0 if is_open else length)
    return at > size


def _mov(peek: _Peek, size: int) -> bool:
    at, has_index = 0, False
    while re.match(rb"....[\x20-\x7e]{4}", header := peek(at, 16), re.DOTALL):
        has_index |= header[4:8] == b"moov"
        length = int.from_bytes(header[:4])
        length = int.from_bytes(header[8:16]) if length == 1 else length
        if length < 8:
            break
        if (at := at + length) > size:
            return True
    return not has_index


def _caf(peek: _Peek, size: int) -> bool:
    at = 8
    while at < size and len(header := peek(at, 12)) == 12:
        length = int.from_bytes(header[4:], signed=True)
        if length < 0:
            return False
        at += 12 + length
    return at > size


def _mpeg(peek: _Peek, size: int) -> bool:
    """Fewer bytes than the Xing header counts, or a last frame that runs past the end."""
    head, at = peek(0, 10), 0
    if head.startswith(b"ID3") and len(head) == 10:
        at = 10 + sum((byte & 0x7F) << shift for byte, shift in zip(head[6:], (21, 14, 7, 0), strict=True))
    xing = re.search(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", peek(at, 64), re.DOTALL)
    if xing and int.from_bytes(xing[1]) > size:
        return True
    while frame := frame_at(peek(at, 6), 0):
        at += frame[1]
    return at > size or (size - at < 6 and peek(at, 1) == b"\xff")


def _amr(peek: _Peek, size: int) -> bool:
    wide = peek(0, 8) == b"#!AMR-WB"
    lengths = (18, 24, 33, 37, 41, 47, 51, 59, 61, 6) if wide else (13, 14, 16, 18, 20, 21, 27, 32, 6)
    at = 9 if wide else 6
    while at < size:
        mode = peek(at, 1)[0] >> 3 & 15
        at += lengths[mode] if mode < len(lengths) else 1
    return at > size


def _past_the_end(stated: int, size: int) -> bool:
    """Writers to a pipe state a size near 2 GiB or more, which is not a promise."""
    return size + 1 < stated < 0x7E000000


_CHECKS: dict[str, Callable[[_Peek, int], bool]] = {
    "ogg": _ogg,
    "matroska": _matroska,
    "mov": _mov,
    "caf": _caf,
    "mp3": _mpeg,
    "aac": _mpeg,
    "amr": _amr,
    "wav": lambda peek, size: _past_the_end(8 + int.from_bytes(peek(4, 4), "little"), size),
    "avi": lambda peek, size: _past_the_end(8 + int.from_bytes(peek(4, 4), "little"), size),
    "w64": lambda peek, size: _past_the_end(int.from_bytes(peek(16, 8), "little"), size),
    "aiff": lambda peek, size: _past_the_end(8 + int.from_bytes(peek(4, 4)), size),
    "au": lambda peek, size: _past_the_end(int.from_bytes(peek(4, 4)) + int.from_bytes(peek(8, 4)), size),
}
