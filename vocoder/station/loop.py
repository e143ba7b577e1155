"""The running station. One thread runs the radio while the caller's decodes and logs, so no packet is missed."""

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from vocoder.errors import OutputError, VocoderWarning
from vocoder.model.catalogue import ModelChoice
from vocoder.packet.text import to_text
from vocoder.station.archive import Archive, Entry
from vocoder.station.exchange import POLL_S, Exchange, despite_the_disk
from vocoder.station.inbox import Inbox
from vocoder.station.radio import Radio, ReplyWays
from vocoder.station.receipts import asks_for_receipt, patience_s, receipt_for
from vocoder.station.spool import Spool
from vocoder.station.transport import Datagram, DisconnectedError, Route, Transport

_FIRST_RETRY_S, _LAST_RETRY_S = 0.5, 10.0
_LEAST_WAIT_S, _WAITED_PACKETS = 10.0, 3  # the default wait outlasts two lost packets in a row


class Station:
    """`connect` opens the radio, again whenever it has gone away, and `route_of` reads a URL.

    `wait_s` is how long lost packets are waited for, or None to suit the link.
    """

    def __init__(
        self,
        radio: Radio,
        route: Route,
        connect: Callable[[], Transport],
        route_of: Callable[[str], Route],
        spool: Spool,
        wait_s: float | None = None,
        model: ModelChoice | None = None,
    ) -> None:
        self.folder, self.route, self.outbox = spool.folder, route, radio.outbox
        self._radio, self._connect, self._route_of, self._wait_s = radio, connect, route_of, wait_s
        self._inbox = Inbox(spool, _LEAST_WAIT_S if wait_s is None else wait_s, model)
        self._archive = Archive(spool, model)
        self._link: Transport | None = None
        self._is_away = False
        self._ways = ReplyWays(radio.folder, route.url)

    @property
    def is_connected(self) -> bool:
        return self._link is not None

    def route_to(self, sender: str) -> Route:
        """Return the route of a reply to one of the log's senders, by the way that it last came."""
        if (link := self._link) is None:
            raise DisconnectedError(f"{self.route.name} is not connected. Try again once it is.")
        url, is_text = self._ways.get(sender)
        route = self._route_of(url or link.url_to(sender))
        return route._replace(default_size={"link": route.text_link}) if is_text else route

    def run(self, stop: threading.Event, tell: Callable[[str], None], on_saved: Callable[[Entry], None]) -> None:
        """Work until `stop` is set. It is also set if this ends with an exception."""
        with ThreadPoolExecutor(1) as thread:
            try:
                working = thread.submit(self._work_radio, stop, tell)
                while not working.done():
                    try:
                        entry = self._archive.save_next()
                    except OutputError as error:
                        _warn(f"{error} The message is kept, and will be tried again.")
                        stop.wait(_LAST_RETRY_S)
                        continue
                    if entry:
                        on_saved(entry)
                    else:
                        stop.wait(POLL_S)
                working.result()
            finally:
                stop.set()

    def _work_radio(self, stop: threading.Event, tell: Callable[[str], None]) -> None:
        if not self._radio.take():
            tell(f"Waiting for another program of yours to finish with {self.route.name}.")
            while not self._radio.take():
                if stop.wait(POLL_S):
                    return
        with despite_the_disk():
            for time_s, datagram in self._radio.kept():
                self._inbox.push(datagram.sender, datagram.data, time_s)
        retry_s = _FIRST_RETRY_S
        while not stop.is_set():
            try:
                with self._connect() as link:
                    self._link, self._is_away, retry_s = link, False, _FIRST_RETRY_S
                    tell(f"Listening on {link.route.name}")
                    self._work(link, stop)
            except DisconnectedError as error:
                self._lose(error)
                stop.wait(retry_s)
                retry_s = min(2 * retry_s, _LAST_RETRY_S)

    def _work(self, link: Transport, stop: threading.Event) -> None:
        if self._wait_s is None:
            self._inbox.wait_s = max(_LEAST_WAIT_S, _WAITED_PACKETS * link.pause_s(bytes(link.route.largest_bytes)))
        for message in self._inbox.unfinished:  # after a restart or a break, their senders may still be repeating
            if asks_for_receipt(packet := message.packets[-1], message):
                with despite_the_disk():
                    self._inbox.wait_for(message, _patience_on(link, packet.data))
        exchange: Exchange = Exchange(link, self.outbox, lambda datagram: self._hear(datagram, link, exchange))
        while not stop.is_set():
            exchange.step()
            with despite_the_disk():
                self._inbox.tick()
        exchange.drain()

    def _hear(self, datagram: Datagram, link: Transport, exchange: Exchange) -> None:
        """A receipt goes out only for what is in the spool, and in the form in which the packet came."""
        try:
            taken = self._inbox.push(datagram.sender, datagram.data)
        except OutputError as error:
            _warn(f"{error} Until then, packets are lost.")
            return
        for packet, message in taken:
            with despite_the_disk():
                self._ways.note(datagram, packet.written, link)
            if asks_for_receipt(packet, message):
                self._inbox.wait_for(message, _patience_on(link, datagram.data, datagram.reply))
                if datagram.reply and (receipt := receipt_for(packet, message)):
                    exchange.answer(message, to_text(receipt) if packet.written else receipt, datagram.reply)

    def _lose(self, error: DisconnectedError) -> None:
        self._link = None
        with despite_the_disk():
            self._inbox.tick()
            if not self._is_away:
                self._is_away = True
                _warn(f"{error} Trying again until it answers.")
                self.outbox.hinder(str(error))


def _patience_on(link: Transport, packet: bytes, reply: str | None = None) -> float:
    """Return for how many seconds a sender on this link repeats a packet that gets no receipt."""
    return patience_s(link.pause_s(packet) + link.answer_s(packet, reply))


def _warn(text: str) -> None:
    warnings.warn(text, VocoderWarning, stacklevel=2)
