"""Send messages and wait for their outcome, through the program that owns the radio or else by owning it."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Self

from vocoder.receive.check import Packet
from vocoder.receive.find import Finder
from vocoder.station.exchange import POLL_S, Exchange, despite_the_disk
from vocoder.station.outbox import Progress
from vocoder.station.radio import Radio
from vocoder.station.transport import Datagram, DisconnectedError, Route, Transport

_MOST_HINDERED_S = 30  # to wait for a station whose radio is disconnected


class Transmitter:
    """If the owner stops, this takes the radio over, and carries on from where that one was."""

    def __init__(self, route: Route, connect: Callable[[], Transport]) -> None:
        self.kept = 0  # datagrams that were heard, and stored for the next station
        self._route, self._connect = route, connect
        self._closing = ExitStack()
        self.radio = self._closing.enter_context(Radio(route.radio))
        self._exchange: Exchange | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._closing, suppress(DisconnectedError):
            if exchange := self._exchange:
                # The next program knows nothing of this one's pause.
                while not (error[0] or exchange.is_clear):
                    exchange.step(transmit=False)
                exchange.drain()

    def owns_radio(self) -> bool:
        """Take the radio and connect to it, unless another program has it."""
        if self._exchange is None and self.radio.take():
            self._exchange = Exchange(self._closing.enter_context(self._connect()), self.radio.outbox, self._keep)
        return self._exchange is not None

    def send(self, packets: list[bytes], watch: Callable[[Progress], None] = lambda progress: None) -> Progress:
        """Return a message's outcome.

        If the owner's radio stays disconnected, it is not final, and stays in the outbox.
        """
        outbox = self.radio.outbox
        name, unhindered_s = outbox.put(self._route, packets), time.monotonic()
        try:
            while True:
                if self.owns_radio() and self._exchange:
                    self._exchange.step()
                else:
                    time.sleep(POLL_S)
                progress = outbox.progress(name) or Progress("failed", 0, "It was taken out of the outbox.")
                watch(progress)
                unhindered_s = unhindered_s if progress.detail else time.monotonic()
                if progress.is_final or time.monotonic() - unhindered_s > _MOST_HINDERED_S:
                    return progress
        except BaseException:
            outbox.withdraw(name)
            raise

    def _keep(self, datagram: Datagram) -> None:
        """Only packets are stored, and none of the chat."""
        if self.radio.is_shared and any(isinstance(found, Packet) for found in Finder().find(datagram.data)):
            with despite_the_disk():
                self.radio.keep(datagram)
                self.kept += 1
