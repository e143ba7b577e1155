"""A message whose packets are counted: a whole one, one in parts with its repair packets, or a chained live stream."""

from collections.abc import Iterable, KeysView
from contextlib import suppress
from itertools import pairwise

from vocoder.errors import BitstreamError, TruncatedError
from vocoder.packet import checks, repair
from vocoder.packet.header import GROUP_PARTS, Header, Kind
from vocoder.packet.repair import Group, Part
from vocoder.receive.assembly import Assembly, Event, Gap, Payload, Piece
from vocoder.receive.check import Packet
from vocoder.receive.faults import Fault
from vocoder.receive.models import Models

_LIVE_WAIT_S = 0.1
_MOST_LATE_PARTS = 2 * GROUP_PARTS  # by which a part may have been passed and still be played
_MOST_FAULTS = 1024


class Parts(Assembly):
    """A position is a packet's index. A whole message is one part, and its repair packets are copies of that."""

    def __init__(self, sender: str | None, header: Header, now_s: float) -> None:
        super().__init__(sender, header, now_s)
        self.last_index: int | None = None
        self._repairs: dict[Group, dict[int, bytes]] = {}  # parity by row
        self._faults: dict[int, str] = {}  # what came in place of a part
        self._late: list[Event] = []
        self._count = 0  # of the parts that have come or been restored
        self._repeated = 0  # how many of the first parts came a second time

    @property
    def indices(self) -> KeysView[int]:
        """Of the parts that have come or been restored."""
        return self.pieces.keys()

    @property
    def complete(self) -> bool:
        return self._count - 1 == self.last_index

    @property
    def ordered(self) -> list[Packet]:
        return sorted(self.packets, key=lambda packet: (packet.header.kind is Kind.REPAIR, packet.header.number))

    @property
    def is_pending(self) -> bool:
        return super().is_pending or bool(self._late)

    def accepts(self, packet: Packet, models: Models) -> bool:
        """Say whether a packet with this message's id can belong to it. Messages that begin alike may share an id."""
        header, index = packet.header, packet.header.number
        if header.kind in (Kind.WHOLE, Kind.REPAIR):
            return True
        if index in self.pieces:
            return _part(self.pieces[index]) == Part(header.start_ticks, packet.payload, header.last)
        if self.last_index is not None and index > self.last_index:
            return False
        if header.last and self._positions and index < self._positions[-1]:
            return False
        neighbours = (self.pieces.get(index - 1), Piece(header, packet.payload, 1, 0), self.pieces.get(index + 1))
        return self.live or all(self._joins(one, other, models) for one, other in pairwise(neighbours) if one and other)

    def twin(self, packet: Packet, now_s: float) -> "Parts":
        """Start a second message with this id, and give it the opening parts that were mistaken for repeats."""
        twin, shared = Parts(self.sender, packet.header, now_s), min(self._repeated, packet.header.number)
        for known in self.packets:
            if known.header.kind is not Kind.REPAIR and known.header.number < shared and not known.header.last:
                twin.add(known, now_s)
        return twin

    def add(self, packet: Packet, now_s: float) -> None:
        """Take a packet that `accepts` allows."""
        header, index = packet.header, packet.header.number
        if index < self._next - _MOST_LATE_PARTS - GROUP_PARTS:
            return
        if header.row:
            group = repair.group_of(header)
            if group is None or header.row in self._repairs.setdefault(group, {}):
                return
            self._repairs[group][header.row] = packet.payload
        elif index not in self.pieces:
            whole = header._replace(kind=Kind.WHOLE, last=True)
            self._add_part(Piece(whole if header.kind is Kind.REPAIR else header, packet.payload, 1, now_s))
        else:
            self._repeated += index == self._repeated
            if self.pieces[index].header == header or packet.data in (known.data for known in self.packets[-256:]):
                return
        self._keep(packet, now_s)
        for group in self._repairs:
            if group.first_index == index - index % GROUP_PARTS:
                self._restore(group, now_s)

    def add_unread(self, packet: Packet, now_s: float) -> None:
        """Keep a continuation that cannot be checked, after the last part. It is never released."""
        self._keep(packet._replace(header=packet.header._replace(number=self._positions[-1])), now_s)

    def add_fault(self, fault: Fault) -> None:
        """Note why a part is absent, in case no valid copy comes."""
        if fault.header and len(self._faults) < _MOST_FAULTS:
            self._faults.setdefault(fault.header.number, "cut short" if fault.error is TruncatedError else "damaged")

    def close(self) -> list[Event]:
        late, self._late = self._late, []
        return late + super().close()

    def forget_played(self) -> None:
        super().forget_played()
        oldest = self._next - _MOST_LATE_PARTS - GROUP_PARTS
        self._repairs = {group: rows for group, rows in self._repairs.items() if group.first_index >= oldest}

    def _add_part(self, piece: Piece) -> None:
        index = piece.header.number
        self._place(index, piece)
        self._count += 1
        self.last_index = index if piece.header.last else self.last_index
        if self._next - _MOST_LATE_PARTS <= index < self._next and not self.live:
            self._late.append(Payload(self, piece.header, piece.data, follows=False, late=True))

    def _restore(self, group: Group, now_s: float) -> None:
        indices = range(group.first_index, group.first_index + group.size)
        parts = {index: _part(self.pieces[index]) for index in indices if index in self.pieces}
        restored = repair.restore(group, self._repairs[group], parts) or {}
        parts |= restored
        is_all = bool(restored) and group.first_index == 0 and parts[group.size - 1].last
        if is_all and not self._makes_id(parts[index] for index in indices):
            return  # the packets are of two messages
        for index, part in restored.items():
            header = self.header._replace(kind=Kind.PART, number=index, start_ticks=part.start_ticks, last=part.last)
            self._add_part(Piece(header._replace(row=0, covered=0), part.payload, 1, now_s))

    def _makes_id(self, parts: Iterable[Part]) -> bool:
        made = checks.MessageId()
        for part in parts:
            made.add(part.start_ticks, part.payload)
        return made.allows(self.header.message_id)

    def _joins(self, before: Piece, after: Piece, models: Models) -> bool:
        ticks = after.header.start_ticks - before.header.start_ticks
        if self._repeated:  # Parsing is slow, so lengths are compared only once a repeat hints at a second message.
            with suppress(BitstreamError):
                return ticks == models.extent(before.header, before.data).ticks
        return ticks >= 0

    def _due_s(self, position: int, wait_s: float) -> float:
        return self.pieces[position].came_s + (min(wait_s, _LIVE_WAIT_S) if self.live else wait_s)

    def _play(self, position: int, piece: Piece) -> list[Event]:
        name, first = f"{self.header.message_id:04x}", self._next + 1
        events: list[Event] = [Payload(self, piece.header, piece.data, follows=0 < position == self._next)]
        if position > self._next:
            which, verb = (f"Packet {first}", "is") if position == first else (f"Packets {first} to {position}", "are")
            events.insert(0, Gap(self, f"{which} of message {name} {verb} {self._state(position)}."))
        is_all = piece.header.kind is Kind.PART and piece.header.last and len(self.pieces) == position + 1
        if is_all and not self.live and not self._makes_id(_part(self.pieces[index]) for index in self._positions):
            events.append(Gap(self, f"Message {name} has parts of another with the same id. Ask for it again."))
        return events

    def _missing_end(self) -> str:
        return f"The end of message {self.header.message_id:04x}, from packet {self._next + 1}, is {self._state(None)}."

    def _state(self, stop: int | None) -> str:
        states = (state for at, state in self._faults.items() if at >= self._next and (stop is None or at < stop))
        return next(states, "missing")


def _part(piece: Piece) -> Part:
    return Part(piece.header.start_ticks, piece.data, piece.header.last)
