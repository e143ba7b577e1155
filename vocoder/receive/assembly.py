"""One message as it arrives. `parts.py` and `timeline.py` say where each packet belongs in it."""

from bisect import bisect_left, insort
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from vocoder.packet.header import Header
from vocoder.receive.check import Packet

PACKET_COST_BYTES = 256  # what holding a packet costs beyond its bytes, roughly
_REMEMBERED_PACKETS = 512  # of those that have been played, to know repeats and to restore late parts


class Payload(NamedTuple):
    """One packet's speech, ready to play. A restored part has the header that it was sent with."""

    message: "Assembly"
    header: Header
    data: bytes
    follows: bool  # it comes directly after the previous payload of its message
    late: bool = False  # it fills a gap that was given up, and is played alone
    is_copy: bool = False  # what plays is the packet's copy of the span before its own
    lost_ticks: int = 0  # of a live stream whose packets stand alone, directly before it


class Gap(NamedTuple):
    """Speech that cannot be played."""

    message: "Assembly | None"  # None where the bytes do not say
    text: str  # a sentence for the user
    withdrawn: bool = False  # this was reported before, and the message has gone on after all


Event = Payload | Gap


@dataclass(frozen=True)
class Piece:
    """A packet's contents in their place."""

    header: Header
    data: bytes
    length: int  # on its message's scale: one index, or its ticks
    came_s: float
    copy_ticks: int = 0


class Assembly:
    """Holds pieces by position, and releases them in order."""

    standalone = False

    def __init__(self, sender: str | None, header: Header, now_s: float) -> None:
        self.sender, self.header, self.live = sender, header, header.live
        self.packets: list[Packet] = []  # as they came, without repeats
        self.began_s = self.heard_s = now_s  # when its first packet came, and its last new one
        self.kept_until_s = now_s  # at the least, to know its repeats
        self.pieces: dict[int, Piece] = {}
        self.cost_bytes = self.held_bytes = 0  # the memory that it takes, and that which waits to be released
        self.ended = False  # its last piece has been released
        self._positions: list[int] = []  # of the pieces, in order
        self._next = 0  # the position up to which it has been released
        self._end_gap: Gap | None = None

    @property
    def complete(self) -> bool:
        """Whether all of it has come, or been restored."""
        raise NotImplementedError

    @property
    def ordered(self) -> list[Packet]:
        """Its packets in the order in which they were sent."""
        raise NotImplementedError

    @property
    def data(self) -> bytes:
        return b"".join(packet.data for packet in self.ordered)

    @property
    def is_pending(self) -> bool:
        """Whether it has speech to release, or a missing end to report."""
        return bool(self.held_bytes) or not (self.ended or self._end_gap)

    def release(self, now_s: float = inf, wait_s: float = 0.0) -> list[Event]:
        """Return what has nothing missing before it or has waited long enough, with a Gap for each hole."""
        events: list[Event] = []
        while not self.ended and (at := bisect_left(self._positions, self._next)) < len(self._positions):
            position = self._positions[at]
            piece = self.pieces[position]
            if position > self._next and (wait_s == inf or now_s < self._due_s(position, wait_s)):
                break
            if self._end_gap:
                events.append(self._end_gap._replace(withdrawn=True))
            events += self._play(position, piece)
            self._next, self.ended, self._end_gap = position + piece.length, piece.header.last, None
            self.held_bytes = 0 if self.ended else self.held_bytes - _cost(piece.data)
        return events

    def close(self) -> list[Event]:
        """Stop waiting: return all that is held, and say once if the end has not come."""
        events = self.release()
        if not self.ended and not self._end_gap:
            self._end_gap = Gap(self, self._missing_end())
            events.append(self._end_gap)
        return events

    def forget_played(self) -> None:
        """Drop old packets that have been played, so that memory stays bounded in a message of hours."""
        if (played := bisect_left(self._positions, self._next)) > 2 * _REMEMBERED_PACKETS:
            for position in self._positions[: played - _REMEMBERED_PACKETS]:
                del self.pieces[position]
            del self._positions[: played - _REMEMBERED_PACKETS], self.packets[: -len(self.pieces)]
            self.cost_bytes = sum(_cost(packet.data) for packet in self.packets)

    def _keep(self, packet: Packet, now_s: float) -> None:
        self.packets.append(packet)
        self.cost_bytes += _cost(packet.data)
        self.heard_s = max(self.heard_s, now_s)

    def _place(self, position: int, piece: Piece) -> None:
        self.pieces[position] = piece
        insort(self._positions, position)
        self.held_bytes += _cost(piece.data) if position >= self._next and not self.ended else 0

    def _due_s(self, position: int, wait_s: float) -> float:
        """Return when the piece at a position stops waiting for the hole before it."""
        raise NotImplementedError

    def _play(self, position: int, piece: Piece) -> list[Event]:
        raise NotImplementedError

    def _missing_end(self) -> str:
        raise NotImplementedError


def _cost(data: bytes) -> int:
    return len(data) + PACKET_COST_BYTES
