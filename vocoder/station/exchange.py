"""Runs one open radio in both directions: receives, sends receipts, and transmits the outbox at the link's pace."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from vocoder.errors import OutputError, VocoderError, VocoderWarning
from vocoder.packet.receipt import read_receipt
from vocoder.station.outbox import Letter, Outbox, Progress, State
from vocoder.station.receipts import Delivery
from vocoder.station.transport import Datagram, DisconnectedError, RefusedError, Transport

POLL_S = 0.1
_LEAST_POLL_S = 0.005
_MOST_UNSENT_RECEIPTS = 256  # beyond this the oldest is dropped, and its sender asks again
_MOST_DRAINED = 1024  # datagrams, so that a flood cannot keep the program from ending
_NO_ANSWER = "No receipt came, so it may not have arrived. Check that {} is in range and runs vocoder receive."
_PART_ARRIVED = "Only part of it is known to have reached {}. Send it again."


@dataclass
class _Sending:
    name: str
    letter: Letter
    delivery: Delivery
    transmitted: int
    answered_s: float = 0.0  # when an answer to its latest packet would usually have come


class Exchange:
    """Call `step` again and again. `hear` gets every datagram but receipts, and may call `answer`.

    Each addressee gets one message at a time, in order, so one who does not answer holds up no other.
    """

    def __init__(
        self,
        link: Transport,
        outbox: Outbox,
        hear: Callable[[Datagram], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._link, self._outbox, self._hear, self._clock = link, outbox, hear, clock
        self._sending: dict[str | None, _Sending] = {}  # by addressee
        self._addressees: dict[str, str | None] = {}  # of the messages that have been read, by name
        self._receipts: dict[object, tuple[bytes, str]] = {}
        self._clear_s = self._scanned_s = float("-inf")
        with despite_the_disk():
            outbox.hinder(None)
        outbox.forget_old()

    @property
    def is_clear(self) -> bool:
        """Whether the pause after the last packet is over."""
        return self._clock() >= self._clear_s and not self._link.is_busy

    def answer(self, message: object, receipt: bytes, url: str) -> None:
        """Transmit a receipt ahead of all else. It takes the place of an unsent one for the same message."""
        self._receipts[message] = receipt, url
        if len(self._receipts) > _MOST_UNSENT_RECEIPTS:
            del self._receipts[next(iter(self._receipts))]

    def step(self, transmit: bool = True) -> bool:
        """Transmit a packet if one is due, listen for a moment, and say whether anything was heard."""
        try:
            if transmit and self.is_clear:
                self._transmit()
            pause_s = self._clear_s - self._clock()
            is_eager = self._receipts or any(one.delivery.wait_s is None for one in self._sending.values())
            datagram = self._link.receive(min(max(pause_s, _LEAST_POLL_S), POLL_S) if is_eager else POLL_S)
        except RefusedError as error:
            self._refuse(error.packet, error)
            return False
        if datagram and (receipt := read_receipt(datagram.data)):
            for one in list(self._sending.values()):
                if _is_same_station(datagram.sender, one.letter.addressee):
                    one.delivery.take(receipt)
                    if one.delivery.is_confirmed:
                        self._report(one, "delivered")
        elif datagram:
            self._hear(datagram)
        return datagram is not None

    def drain(self) -> None:
        """Take what has come and is still unread, before the link is closed: a node hands each packet over once."""
        for _ in range(_MOST_DRAINED):
            if not self.step(transmit=False):
                return

    def _transmit(self) -> None:
        if self._receipts:
            self._send(*self._receipts.pop(next(iter(self._receipts))))
            return
        if self._clock() - self._scanned_s >= POLL_S:
            self._scan()
        for one in list(self._sending.values()):
            if (wait_s := one.delivery.wait_s) is not None and self._clock() < one.answered_s + wait_s:
                continue
            if not self._outbox.is_waiting(one.name):
                del self._sending[one.letter.addressee]
            elif packet := one.delivery.next_packet():
                self._send(packet, one.letter.url)
                one.answered_s = self._clock() + self._link.answer_s(packet, one.letter.url)
                one.transmitted += 1
                self._report(one, "sending")
                return
            elif one.delivery.asks:
                cause = _PART_ARRIVED if one.delivery.is_answered else _NO_ANSWER
                self._report(one, "unconfirmed", cause.format(one.letter.addressee))
            else:
                self._report(one, "sent")

    def _send(self, packet: bytes, url: str) -> None:
        try:
            self._link.send(packet, url)
            self._clear_s = self._clock() + self._link.pause_s(packet, url)
        except DisconnectedError:
            raise
        except VocoderError as error:
            raise RefusedError(str(error), packet) from error

    def _scan(self) -> None:
        """Start on the oldest message for each addressee who has none under way."""
        self._scanned_s, names = self._clock(), self._outbox.names()
        self._addressees = {name: self._addressees[name] for name in names if name in self._addressees}
        for name in names:
            if name in self._addressees and self._addressees[name] in self._sending:
                continue
            with despite_the_disk():
                if taken := self._outbox.take(name):
                    letter, progress = taken
                    self._addressees[name] = letter.addressee
                    if letter.addressee not in self._sending:
                        delivery = Delivery(letter.packets, progress.transmitted)
                        self._sending[letter.addressee] = _Sending(name, letter, delivery, progress.transmitted)

    def _refuse(self, packet: bytes, error: VocoderError) -> None:
        if one := next((one for one in self._sending.values() if packet in one.letter.packets), None):
            number, count = one.letter.packets.index(packet) + 1, len(one.letter.packets)
            self._report(one, "failed", f"Sending stopped at packet {number} of {count}. {error}")
        else:
            warnings.warn(str(error), VocoderWarning, stacklevel=2)

    def _report(self, one: _Sending, state: State, detail: str = "") -> None:
        progress = Progress(state, one.transmitted, detail)
        if progress.is_final:
            del self._sending[one.letter.addressee]
        with despite_the_disk():
            self._outbox.report(one.name, progress)


@contextmanager
def despite_the_disk() -> Iterator[None]:
    """Turn a failure to write into a warning, since the radio must keep running."""
    try:
        yield
    except OutputError as error:
        warnings.warn(str(error), VocoderWarning, stacklevel=3)


def _is_same_station(sender: str, addressee: str | None) -> bool:
    """Of UDP addresses only the ports are compared: a host with several addresses may answer from any of them."""
    return addressee is not None and sender.rpartition(":")[2] == addressee.rpartition(":")[2]
