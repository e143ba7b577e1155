"""Uncompressed WAV and bare PCM, read as the bytes arrive.

Libraries trust a WAV's size fields, which a program that wrote to a pipe, or crashed, never set. Here the sound runs
on past its stated size unless another chunk stands there.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vocoder.audio._source import ByteSource
from vocoder.audio._track import check_layout
from vocoder.errors import AudioError

_PCM, _FLOAT, _A_LAW, _MU_LAW, _EXTENSIBLE = 1, 3, 6, 7, 0xFFFE
_WIDTHS = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8), _A_LAW: (1,), _MU_LAW: (1,)}
_READ_BYTES = 1 << 18
_TRAILERS = (b"LIST", b"id3 ", b"ID3 ", b"cue ", b"JUNK", b"ID3\x02", b"ID3\x03", b"ID3\x04")
_ID3V1_BYTES = 128


@dataclass(frozen=True)
class Encoding:
    """How samples lie in bytes. `order` is "<" or ">", and `width` is the bytes of one sample."""

    sample_rate: int
    channels: int = 1
    tag: int = _PCM
    width: int = 2
    order: str = "<"

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.width

    @property
    def is_plain(self) -> bool:
        """Whether `decode` can read it."""
        return self.width in _WIDTHS.get(self.tag, ())

    def decode(self, data: bytes) -> NDArray[Any]:
        """Return (frames, channels) from whole frames."""
        octets = np.frombuffer(data, np.uint8)
        if self.tag in (_A_LAW, _MU_LAW):
            samples = _g711_table(self.tag)[octets]
        elif self.width == 1:
            samples = octets
        elif self.width == 3:
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            wide[:, 1:] = octets.reshape(-1, 3)[:, :: 1 if self.order == "<" else -1]
            samples = wide.view("<i4")
        else:
            samples = np.frombuffer(data, f"{self.order}{'f' if self.tag == _FLOAT else 'i'}{self.width}")
        return samples.reshape(-1, self.channels)


@dataclass(frozen=True)
class Header:
    """Where a WAV's sound and the whole file claim to end, as positions in the source; None where it does not say."""

    encoding: Encoding
    data_end: int | None = None
    riff_end: int | None = None


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_header(source: ByteSource) -> Header:
    """Read up to the first sample."""
    start = source.position
    riff = source.read(12)
    order = ">" if riff.startswith(b"RIFX") else "<"
    riff_bytes = _stated(struct.unpack(order + "I", riff[4:8])[0])
    encoding = long_data_bytes = None
    while len(chunk := source.read(8)) == 8:
        kind, size = struct.unpack(order + "4sI", chunk)
        if kind == b"data":
            if encoding is None:
                raise AudioError(f"{source.name} is a damaged WAV: it states no format. Export it again.")
            data_bytes = long_data_bytes if size == 0xFFFFFFFF else _stated(size)
            data_end = None if data_bytes is None else source.position + data_bytes
            return Header(encoding, data_end, None if riff_bytes is None else start + 8 + riff_bytes)
        body = source.read(min(size, 40))
        source.skip(size - len(body))
        _skip_padding(source, size)
        if kind == b"fmt " and len(body) >= 16:
            encoding = _parse_format(source.name, body, order)
        elif kind == b"ds64" and len(body) >= 16:
            riff_bytes, long_data_bytes = (n if n > 0 else None for n in struct.unpack("<qq", body[:16]))
    raise AudioError(f"{source.name} is cut short or damaged inside its WAV header, before any sound. Copy it again.")


class PcmTrack:
    """The samples after a header, and those of any WAV files that `cat` has joined to them."""

    def __init__(self, source: ByteSource, header: Header) -> None:
        source.stop_keeping()
        self._source, self._header = source, header
        self.sample_rate = header.encoding.sample_rate
        self.fault: str | None = None
        stated = None if header.data_end == source.position else header.data_end
        end = None if source.size is None else min(stated or source.size, source.size)
        self.frames = None if end is None else (end - source.position) // header.encoding.frame_bytes

    def blocks(self) -> Iterator[NDArray[Any]]:
        source, header = self._source, self._header
        while True:
            start = source.position
            if header.data_end is None:
                yield from self._until(None)
                return
            yield from self._until(header.data_end)
            if source.position < header.data_end:
                self.fault = "is cut short"
                return
            if not self._ends_here(header, padding=(source.position - start) % 2):
                yield from self._until(None)
                return
            _skip_padding(source, source.position - start)
            if not self._find_next_wav():
                return
            header = read_header(source)
            if header.encoding != self._header.encoding:
                raise AudioError(f"{source.name} is WAV files of different formats end to end. Give them one by one.")

    def _until(self, end: int | None) -> Iterator[NDArray[Any]]:
        source, encoding = self._source, self._header.encoding
        held = b""
        while data := source.read_some(_READ_BYTES if end is None else min(_READ_BYTES, end - source.position)):
            data = held + data
            whole = len(data) - len(data) % encoding.frame_bytes
            held = data[whole:]
            yield encoding.decode(data[:whole])

    def _ends_here(self, header: Header, padding: int) -> bool:
        """Whether what follows the stated end of the sound is something other than more sound."""
        source = self._source
        ahead = source.peek(_ID3V1_BYTES + 2)
        inside_riff = header.riff_end is not None and header.riff_end >= source.position + 8
        for after in (ahead, ahead[padding:]):
            if len(after) < 8 or after.startswith(_TRAILERS) or is_wav(after):
                return True
            if (after.startswith(b"TAG") and len(after) == _ID3V1_BYTES) or (inside_riff and _is_name(after[:4])):
                size = int.from_bytes(after[4:8], "little" if header.encoding.order == "<" else "big")
                return not inside_riff or source.position + size <= (header.riff_end or 0)
        return False

    def _find_next_wav(self) -> bool:
        source = self._source
        while len(ahead := source.peek(12)) == 12 and _is_name(ahead[:4]):
            if is_wav(ahead):
                return True
            size = struct.unpack(self._header.encoding.order + "I", ahead[4:8])[0]
            source.skip(8 + size)
            _skip_padding(source, size)
        return False


def _stated(size: int) -> int | None:
    """Return a size field, or None for the values just under 2 or 4 GiB that writers to a pipe leave in it."""
    return None if abs(size - 0x80000000) <= 0x10000 or size >= 0xFFFF0000 else size


def _is_name(four: bytes) -> bool:
    return all(0x20 <= byte < 0x7F for byte in four)


def _skip_padding(source: ByteSource, size: int) -> None:
    """Pass the zero after a chunk of odd size, which some writers leave out."""
    if size % 2 and source.peek(1) in (b"\0", b" "):
        source.skip(1)


def _parse_format(name: str, body: bytes, order: str) -> Encoding:
    tag, channels, sample_rate, _, frame_bytes, bits = struct.unpack(order + "HHIIHH", body[:16])
    if tag == _EXTENSIBLE and len(body) >= 26:
        (tag,) = struct.unpack(order + "H", body[24:26])
    check_layout(name, sample_rate, channels)
    width = (bits + 7) // 8
    if width == 3 and frame_bytes == 4 * channels:
        width = 0  # 24 bits in four bytes may lie at either end, or be floats: FFmpeg tells which.
    return Encoding(sample_rate, channels, tag, width, order)


def _g711_table(tag: int) -> NDArray[Any]:
    """Return the 16-bit value of each byte: a sign, a 3-bit segment and a 4-bit step (ITU-T G.711)."""
    byte = np.arange(256)
    code = byte ^ (0x55 if tag == _A_LAW else 0xFF)
    segment, step = (code >> 4) & 7, code & 15
    if tag == _A_LAW:
        magnitude = np.where(segment == 0, 16 * step + 8, (8 * step + 132) << segment)
    else:
        magnitude = ((8 * step + 132) << segment) - 132
    return np.where(byte & 0x80, magnitude, -magnitude).astype(np.int16)
