"""Stopping the job on the main thread when its client has left."""

import _thread
import signal
from collections.abc import Iterator
from contextlib import contextmanager


class Stopped(BaseException):
    """Not an Exception, so that nothing in the library takes it for a fault of the input."""


class Stop:
    """Made on the main thread. `running` is the ticket of its job."""

    def __init__(self) -> None:
        self.running = 0
        self._unwanted: int | None = None
        self._allowed = False
        signal.signal(signal.SIGINT, self._interrupt)

    def request(self, ticket: int) -> None:
        """From any thread. It does no harm if the job has not begun, or has ended."""
        self._unwanted = ticket
        _thread.interrupt_main()

    def check(self) -> None:
        if self._unwanted == self.running:
            self._allowed = False
            raise Stopped

    @contextmanager
    def anywhere(self) -> Iterator[None]:
        """Let the job stop between any two instructions. Only for computing: an import must not be cut short."""
        self._allowed = True
        try:
            self.check()
            yield
        finally:
            self._allowed = False

    def _interrupt(self, *_: object) -> None:
        if self._allowed:
            self.check()
