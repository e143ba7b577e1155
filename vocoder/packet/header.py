"""The layout of packets: writing each kind, and reading a header back. docs/packets.md specifies every bit.

    whole         1000MMLL  length  [model]                      header check  payload  check
    repair        1001MMLL  length  [model]  row  id  group      header check  parity   check
    part          101MMVZW  length  [model]  id  place           header check  payload  check
    continuation  11LLLLLL  ZCCP + 12-bit check  [length]                      payload

M model, L length, V live, Z last, W wide length, C counter, P parity. The first three kinds begin with a byte that
cannot begin UTF-8 text. In format 2 their model byte gives the version, and the model is named after the header check.
"""

from enum import Enum
from typing import NamedTuple

from vocoder.errors import LimitError
from vocoder.packet import checks

PLAIN, NOTED = 1, 2  # the formats: in the second, a note stands before the speech of each payload
FORMAT_VERSION = NOTED  # the newest that can be read
OWN_MODEL = 0
MAX_MODEL_ID = 223
MAX_PAYLOAD_BYTES = 1 << 16
MAX_CONTINUATION_BYTES = 255
MAX_INDEX = (1 << 24) - 1
MAX_START_TICKS = (1 << 28) - 1
MAX_HEADER_BYTES = 18
SHORT_BODY_BYTES = 767
SHORT_CONTINUATION_BYTES = 61
GROUP_PARTS = 64

_ESCAPE = 3
# A part's index and start time share one field: (prefix, index bits, start bits, bytes).
_PLACES = ((0b0, 4, 11, 2), (0b10, 7, 15, 3), (0b110, 11, 18, 4), (0b1110, 15, 21, 5), (0b1111, 24, 28, 7))


class Kind(Enum):
    """The kinds of packet."""

    WHOLE = "whole"
    PART = "part"
    CONTINUATION = "continuation"
    REPAIR = "repair"


class Header(NamedTuple):
    """What a packet says about itself. Fields that its kind lacks are zero."""

    kind: Kind
    size: int  # of the packet, in bytes
    body: slice
    version: int = PLAIN
    model_id: int = 0
    model_tag: int = 0
    message_id: int = 0
    number: int = 0  # a part's index, a continuation's counter, or the first index that a repair packet covers
    start_ticks: int = 0
    live: bool = False
    last: bool = False
    row: int = 0  # of a repair packet; 0 for the copy of a whole message
    covered: int = 0  # parts that a repair packet covers
    seed: int = 0  # of the packet check, in format 2, which can thus be checked without the model


class Incomplete(Exception):
    """The bytes end inside a header."""


def varint(value: int) -> bytes:
    """Return `value` in seven bits a byte, lowest first, with the top bit set on all but the last."""
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + varint(value >> 7)


def read_varint(data: bytes, at: int) -> tuple[int, int]:
    """Return the value at `at` and the position after it. The fourth byte ends it. Raises IndexError if cut."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


def write_whole(model_id: int, fingerprint: bytes, payload: bytes, *, version: int = PLAIN) -> bytes:
    """Return a whole message."""
    model_id, body = _in_format(version, model_id, fingerprint, payload)
    return _seal(_opening(0x80, model_id, fingerprint, len(body)), body, fingerprint)


def write_copy(model_id: int, fingerprint: bytes, payload: bytes, number: int, *, version: int = PLAIN) -> bytes:
    """Return the repair packet of a whole message. `number` makes each distinct, as meshes drop duplicates."""
    model_id, body = _in_format(version, model_id, fingerprint, payload)
    return _seal(_opening(0x90, model_id, fingerprint, len(body)) + bytes([0, number]), body, fingerprint)


def write_repair(
    model_id: int,
    fingerprint: bytes,
    parity: bytes,
    *,
    message_id: int,
    first_index: int,
    count: int,
    row: int,
    version: int = PLAIN,
) -> bytes:
    """Return one row of parity over `count` parts."""
    group = first_index // GROUP_PARTS
    model_id, body = _in_format(version, model_id, fingerprint, parity)
    fields = _opening(0x90, model_id, fingerprint, len(body)) + bytes([row]) + message_id.to_bytes(2, "big")
    fields += bytes([min(group, _ESCAPE) << 6 | count - 1]) + (varint(group) if group >= _ESCAPE else b"")
    return _seal(fields, body, fingerprint)


def write_part(
    model_id: int,
    fingerprint: bytes,
    payload: bytes,
    *,
    message_id: int,
    index: int,
    start_ticks: int,
    live: bool,
    last: bool,
    version: int = PLAIN,
) -> bytes:
    """Return a part of a message."""
    model_id, body = _in_format(version, model_id, fingerprint, payload)
    wide = len(body) > 0xFF
    fields = bytes([0xA0 | _model_bits(model_id) << 3 | live << 2 | last << 1 | wide])
    fields += (len(body) - 0x100).to_bytes(2, "big") if wide else bytes([len(body)])
    fields += _model_byte(model_id, fingerprint) + message_id.to_bytes(2, "big") + write_place(index, start_ticks)
    return _seal(fields, body, fingerprint)


def write_continuation(payload: bytes, *, index: int, last: bool, chain: bytes) -> bytes:
    """Return a live continuation, chained to all that was sent since the last part."""
    length = len(payload)
    if length <= SHORT_CONTINUATION_BYTES:
        lead, extension = 0xC0 | length, b""
    else:
        low = length & 0x7F
        lead, extension = 0xFE | length >> 7, bytes([low << 1 | _parity(low)])
    flags = last << 3 | (index & 3) << 1
    flags |= 1 ^ _parity(lead << 4 | flags)
    check = checks.continuation_check(last, payload, chain)
    return bytes([lead]) + (flags << 12 | check).to_bytes(2, "big") + extension + payload


def write_place(index: int, start_ticks: int) -> bytes:
    """Return the shortest field that holds a part's index and start time."""
    for prefix, index_bits, start_bits, size in _PLACES:
        if index >> index_bits == 0 and start_ticks >> start_bits == 0:
            return ((prefix << index_bits | index) << start_bits | start_ticks).to_bytes(size, "big")
    raise LimitError(
        f"A message holds at most {MAX_INDEX + 1} packets and {MAX_START_TICKS // 360_000} hours. Start a new one."
    )


def read_header(data: bytes) -> Header | None:
    """Return the header that `data` begins with, or None if it begins with none. Raises Incomplete if too short."""
    try:
        if data[0] < 0x80:
            return None
        return _read_continuation(data) if data[0] >= 0xC0 else _read_checked(data)
    except IndexError:
        raise Incomplete from None


def model_field(model_id: int, fingerprint: bytes) -> bytes:
    """Return what names the model in format 2: its id, and the seed of its check unless every reader knows that."""
    seed = b"" if model_id in checks.KNOWN_SEEDS else checks.seed_of(fingerprint).to_bytes(2, "big")
    return bytes([model_id]) + seed


def _in_format(version: int, model_id: int, fingerprint: bytes, body: bytes) -> tuple[int, bytes]:
    """Return the model id and the body that format 1's framing is given."""
    if version == PLAIN:
        return model_id, body
    return MAX_MODEL_ID + version - PLAIN, model_field(model_id, fingerprint) + body


def _parity(value: int) -> int:
    return value.bit_count() & 1


def _model_bits(model_id: int) -> int:
    return min(model_id, _ESCAPE)


def _model_byte(model_id: int, fingerprint: bytes) -> bytes:
    if model_id == OWN_MODEL:
        return bytes([checks.model_tag(fingerprint)])
    return bytes([model_id]) if model_id >= _ESCAPE else b""


def _opening(lead: int, model_id: int, fingerprint: bytes, length: int) -> bytes:
    lead |= _model_bits(model_id) << 2
    if length <= SHORT_BODY_BYTES:
        fields = bytes([lead | length >> 8, length & 0xFF])
    else:
        fields = bytes([lead | _ESCAPE]) + (length - SHORT_BODY_BYTES - 1).to_bytes(2, "big")
    return fields + _model_byte(model_id, fingerprint)


def _seal(fields: bytes, body: bytes, fingerprint: bytes) -> bytes:
    packet = fields + checks.header_check(fields, len(body) > SHORT_BODY_BYTES) + body
    return packet + checks.packet_check(packet, fingerprint)


def _integer(data: bytes, at: int, size: int) -> int:
    if at + size > len(data):
        raise IndexError
    return int.from_bytes(data[at : at + size], "big")


def _read_continuation(data: bytes) -> Header | None:
    lead, flags = data[0], data[1] >> 4
    if not _parity(lead << 4 | flags):
        return None
    length, at = lead & 0x3F, 3
    if length > SHORT_CONTINUATION_BYTES:
        length, at = (lead & 1) << 7 | data[3] >> 1, 4
        if _parity(data[3]) or length <= SHORT_CONTINUATION_BYTES:
            return None
    end = at + length
    return Header(Kind.CONTINUATION, end, slice(at, end), number=flags >> 1 & 3, live=True, last=flags >= 8)


def _read_place(data: bytes, at: int) -> tuple[int, int, int]:
    leading_ones = 8 - (data[at] ^ 0xFF).bit_length()
    _, index_bits, start_bits, size = _PLACES[min(leading_ones, len(_PLACES) - 1)]
    field = _integer(data, at, size)
    return field >> start_bits & (1 << index_bits) - 1, field & (1 << start_bits) - 1, at + size


def _read_checked(data: bytes) -> Header | None:
    lead = data[0]
    if lead >= 0xA0:
        kind, model_id = Kind.PART, lead >> 3 & 3
        length, at = (0x100 + _integer(data, 1, 2), 3) if lead & 1 else (data[1], 2)
    else:
        kind, model_id = Kind.REPAIR if lead & 0x10 else Kind.WHOLE, lead >> 2 & 3
        long = lead & 3 == _ESCAPE
        length, at = (SHORT_BODY_BYTES + 1 + _integer(data, 1, 2), 3) if long else ((lead & 3) << 8 | data[1], 2)

    version, tag, message_id, number, start_ticks, row, count = PLAIN, 0, 0, 0, 0, 0, 0
    if model_id == OWN_MODEL:
        tag, at = data[at], at + 1
    elif model_id == _ESCAPE:
        model_id, at = data[at], at + 1
        if model_id < _ESCAPE:
            return None
        if model_id > MAX_MODEL_ID:
            version += model_id - MAX_MODEL_ID

    if kind is Kind.PART:
        message_id = _integer(data, at, 2)
        number, start_ticks, at = _read_place(data, at + 2)
    elif kind is Kind.REPAIR:
        row = data[at]
        if row:
            message_id, group, count, at = _integer(data, at + 1, 2), data[at + 3] >> 6, data[at + 3] % 64 + 1, at + 4
            if group == _ESCAPE:
                group, at = read_varint(data, at)
            number = group * GROUP_PARTS
        else:
            at += 2

    check = checks.header_check(data[:at], length > SHORT_BODY_BYTES)
    if _integer(data, at, len(check)) != int.from_bytes(check, "big") or number > MAX_INDEX:
        return None
    if length > MAX_PAYLOAD_BYTES and not row:
        return None
    at += len(check)
    end, seed = at + length, 0
    if version == NOTED:
        model_id, at = data[at], at + 1
        known = checks.KNOWN_SEEDS.get(model_id)
        seed, at = (_integer(data, at, 2), at + 2) if known is None else (known, at)
        if at > end:
            return None
    live = kind is Kind.PART and bool(lead & 4)
    last = kind is Kind.WHOLE or (kind is Kind.PART and bool(lead & 2))
    body = slice(at, end)
    return Header(
        kind, end + 2, body, version, model_id, tag, message_id, number, start_ticks, live, last, row, count, seed
    )
