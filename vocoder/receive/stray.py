"""The bytes between two packets: prose, which is ignored, or what is left of a damaged packet."""

import binascii
import codecs
import re
import string

from vocoder.packet.header import MAX_HEADER_BYTES, Kind, read_header
from vocoder.packet.text import text_size

_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1f]")  # one random byte in ten, and none of a text's
_KEPT_BYTES = 4096
_HEADER_CHARACTERS = MAX_HEADER_BYTES * 4 // 3
_BASE64 = f"{string.ascii_letters}{string.digits}+/".encode()
# A word that follows no mark, plain or escaped, and is as long as the shortest packet. A checked header begins g to v.
_UNMARKED_WORD = re.compile(rb"(?<![A-Za-z0-9+/%;])[A-Za-z0-9+/]?[g-v][A-Za-z0-9+/]{7,}")
_WIDE_ENCODINGS = [("utf-16-le", 2), ("utf-16-be", 2), ("utf-32-le", 4), ("utf-32-be", 4)]


def is_utf8(data: bytes) -> bool:
    """Say whether `data` could be cut from UTF-8 text."""
    return "\ufffd" not in codecs.utf_8_decode(data, "replace")[0] and not _CONTROL.search(data) and 0 not in data


def _is_unmarked_packet(text: bytes) -> bool:
    """Say whether a text begins with a checked header, and has just the length that this gives."""
    header = read_header(binascii.a2b_base64(text[:_HEADER_CHARACTERS].ljust(_HEADER_CHARACTERS, b"A")))
    return header is not None and header.kind is not Kind.CONTINUATION and text_size(header.size) == len(text) + 1


def _holds_unmarked_packet(text: bytes) -> bool:
    """The mark may be gone, or have become any other character."""
    return any(_is_unmarked_packet(word) or _is_unmarked_packet(word[1:]) for word in _UNMARKED_WORD.findall(text))


class Stray:
    """Takes the bytes in any chunks, and keeps only the last few thousand."""

    def __init__(self, after_text: bool = False, wide: bool = False) -> None:
        self.beside_text = after_text  # a text packet comes before or after them
        self.wide = wide  # and it is in UTF-16 or UTF-32
        self.blank = True
        self._decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        self._invalid = self._line_invalid = self._control = self._zero = False
        self._last = b""
        self._word = b""  # that may go on in the next chunk, with the character before it
        self._unmarked = False

    @property
    def in_utf8_line(self) -> bool:
        """Whether the current line is UTF-8 so far. A binary packet's first bytes never are."""
        return not self._line_invalid and not self._decoder.getstate()[0]

    @property
    def ends_in_space(self) -> bool:
        return not self._last.rstrip(b"\0")[-1:].strip()

    def add(self, data: bytes) -> None:
        *ended, line = (bool(re.search("[\udc80-\udcff]", line)) for line in self._decoder.decode(data).split("\n"))
        self._line_invalid = line or (self._line_invalid and not ended)
        self._invalid = self._invalid or line or any(ended)
        self._control = self._control or bool(_CONTROL.search(data))
        self._zero = self._zero or 0 in data
        self.blank = self.blank and not data.strip(b" \t\r\n\0" if self.beside_text else None)
        self._last = (self._last + data)[-_KEPT_BYTES:]
        text = self._word + data.replace(b"\0", b"")
        finished = text.rstrip(_BASE64)
        self._word = text[max(len(finished) - 1, 0) :][:_KEPT_BYTES]
        self._unmarked = self._unmarked or _holds_unmarked_packet(finished)

    @property
    def holds_unmarked_packet(self) -> bool:
        """Whether one of its words is a text packet that has lost its `%`."""
        return self._unmarked or _holds_unmarked_packet(self._word)

    @property
    def is_prose(self) -> bool:
        """Among binary packets, only clean UTF-8 is prose. Beside a text packet, any encoding or colour code is too."""
        invalid = self._invalid or bool(self._decoder.getstate()[0])
        if not self.beside_text:
            return not (invalid or self._control or self._zero)
        if not self.wide:
            return not (invalid and self._control)
        return any(_is_printable(self._last[skip:], name) for name, width in _WIDE_ENCODINGS for skip in range(width))


def _is_printable(data: bytes, encoding: str) -> bool:
    text = codecs.getincrementaldecoder(encoding)("replace").decode(data)
    return "\ufffd" not in text[1:] and re.sub("[\\s\0\u200b-\u200f\ufeff]", "", text).isprintable()
