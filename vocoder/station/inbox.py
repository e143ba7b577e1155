"""Put what the radio hears through the assembler, keep each message in the spool, and say when it is to be saved."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from vocoder.decoder.known_models import KnownModels
from vocoder.errors import (
    DamagedError,
    LimitError,
    MissingSpeechWarning,
    NewerFormatError,
    NotABitstreamError,
    WrongModelError,
)
from vocoder.model.catalogue import ModelChoice
from vocoder.packet.header import Kind
from vocoder.receive.assemble import REPEAT_S, Assembler
from vocoder.receive.assembly import Assembly
from vocoder.receive.check import Packet
from vocoder.receive.faults import ORPHAN, Fault
from vocoder.receive.find import Finder, Finders
from vocoder.receive.parts import Parts
from vocoder.receive.timeline import Timeline
from vocoder.station.spool import Spool, Spooled

MOST_MESSAGE_BYTES = 1 << 20  # a longer message is saved in pieces
_WAITED_INTERVALS = 2.5  # times the interval between a slow message's packets: long enough to outlast one loss
_LONGEST_WAIT_S = 3600
_STRAGGLER_S = 2.0  # for packets that a live stream's last one overtook
_RETRY_S = 10.0  # after the disk has refused a message
_SWEEP_S = 60.0


@dataclass
class _Record:
    """What the spool has of a message."""

    name: str | None = None  # of its open file
    written: int = 0  # packets in that file
    saved_name: str | None = None  # of the last copy that was made ready
    saved_pieces: int = -1
    saved_packets: int = 0
    earliest_s: float = -inf  # for saving it incomplete

    def note_saved(self, name: str, message: Assembly) -> None:
        self.name, self.saved_name = None, name
        self.saved_pieces, self.saved_packets = len(message.pieces), len(message.packets)
        if isinstance(message, Timeline):
            message.is_fixed = True


class Inbox:
    """A message is ready as soon as it is whole, or else when nothing new of it has come for `wait_s`.

    A packet that comes later still makes a fuller copy ready. Call `tick` to let time pass.
    """

    def __init__(
        self, spool: Spool, wait_s: float, model: ModelChoice | None = None, clock: Callable[[], float] = time.time
    ) -> None:
        self.wait_s = wait_s
        self._spool, self._clock = spool, clock
        models = KnownModels(model, beside_shipped=True)
        self._finders, self._assembler = Finders(models), Assembler(models)
        self._records: dict[Assembly, _Record] = {}
        self._swept_s = clock()
        with warnings.catch_warnings(action="ignore", category=MissingSpeechWarning):
            for spooled in spool.messages():
                self._restore(spooled)

    @property
    def unfinished(self) -> list[Assembly]:
        """The messages that lack packets and are yet to be saved."""
        return [message for message, record in self._records.items() if record.name and message.packets]

    def push(self, sender: str, data: bytes, at_s: float | None = None) -> list[tuple[Packet, Assembly]]:
        """Take one datagram, and return each of its packets with its message, which is in the spool by then.

        Other traffic is ignored, and a packet that cannot be used is dropped with a warning.
        """
        heard = self._assemble(sender, data, self._clock() if at_s is None else at_s)
        self._write_changes([message for _, message in heard])
        return heard

    def wait_for(self, message: Assembly, seconds: float) -> None:
        """Allow for a sender that may retry for this long: save no incomplete copy, and recognise its repeats."""
        now_s = self._clock()
        message.kept_until_s = now_s + seconds + REPEAT_S
        if record := self._records.get(message):
            record.earliest_s = now_s + seconds
            self._spool.touch(record.name or record.saved_name, now_s)

    def tick(self) -> None:
        """Save the messages that have waited long enough, and let go of old ones."""
        now_s = self._clock()
        for message, record in list(self._records.items()):
            is_remembered = self._assembler.remembers(message, now_s)
            is_unsaved = len(message.pieces) > record.saved_pieces
            if is_unsaved and (not is_remembered or now_s >= max(self._due_s(message), record.earliest_s)):
                record.earliest_s = now_s + _RETRY_S  # stays if the disk refuses
                self._assembler.settle_sender(message.sender)  # a live stream may yet join another, or be joined
                self._write_changes([])
                is_unsaved = bool(message.packets) and len(message.pieces) > record.saved_pieces
                if is_unsaved and (not is_remembered or now_s >= self._due_s(message)):
                    self._save(message, record)
                record.earliest_s = -inf
            if not is_remembered:
                self._drop(message)
        if now_s - self._swept_s >= _SWEEP_S:
            self._swept_s = now_s
            self._spool.sweep({record.saved_name for record in self._records.values()})

    def _assemble(self, sender: str, data: bytes, now_s: float) -> list[tuple[Packet, Assembly]]:
        heard, faults = [], []
        try:
            for each in self._finders.of(sender).find(data):
                if isinstance(each, Packet):
                    heard.append((each, self._assembler.push(sender, each, now_s)))
                elif each.error is not NotABitstreamError:
                    faults.append(each)
        except (DamagedError, LimitError) as error:
            faults.append(Fault(DamagedError, str(error)))
        if faults and not heard and (heard := self._keep_unread(sender, data, faults[0], now_s)):
            return heard
        for text in dict.fromkeys(fault.text for fault in faults):
            warnings.warn(f"A packet from {sender} was dropped. {text}", MissingSpeechWarning, stacklevel=3)
        return heard

    def _keep_unread(self, sender: str, data: bytes, fault: Fault, now_s: float) -> list[tuple[Packet, Assembly]]:
        """Keep packets that only another model or a later version could check, so that they can be decoded there."""
        is_unknown = fault.error in (WrongModelError, NewerFormatError)
        heard: list[tuple[Packet, Assembly]] = []
        for packet in Finder().find(data) if is_unknown or fault.text == ORPHAN.text else ():
            if isinstance(packet, Packet) and packet.header.kind is not Kind.CONTINUATION:
                heard.append((packet, self._assembler.push(sender, packet, now_s)))
            elif isinstance(packet, Packet):
                streams = [each for each in self._records if isinstance(each, Parts) and each.live]
                for stream in [each for each in streams if each.sender == sender][-1:]:
                    stream.add_unread(packet, now_s)
                    heard.append((packet, stream))
        return heard

    def _restore(self, spooled: Spooled) -> None:
        """Take up a message where the last run left it."""
        for packet in spooled.packets:
            for _, message in self._assemble(spooled.sender, packet.data, spooled.heard_s):
                self._records.setdefault(message, _Record(saved_name=spooled.replaces))
                message.kept_until_s = spooled.heard_s + REPEAT_S
                if spooled.mixed and isinstance(message, Timeline):
                    message.was_guessed = True
        self._assembler.settle_sender(spooled.sender)
        changed = self._assembler.take_changed()
        for message in changed:
            record = self._records.setdefault(message, _Record())
            record.earliest_s = self._clock() + self.wait_s
            message.began_s = min(message.began_s, spooled.time.timestamp())
            if not message.packets:
                continue
            if not spooled.is_open:
                record.note_saved(spooled.name, message)
            elif record.name is None and all(other.name != spooled.name for other in self._records.values()):
                record.name = spooled.name
        self._write_changes(changed)
        names = {name for record in self._records.values() for name in (record.name, record.saved_name)}
        if spooled.is_open and spooled.name not in names:
            self._spool.remove(spooled.name)

    def _write_changes(self, others: list[Assembly]) -> None:
        """Write to the spool what it lacks. A stream that has joined another leaves it once the other is written."""
        changed = dict.fromkeys([*self._assembler.take_changed(), *others])
        records = {message: self._records.setdefault(message, _Record()) for message in changed}
        for message, record in sorted(records.items(), key=lambda each: not each[0].packets):
            if not message.packets:
                self._drop(message)
            elif message.cost_bytes > MOST_MESSAGE_BYTES:
                self._save(message, record)
                self._drop(message)
            elif message.complete:
                if len(message.pieces) > record.saved_pieces:
                    self._save(message, record)
            elif record.name and record.written:
                self._spool.append(record.name, message.packets[record.written :], message.heard_s)
                record.written = len(message.packets)
            elif len(message.packets) > record.saved_packets:
                self._write(message, record)

    def _write(self, message: Assembly, record: _Record) -> str:
        """Write a message's packets in the order sent, from which a live stream's times are restored most reliably."""
        name = record.name or self._spool.new_name(message.began_s)
        mixed = isinstance(message, Timeline) and message.may_be_mixed
        self._spool.write(name, str(message.sender), record.saved_name, message.ordered, message.heard_s, mixed)
        record.name, record.written = name, len(message.packets)
        return name

    def _save(self, message: Assembly, record: _Record) -> None:
        name = self._write(message, record)
        self._spool.finish(name)
        record.note_saved(name, message)

    def _drop(self, message: Assembly) -> None:
        self._assembler.forget(message)
        if (record := self._records.pop(message, None)) and record.name:
            self._spool.remove(record.name)

    def _due_s(self, message: Assembly) -> float:
        """Return when an incomplete message is saved. One whose packets come slowly is given longer."""
        if isinstance(message, Timeline) and message.has_last:
            return message.heard_s + min(self.wait_s, _STRAGGLER_S)
        interval_s = (message.heard_s - message.began_s) / max(len(message.packets) - 1, 1)
        return message.heard_s + max(self.wait_s, min(_WAITED_INTERVALS * interval_s, _LONGEST_WAIT_S))
