"""Places standalone live packets in time, and in their streams.

A part gives its stream's id and its time in full. A continuation gives only its time modulo 20.48 s. So each packet
begins as a stream of its own, and joins the stream and the time at which it lies nearest and overlaps nothing.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from vocoder.message import TICK_MS
from vocoder.packet.header import Kind
from vocoder.packet.standalone import TIME_WRAP_TICKS
from vocoder.receive.assembly import Assembly, Event, Gap, Payload, Piece
from vocoder.receive.check import Packet
from vocoder.receive.models import Extent

JITTER_S = 0.1  # for which a packet waits, past its own time, for the one before it
SPAN_S = 0.57  # what a packet usually lasts, at most
_TICK_S = TICK_MS / 1000
_DISORDER_TICKS = 300  # a packet from further back may fit a hole by chance, and be of another stream
_PAUSE_S = 1.0
_MOST_UNTIMELY = 400  # the cap, in ticks, on the penalty for arriving at an unexpected time, since a link may be slow
_MOST_JOINING = 64  # packets: a longer run is a stream of its own
_YOUNG_PACKETS = 8
# After this many more packets, a repeat of a stream's opening is taken for a duplicate, not a new stream.
_ECHO_PACKETS = 3
_MOST_INTERRUPTIONS = 4  # this many can be explained by late packets of the previous stream
MIXED = "Two live streams came at once as from one sender, and may have swapped packets."


class Join(NamedTuple):
    """One way to merge a stream with another. The smallest tuple is the likeliest."""

    distance: int  # in ticks, and 0 if they touch or have one id
    apart: int  # the ticks between their nearest pieces
    shift: int


class Timeline(Assembly):
    """Positions are ticks. Until a part gives the full time, all may be too early by a multiple of the wrap."""

    standalone = True

    def __init__(self, sender: str | None, packet: Packet, extent: Extent, now_s: float) -> None:
        super().__init__(sender, packet.header, now_s)
        header = packet.header
        self.stream_id = header.message_id if header.kind is Kind.PART else None
        start = header.start_ticks or (TIME_WRAP_TICKS if self.stream_id is None else 0)  # a stream begins with a part
        self.is_fixed = False  # some of it has been played or saved, so it joins no earlier stream
        self.was_guessed = False  # whether some packet could equally have been another stream's
        self._interruptions = 0  # by packets of another stream of its sender
        self._other_has_hole = False  # that stream lacks a packet, which this one may have taken
        self._told_mixed = False
        self._echo: Timeline | None = None  # repeats of its opening silence, which may be a new stream's
        self._echo_until = 0  # the number of its own pieces at which they are forgotten
        self._starts: dict[int, Packet] = {start: packet}
        self._ticks = extent.ticks  # that its pieces cover
        self._cursor = start + extent.ticks  # the end of the piece that came last
        self._played_s = now_s  # when the piece that was released last came
        self._silent = extent.silent
        self._keep(packet, now_s)
        self._place(start, Piece(header, packet.payload, extent.ticks, now_s, extent.copy_ticks))

    @property
    def has_last(self) -> bool:
        return self.pieces[self._positions[-1]].header.last

    @property
    def complete(self) -> bool:
        return self.has_last and not self._has_hole

    @property
    def ordered(self) -> list[Packet]:
        return [self._starts[start] for start in self._positions]

    @property
    def may_be_mixed(self) -> bool:
        """Where a stream has lost a packet, one of another stream's can fit by chance."""
        has_loss = self._has_hole or self._other_has_hole
        return self.was_guessed or (self._interruptions > _MOST_INTERRUPTIONS and has_loss)

    @property
    def restart_distance(self) -> int:
        """The distance in ticks from another stream beyond which this is a new one. A later start needs more."""
        return 200 + 4 * self._positions[0]

    @property
    def _end(self) -> int:
        return self._positions[-1] + self.pieces[self._positions[-1]].length

    @property
    def _has_hole(self) -> bool:
        return self._ticks < self._end

    @property
    def _is_first(self) -> bool:
        """Whether it is a stream's first packet and nothing more."""
        return self._positions == [0] and self.stream_id is not None

    def repeats(self, new: "Timeline") -> bool:
        """Say whether a new packet has come before. Silence can be the same again one wrap later."""
        start, packet = new._positions[0], new.packets[0]
        if new._silent and not self.has_last and (start - self._end) % TIME_WRAP_TICKS == 0 and new.stream_id is None:
            return False
        wraps = range(self._positions[0] // TIME_WRAP_TICKS, self._end // TIME_WRAP_TICKS + 1)
        known = (self._starts.get(start % TIME_WRAP_TICKS + TIME_WRAP_TICKS * wrap) for wrap in wraps)
        return any(other.data == packet.data for other in known if other)

    def note_interruption(self, other: "Timeline") -> None:
        """Record that a packet of another stream came between two of its own."""
        if other.packets and None not in (self.stream_id, other.stream_id):
            self._interruptions += 1
            self._other_has_hole |= other._has_hole

    def holds(self, packet: Packet) -> bool:
        return any(known is packet for known in reversed(self.packets))

    def fits(self, later: "Timeline") -> bool:
        return (join := self.join(later)) is not None and join.distance == 0

    def add_echo(self, repeat: "Timeline") -> None:
        """Keep a repeat of the opening: streams that begin with silence begin alike, so it may start another."""
        if repeat._silent and repeat._is_first and not repeat.has_last:
            self._echo = repeat
        elif repeat._silent and self._echo and not repeat.has_last and self._echo.fits(repeat):
            self._echo.absorb(repeat, 0)
        self._echo_until = len(self.pieces) + _ECHO_PACKETS

    def after_echo(self, new: "Timeline") -> "Timeline":
        """Return a packet's new stream, with the repeats that it goes on from if there are any."""
        if not (self._echo and len(self.pieces) <= self._echo_until and self._echo.fits(new)):
            return new
        echo, self._echo = self._echo, None
        echo.absorb(new, 0)
        return echo

    def join(self, later: "Timeline") -> Join | None:
        """Return the nearest way to fit a stream that began to arrive later into this one, if there is any."""
        ids = {self.stream_id, later.stream_id} - {None}
        if later.is_fixed or len(later.pieces) > _MOST_JOINING or len(ids) > 1:
            return None
        if (self.header.version, self.header.model_id) != (later.header.version, later.header.model_id):
            return None
        return min(self._joins(later), default=None)

    def absorb(self, later: "Timeline", shift: int) -> None:
        """Take over the packets of another stream, at times this much later than its own."""
        own = -shift if later.stream_id is not None else TIME_WRAP_TICKS * (later._positions[0] + shift < 0)
        if own:
            self.pieces = {start + own: piece for start, piece in self.pieces.items()}
            self._starts = {start + own: packet for start, packet in self._starts.items()}
            self._positions, self._next = sorted(self.pieces), self._next and self._next + own
        for start, piece in later.pieces.items():
            self._place(start + shift + own, piece)
            self._starts[start + shift + own] = later._starts[start]
        for packet in later.packets:
            self._keep(packet, later.heard_s)
        self.stream_id = later.stream_id if self.stream_id is None else self.stream_id
        self._ticks, self._cursor = self._ticks + later._ticks, later._cursor + shift + own
        self.was_guessed |= later.was_guessed
        later.packets, later.cost_bytes, later.held_bytes, later.ended = [], 0, 0, True

    def forget_played(self) -> None:
        super().forget_played()
        if len(self._starts) > len(self.pieces):
            self._starts = {start: self._starts[start] for start in self.pieces}

    def _joins(self, later: "Timeline") -> Iterator[Join]:
        start, first = next(iter(later.pieces.items()))
        if self.stream_id is not None and later.stream_id is not None:
            shifts = {0}
        else:  # the readings of its time that are near the last packet's, or that the clock suggests
            elapsed = round((later.began_s - self.heard_s) / _TICK_S)
            expected = self._cursor + elapsed - first.length
            nearest, timely = (round((near - start) / TIME_WRAP_TICKS) for near in (self._cursor, expected))
            shifts = {TIME_WRAP_TICKS * wraps for wraps in (nearest - 1, nearest, nearest + 1, timely)}
        for shift in shifts:
            if (apart := self._apart(later, shift)) is None:
                continue
            behind = max(self._cursor - start - shift, 0)
            if later._is_first and (self.has_last or len(self.pieces) > _YOUNG_PACKETS):
                # It is more likely a new stream's first packet, which the next will show.
                if not (self.is_fixed and (self.stream_id is None or later._silent)):
                    yield Join(1, apart, shift)
            elif len(shifts) == 1 or (apart == 0 and behind <= _DISORDER_TICKS):
                yield Join(0, apart, shift)
            else:
                distance, untimely = apart + behind // 4, 2 * abs(start + shift - expected)
                if elapsed * _TICK_S > _PAUSE_S:  # the stream has paused, so the time of arrival is informative
                    distance = min(distance + min(untimely, _MOST_UNTIMELY), untimely)
                yield Join(1 + distance, apart, shift)

    def _apart(self, later: "Timeline", shift: int) -> int | None:
        """Return the least ticks between the two streams' pieces, or None if they cannot be of one stream."""
        if (self.stream_id is not None and later._positions[0] + shift < 0) or (
            later.stream_id is not None and self._positions[0] - shift < 0
        ):
            return None
        if (self.has_last and later._end + shift > self._end) or (later.has_last and self._end > later._end + shift):
            return None
        spaces = []
        for start, piece in later.pieces.items():
            at = bisect_right(self._positions, start + shift)
            spaces += [start + shift - before - self.pieces[before].length for before in self._positions[at - 1 : at]]
            spaces += [after - start - shift - piece.length for after in self._positions[at : at + 1]]
            if min(spaces[-2:]) < 0:
                return None
        return min(spaces)

    def _due_s(self, position: int, wait_s: float) -> float:
        """A packet waits until it would be playing in an unbroken stream, and no longer than one span."""
        piece = self.pieces[position]
        if not self.is_fixed and position * _TICK_S > SPAN_S:  # joined late
            return piece.came_s + JITTER_S
        expected_s = self._played_s + (position + piece.length - self._next) * _TICK_S
        return min(max(expected_s, piece.came_s), piece.came_s + SPAN_S) + JITTER_S

    def _play(self, position: int, piece: Piece) -> list[Event]:
        events: list[Event] = [Gap(self, MIXED)] if self.may_be_mixed and not self._told_mixed else []
        self._told_mixed |= self.may_be_mixed
        reached, follows = self._next, self._next > 0
        if not follows and position > max(SPAN_S / _TICK_S + 1, 4 * piece.length / 3):  # more than one packet is lost
            text = f"The live stream was joined late: what came before {position * _TICK_S:.1f} s is missing."
            reached, events = position, [*events, Gap(self, text)]
        copy_start = position - piece.copy_ticks
        for start in sorted({position, copy_start} if copy_start >= reached else {position}):
            if lost := start - reached:
                text = f"Live speech from {reached * _TICK_S:.1f} to {start * _TICK_S:.1f} s is missing."
                events.append(Gap(self, text))
            header = piece.header._replace(start_ticks=start)
            events.append(Payload(self, header, piece.data, follows and not lost, False, start < position, lost))
            reached, follows = position, True
        self._played_s, self.is_fixed = piece.came_s, True
        return events

    def _missing_end(self) -> str:
        return f"The live stream's end is missing: nothing came after {self._next * _TICK_S:.1f} s."
