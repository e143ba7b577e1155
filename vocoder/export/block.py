"""The block's layout, which native/src/model/block.c reads. It is little-endian.

It is the decoder's part and then, if it encodes, the encoder's. Each part is

    heading   "PVMB", version (u32), checksum (2 × u64), the part's size (u32), the number of entries (u32)
    entries   for each array: name (52 bytes), type, number of items, offset (3 × u32)
    arrays    each flat, at a multiple of 64 bytes

The checksum is Fletcher's on the 32-bit words after it: their sum, and the sum of their running sums, modulo 2⁶⁴.
A block belongs to the release that wrote it. The model file is what is kept.
"""

import struct
from collections.abc import Mapping

import numpy as np

from vocoder.arrays import Array
from vocoder.errors import ModelError

VERSION = 1
Entry = Array | int | float  # an int is stored as one i32, and any float as f32
_TYPES = ["<u1", "<i1", "<u2", "<i2", "<i4", "<f4"]
_SEAL, _SIZES, _ENTRY = struct.Struct("<4sIQQ"), struct.Struct("<II"), struct.Struct("<52sIII")
_ALIGNMENT = 64


def indices(values: object) -> Array:
    """Return whole numbers in the 16 bits that the C library gives an index."""
    array = np.asarray(values, np.int64)
    if array.max(initial=0) >> 16:
        raise ModelError("The model is too large for the C library: an index passes 65,535. Train a smaller one.")
    return array.astype("<u2")


def _stored(value: Entry) -> Array:
    array = np.asarray(value, "<i4" if isinstance(value, int) else None)
    return array.astype("<f4") if array.dtype.kind == "f" else array


def pack(arrays: Mapping[str, Entry]) -> bytes:
    start = _SEAL.size + _SIZES.size + _ENTRY.size * len(arrays)
    entries, body = bytearray(), bytearray()
    for name, value in arrays.items():
        array = _stored(value)
        body += bytes(-(start + len(body)) % _ALIGNMENT)
        entries += _ENTRY.pack(
            name.encode(), [*map(np.dtype, _TYPES)].index(array.dtype), array.size, start + len(body)
        )
        body += array.tobytes()
    body += bytes(-(start + len(body)) % _ALIGNMENT)
    return sealed(_SIZES.pack(start + len(body), len(arrays)) + entries + body)


def sealed(contents: bytes) -> bytes:
    """Put the magic, the version and the checksum before the rest of a part."""
    sums = np.cumsum(np.frombuffer(contents, "<u4"), dtype=np.uint64)
    return _SEAL.pack(b"PVMB", VERSION, sums[-1], sums.sum()) + contents
