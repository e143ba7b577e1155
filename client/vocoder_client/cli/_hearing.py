"""The listening half of a call: who the peer is, their speech, and what they report of ours."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import vocoder
from vocoder.arrays import Samples
from vocoder.decoder.known_models import KnownModels
from vocoder.decoder.playout import Playout
from vocoder.display import printable
from vocoder.packet.note import note_of
from vocoder.receive.check import Packet
from vocoder.receive.faults import Fault
from vocoder.receive.find import Finders
from vocoder.station.feedback import PeerLoss, Reporter, read_report
from vocoder.station.transport import Datagram, Transport
from vocoder_client.cli._devices import BLOCK_S
from vocoder_client.cli._terminal import warn

QUIET_PEER_S = 5.0  # a peer that is still on the air sends at least every 4 s
_CODING_DELAY_S = 0.23  # the age of the newest decoded sample: the encoder's and the decoder's look-ahead


class Hearing:
    """`run` has a thread of its own. `play` takes the peer's speech, which for a file keeps the sender's timing."""

    def __init__(
        self,
        link: Transport,
        reporter: Reporter,
        options: dict[str, Any],
        play: Callable[[Samples], None],
        is_file: bool,
    ) -> None:
        self._link, self._reporter, self._play, self._is_file = link, reporter, play, is_file
        self.decoder, self._playout = vocoder.Decoder(model=options.get("model")), Playout()
        self._finders = Finders(KnownModels(options.get("model")))
        self._bytes, self._delay_s, self._name = 0, 0.0, ""
        self._told: set[type] = set()  # the kinds of fault that have been warned of
        self.stop, self.loss = threading.Event(), PeerLoss()
        self.peer: Datagram | None = None  # the first valid one that was heard
        self.heard_at = 0.0  # when the peer's last datagram came
        self.done_at = 0.0  # when the peer can be taken to have finished

    @property
    def who(self) -> str:
        address = self.peer.sender if self.peer else "nobody"
        return printable(f"{self._name} at {address}" if self._name else address)

    @property
    def missing_share(self) -> float:
        return self.decoder.lost_seconds / (self.decoder.seconds or 1)

    @property
    def figures(self) -> str:
        if not (seconds := self.decoder.seconds):
            return "nothing heard"
        rate, loss = 8 * self._bytes / seconds, self.missing_share
        return f"heard {seconds:.1f} s at {rate:.0f} bit/s, {loss:.0%} lost, delay {self._delay_s:.2f} s"

    def run(self) -> None:
        while not self.stop.is_set():
            if (got := self._link.receive(BLOCK_S)) and self._is_in_call(got.sender):
                self._hear(got)
            self.decoder.feed(b"")
            self._take()
        if self.decoder.seconds or not self.decoder.complete:
            with suppress(vocoder.BitstreamError):
                self.decoder.finish()
        self._take()

    def _is_in_call(self, sender: str) -> bool:
        """Accept only the first caller, at the address that was called. A broadcast accepts everyone."""
        return not (self.peer and self.peer.reply) or sender in (self.peer.sender, self._link.route.addressee)

    def _hear(self, got: Datagram) -> None:
        """Take one datagram. On a broadcast, the statistics are those of the first station heard."""
        if report := read_report(got.data):
            if (not self.peer or got.sender == self.peer.sender) and self.loss.take(report):
                self._meet(got, report.name)
        elif packets := self._packets_in(got):
            self.decoder.feed([packet.data for packet in packets], got.sender)
            self._bytes += len(got.data)
            self.done_at = time.monotonic() + (1.0 if packets[-1].header.last else QUIET_PEER_S)
            for packet in packets:
                if self._meet(got, _name_in(packet)):
                    self._reporter.heard(packet.data, packet.header.last)

    def _packets_in(self, got: Datagram) -> list[Packet]:
        found = self._finders.of(got.sender).find(got.data)
        for fault in found:
            if isinstance(fault, Fault) and fault.header and fault.error not in self._told:
                self._told.add(fault.error)
                warn(f"A packet from {got.sender} was dropped. {fault.text}")
        return [packet for packet in found if isinstance(packet, Packet)]

    def _meet(self, got: Datagram, name: str | None) -> bool:
        """Say whether a valid datagram is the peer's. A direct caller takes precedence over a broadcaster."""
        if not self.peer or (got.reply and not self.peer.reply):
            self._name, self.peer = name or "", got
        if got.sender != self.peer.sender:
            return False
        self._name, self.heard_at = name or self._name, time.monotonic()
        return True

    def _take(self) -> None:
        if len(samples := self.decoder.samples()):
            fitted = self._playout.fit(samples, now_s := time.monotonic())
            self._delay_s = _CODING_DELAY_S + self._playout.backlog_s(now_s)
            self._play(samples if self._is_file else fitted)


def _name_in(packet: Packet) -> str | None:
    with suppress(vocoder.BitstreamError):
        return note_of(packet.header, packet.data).sender
    return None
