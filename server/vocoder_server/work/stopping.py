"""Stopping the job on the main thread when its client has left."""

import _thread
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_AGAIN_S = 0.005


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
        """Let the job stop between any two instructions of the library. Not for reading, where C calls Python."""
        self._allowed = True
        try:
            self.check()
            yield
        finally:
            self._allowed = False

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if self._allowed and self._unwanted == self.running:
            if _is_all_ours(frame):
                self.check()
            _thread.start_new_thread(_interrupt_soon, ())  # takes no lock, as a signal's handler must not


def _is_all_ours(frame: FrameType | None) -> bool:
    """Whether the job is in this project's code alone. An import, or numba's glue, does not survive an exception."""
    while frame and (module := frame.f_globals.get("__name__", "")) != "__main__":
        if module == __name__ or not module.startswith(("vocoder.", "vocoder_server.")):
            return False
        frame = frame.f_back
    return True


def _interrupt_soon() -> None:
    time.sleep(_AGAIN_S)
    _thread.interrupt_main()
