"""Ogg's own checks. FFmpeg drops a cut or damaged page without a word, and the loss would pass for a muted call."""

import zlib
from typing import IO

_LONGEST_PAGE_BYTES = 65_307
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def ogg_fault(file: IO[bytes]) -> str | None:
    """Say what is wrong with a file's pages, if anything. A missing end-of-stream flag is common, and is allowed."""
    file.seek(0)
    while (header := file.read(27)) and b"OggS".startswith(header[:4]):
        lengths = file.read(header[-1])
        body = file.read(sum(lengths))
        if len(header + lengths + body) < 27 + header[-1] + sum(lengths):
            return "is cut short"
        # Ogg's check is zlib's with the bits in the other order, and without its two inversions.
        page = header[:22] + bytes(4) + header[26:] + lengths + body
        check = zlib.crc32(page.translate(_REVERSED_BITS), 0xFFFFFFFF) ^ 0xFFFFFFFF
        if check.to_bytes(4).translate(_REVERSED_BITS) != header[22:26]:
            return "is damaged"
    # A tag may follow the last page, but no further page may follow anything else.
    return "is damaged" if file.tell() > 27 and b"OggS\0" in header + file.read(2 * _LONGEST_PAGE_BYTES) else None
