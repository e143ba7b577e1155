"""Repair packets: of a group's k parts and its repair packets, any k restore every part.

A part's shard holds what a repair packet's header lacks: its start time, payload and `last`.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from vocoder.errors import OptionError
from vocoder.packet import checks, erasure, header
from vocoder.packet.header import GROUP_PARTS, Header, Kind

MAX_PERCENT = 200


class Part(NamedTuple):
    """The contents of one part."""

    start_ticks: int
    payload: bytes
    last: bool


def repair_overhead(packet_bytes: int) -> int:
    """Return how much smaller than `packet_bytes` speech packets must be for their repair packets to fit it."""
    return 3 if packet_bytes <= header.SHORT_BODY_BYTES else 4


def repair_packets(packets: list[bytes], percent: float, model_id: int, fingerprint: bytes) -> list[bytes]:
    """Return the repair packets, and only those, for a message's packets in order: `percent` as many, rounded up."""
    repairer = Repairer(percent, model_id, fingerprint)
    return [repair for packet in packets for repair in repairer.push(packet)] + repairer.flush()


class Repairer:
    """Makes repair packets as speech packets come: after every 64 parts, and after a message's last."""

    def __init__(self, percent: float, model_id: int, fingerprint: bytes) -> None:
        if not 0 <= percent <= MAX_PERCENT:
            raise OptionError(f"`fec` must be 0 to {MAX_PERCENT} percent, not {percent}.")
        self._share = Fraction(str(percent)) / 100
        self._model_id = model_id
        self._fingerprint = fingerprint
        self._parts: list[Part] = []
        self._message_id = 0
        self._first_index = 0
        self._version = header.PLAIN

    def push(self, packet: bytes) -> list[bytes]:
        """Take the next speech packet, and return the repair packets to send after it."""
        fields = header.read_header(packet)
        if fields and fields.live:
            raise OptionError("A live stream cannot wait for repair packets. Drop `fec` or `live`.")
        if not fields or fields.kind is Kind.REPAIR or not checks.is_valid(packet, self._fingerprint):
            raise OptionError("Repair packets are made from valid speech packets of the given model, one at a time.")
        payload, self._version = packet[fields.body], fields.version
        if fields.kind is Kind.WHOLE:
            return [
                header.write_copy(self._model_id, self._fingerprint, payload, number, version=self._version)
                for number in range(math.ceil(self._share))
            ]
        if not self._parts:
            self._message_id, self._first_index = fields.message_id, fields.number - fields.number % GROUP_PARTS
        if (fields.message_id, fields.number) != (self._message_id, self._first_index + len(self._parts)):
            raise OptionError("Repair packets are made from all the parts of a message, in order.")
        self._parts.append(Part(fields.start_ticks, payload, fields.last))
        return self.flush() if fields.last or len(self._parts) == GROUP_PARTS else []

    def flush(self) -> list[bytes]:
        """Return the repair packets of a message that stops before its last part."""
        parts, self._parts = self._parts, []
        wanted = math.ceil(self._share * len(parts))
        if not wanted:
            return []
        parity_count = _power_of_two_from(wanted)
        shards = [_shard(part) for part in parts]
        length = max(map(len, shards))
        parity = erasure.parity_shards([shard.ljust(length, b"\0") for shard in shards], parity_count)
        return [
            header.write_repair(
                self._model_id,
                self._fingerprint,
                parity[row],
                message_id=self._message_id,
                first_index=self._first_index,
                count=len(parts),
                row=parity_count + row,
                version=self._version,
            )
            for row in range(wanted)
        ]


class Group(NamedTuple):
    """What the repair packets over the same parts have in common."""

    first_index: int
    size: int
    parity_count: int
    shard_bytes: int


def group_of(fields: Header) -> Group | None:
    """Return a repair packet's group, or None if no sender could have made it."""
    parity_count = 1 << fields.row.bit_length() - 1
    if parity_count > _power_of_two_from(fields.covered * MAX_PERCENT // 100):
        return None
    return Group(fields.number, fields.covered, parity_count, fields.body.stop - fields.body.start)


def restore(group: Group, rows: Mapping[int, bytes], parts: Mapping[int, Part]) -> dict[int, Part] | None:
    """Return the group's missing parts by index, or None while too few packets have come.

    A result that is not valid, as when two messages share an id, is discarded.
    """
    indices = range(group.first_index, group.first_index + group.size)
    known = {index - group.first_index: parts[index] for index in indices if index in parts}
    if len(known) + len(rows) < group.size:
        return None
    present = {position: _shard(part).ljust(group.shard_bytes, b"\0") for position, part in known.items()}
    if len(known) == group.size or any(len(shard) > group.shard_bytes for shard in present.values()):
        return {}
    present.update({group.size + row - group.parity_count: parity for row, parity in rows.items()})
    restored = {}
    for position, shard in erasure.restore_shards(present, group.size, group.parity_count).items():
        part = _unshard(shard)
        if part is None or (part.last and position != group.size - 1):
            return {}
        restored[group.first_index + position] = part
    return restored


def _power_of_two_from(value: int) -> int:
    return 1 << (value - 1).bit_length()


def _shard(part: Part) -> bytes:
    return header.varint(part.start_ticks) + part.payload + bytes([1 + part.last])


def _unshard(shard: bytes) -> Part | None:
    shard = shard.rstrip(b"\0")
    try:
        start_ticks, at = header.read_varint(shard[:-1], 0)
    except IndexError:
        return None
    return Part(start_ticks, shard[at:-1], shard[-1] == 2) if shard[-1] <= 2 else None
