"""Decides which message each packet belongs to, and how long a message is remembered.

A "turn" is one change to any message. Turns measure recency in files, where there is no clock.
"""

from collections.abc import Hashable
from itertools import combinations
from math import inf
from typing import NamedTuple

from vocoder.errors import DamagedError, TruncatedError
from vocoder.packet import checks
from vocoder.packet.header import Header, Kind
from vocoder.packet.standalone import TIME_WRAP_TICKS
from vocoder.receive.assembly import Assembly
from vocoder.receive.check import Packet
from vocoder.receive.faults import ORPHAN, Fault
from vocoder.receive.models import Models
from vocoder.receive.parts import Parts
from vocoder.receive.timeline import JITTER_S, Join, Timeline

REPEAT_S = 300  # longer than a mesh takes to echo a packet, shorter than the period of a repeated alert
UNFINISHED_S = 24 * 3600  # for which a message that lacks packets is kept after its last new one
MOST_MESSAGES = 1024
MOST_BYTES = 16 << 20
_BURST_S = 45  # a repeat within this time of another belongs to the same transmission
_MOST_ALIKE = 16  # messages of one sender with one id, or its live streams
_ON_AIR_TURNS = 16  # a stream counts as active for this many turns after its last packet, each of which takes two
# To wait for a part that identifies ambiguous packets: twice what three streams need to send one each.
_WAITED_TURNS = 80
_NEAR_TICKS = 120  # two packets: a stream that is only this much further away may just have lost more


class _Entry(NamedTuple):
    key: Hashable
    size: int  # in bytes
    turn: int  # counts the changes to all messages, up to this one's last
    first_turn: int


class _Joining(NamedTuple):
    join: Join
    earlier: Timeline
    later: Timeline


class Assembler:
    """Takes (sender, packet, time). The messages that it returns give their payloads and gaps."""

    def __init__(self, models: Models) -> None:
        self._models = models
        self._alike: dict[Hashable, list[Assembly]] = {}  # by sender and id, oldest first
        self._known: dict[Assembly, _Entry] = {}  # the one that has been quiet longest comes first
        self._bytes = self._turns = 0
        self._unsure: dict[str | None, float] = {}  # senders with live packets that fit nowhere exactly, and since when
        self._changed: dict[Assembly, None] = {}

    def push(self, sender: str | None, packet: Packet, now_s: float) -> Assembly:
        """Take a valid packet, and return its message. Raises DamagedError if a live one's payload is impossible."""
        message = self._live(sender, packet, now_s) if packet.standalone else self._counted(sender, packet, now_s)
        message.kept_until_s = max(message.kept_until_s, now_s + _BURST_S)
        return message

    def push_fault(self, sender: str | None, fault: Fault, now_s: float) -> bool:
        """Say whether some message will report this fault itself, as a gap, unless a repeat or a repair fills it."""
        header = fault.header if fault.error in (DamagedError, TruncatedError) else None
        if header and header.kind is Kind.PART and not header.live:
            key = _key(sender, header, b"")
            message = next(reversed(self._remembered(key, now_s)), None) or Parts(sender, header, now_s)
            assert isinstance(message, Parts)
            message.add_fault(fault)
            self._note(key, message)
            return True
        if fault.text == ORPHAN.text or (header and header.live):
            return any(message.live and message.sender == sender and not message.complete for message in self._known)
        return header is not None and header.kind is Kind.REPAIR

    def settle(self, now_s: float = inf) -> None:
        """Stop waiting for a part to show where live packets belong, once they have waited past their time."""
        for sender, since_s in list(self._unsure.items()):
            if now_s >= since_s + JITTER_S:
                self.settle_sender(sender)

    def settle_sender(self, sender: str | None) -> None:
        self._unsure.pop(sender, None)
        self._join(sender, exactly=False, guessing=True)

    def take_changed(self) -> list[Assembly]:
        """Return the messages that have changed since the last call. One with no packets may have joined another."""
        changed, self._changed = list(self._changed), {}
        return changed

    def remembers(self, message: Assembly, now_s: float) -> bool:
        age_s = REPEAT_S if message.complete else UNFINISHED_S
        is_recent = now_s - message.heard_s <= age_s or now_s <= message.kept_until_s
        return is_recent and message in self._known

    def forget(self, message: Assembly) -> None:
        if message in self._known:
            key, size, *_ = self._known.pop(message)
            self._bytes -= size
            self._alike[key].remove(message)
            if not self._alike[key]:
                del self._alike[key]

    def _counted(self, sender: str | None, packet: Packet, now_s: float) -> Parts:
        key = _key(sender, packet.header, packet.payload)
        alike = [message for message in reversed(self._remembered(key, now_s)) if isinstance(message, Parts)]
        message = next((message for message in alike if message.accepts(packet, self._models)), None)
        message = message or (alike[0].twin(packet, now_s) if alike else Parts(sender, packet.header, now_s))
        message.add(packet, now_s)
        self._note(key, message)
        return message

    def _live(self, sender: str | None, packet: Packet, now_s: float) -> Timeline:
        new = Timeline(sender, packet, self._models.extent(packet.header, packet.payload), now_s)
        self._remembered(sender, now_s)
        is_part = packet.header.kind is Kind.PART
        opens = is_part and packet.header.number == 0
        streams = sorted(self._streams(sender), key=lambda stream: -self._known[stream].turn)
        for stream in streams:
            if stream.repeats(new):
                stream.add_echo(new)
                return stream
            if stream.fits(new):
                break
        else:
            if opens:  # Packets from before a stream began more likely belong to earlier streams.
                self.settle_sender(sender)
            self._unsure.setdefault(sender, now_s)
            for stream in streams:
                new = stream.after_echo(new)
        self._note(sender, new)
        self._join(sender, exactly=opens or not is_part)
        holder = next(stream for stream in reversed(self._streams(sender)) if stream.holds(packet))
        if holder in streams[1:]:
            holder.note_interruption(streams[0])
        return holder

    def _streams(self, sender: str | None) -> list[Timeline]:
        return [stream for stream in self._alike.get(sender, ()) if isinstance(stream, Timeline)]

    def _join(self, sender: str | None, exactly: bool, guessing: bool = False) -> None:
        """Merge a sender's live streams, the nearest first, while any two are probably the same stream.

        Packets that fit two active streams wait for a part to identify them. If none comes, the guess is reported.
        """
        while chosen := self._next_join(sender, exactly, guessing):
            (join, earlier, later), rivals = chosen
            for stream in [earlier, *rivals] if rivals else ():
                stream.was_guessed = True
            earlier.absorb(later, join.shift)
            self.forget(later)
            self._note(sender, earlier)
            self._changed[later] = None

    def _next_join(self, sender: str | None, exactly: bool, guessing: bool) -> tuple[_Joining, list[Timeline]] | None:
        """Return the likeliest join that can be made now, and the other streams that could take the same packets."""
        joins = [
            _Joining(join, earlier, later)
            for earlier, later in combinations(self._streams(sender), 2)
            if (join := earlier.join(later)) and join.distance <= later.restart_distance
        ]
        for joining in sorted(joins, key=lambda each: (each.join[:2], -self._known[each.earlier].turn)):
            if exactly and joining.join.distance:
                break
            rivals = self._rivals(joining, joins)
            if not rivals or guessing or self._turns - self._known[joining.later].first_turn > _WAITED_TURNS:
                return joining, rivals
            self._unsure.setdefault(sender, joining.later.heard_s)
            exactly = True  # otherwise the waiting packets would join a worse match
        return None

    def _rivals(self, joining: _Joining, joins: list[_Joining]) -> list[Timeline]:
        """Return the other streams that were on the air and could take the same packets about as well."""
        join, earlier, later = joining
        near = [each for each in joins if each.join.apart < TIME_WRAP_TICKS // 2 and later not in each]
        same = {earlier}.union(*(each[1:] for each in near if earlier in each))  # may be pieces of one stream
        return [
            other.earlier
            for other in joins
            if other.later is later
            and other.earlier not in same
            and other.join.apart <= (join.apart + _NEAR_TICKS if join.apart else 0)
            and self._known[other.earlier].turn >= self._known[later].first_turn - _ON_AIR_TURNS
        ]

    def _remembered(self, key: Hashable, now_s: float) -> list[Assembly]:
        for message in list(self._alike.get(key, ())):
            if not self.remembers(message, now_s):
                self.forget(message)
        return self._alike.get(key, [])

    def _note(self, key: Hashable, message: Assembly) -> None:
        """Record a change to a message, and forget others if there are too many."""
        if message not in self._known:
            self._alike.setdefault(key, []).append(message)
        self._turns += 1
        before = self._known.pop(message, _Entry(key, 0, 0, self._turns))
        self._bytes += message.cost_bytes - before.size
        self._known[message], self._changed[message] = before._replace(size=message.cost_bytes, turn=self._turns), None
        if len(self._alike[key]) > _MOST_ALIKE:
            self.forget(min(self._alike[key], key=lambda other: self._known[other].turn))
        while len(self._known) > MOST_MESSAGES or (self._bytes > MOST_BYTES and len(self._known) > 1):
            self.forget(next(iter(self._known)))


def _key(sender: str | None, header: Header, payload: bytes) -> Hashable:
    is_whole = header.kind is Kind.WHOLE or (header.kind is Kind.REPAIR and not header.row)
    name = checks.digest(payload) if is_whole else header.message_id
    return sender, header.version, header.model_id, header.live, name
