"""Reading a pipe or a device. Its speech cannot be read again, so Ctrl-C ends the input and the output is kept."""

import io
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO

from vocoder.signals import SIGNALLED, STOPS
from vocoder_client.cli._terminal import warn

_CHUNK_BYTES = 1 << 16
_POLL_S = 0.25
_DRAINED_BYTES = 1 << 18  # read after a stop at most: more than a pipe holds
_REPEAT_S = 1.0  # a second Ctrl-C within this time is taken for an accident


class _Taking:
    """The state of `keeping_input`."""

    def __init__(self) -> None:
        self.cleanup = ExitStack()
        self.began = False
        self.signal, self._signal_s = 0, 0.0
        self.left_bytes = _DRAINED_BYTES

    def stop(self, number: int, frame: object) -> None:
        insists = self.signal and number == signal.SIGINT and time.monotonic() > self._signal_s + _REPEAT_S
        if insists or not self.began:
            sys.exit(SIGNALLED + number)
        if not self.signal:
            self.signal, self._signal_s = number, time.monotonic()
            with suppress(OSError):  # `print` may be what was interrupted, and the terminal may be gone.
                os.write(2, b"Finishing what has come so far. Another Ctrl-C gives that up.\n")


_taking: _Taking | None = None  # one for the process, as its signal handlers are


@contextmanager
def keeping_input(wanted: bool) -> Iterator[None]:
    """Once input has come, take Ctrl-C, SIGTERM and SIGHUP as its end. After the block, exit as the signal asked."""
    global _taking
    if not wanted or threading.current_thread() is not threading.main_thread():
        yield
        return
    taking = _taking = _Taking()
    try:
        with taking.cleanup:
            for number in (signal.SIGINT, *STOPS):
                if signal.getsignal(number) != signal.SIG_IGN:
                    taking.cleanup.callback(signal.signal, number, signal.signal(number, taking.stop))
            yield
    finally:
        _taking = None
    if taking.signal:
        sys.exit(SIGNALLED + taking.signal)


def read_chunk(file: Any, most: int = _CHUNK_BYTES) -> bytes | None:
    """Return what comes within a moment, which may be nothing; or None at the end."""
    taking = _taking or _Taking()
    stopped = bool(taking.signal)
    if not _has_input(file, 0 if stopped else _POLL_S) or taking.left_bytes <= 0:
        return None if stopped else b""
    try:
        data: bytes = file.read1(most)
    except OSError as error:
        if not taking.began:
            raise
        warn(f"The input broke off: {error.strerror}. What had come is kept.")
        return None
    taking.began |= bool(data)
    taking.left_bytes -= len(data) * stopped
    return data or None


def _has_input(file: BinaryIO, wait_s: float) -> bool:
    try:
        return bool(select.select([file], [], [], wait_s)[0])
    except (OSError, ValueError):  # Windows cannot poll a pipe, so there time passes only when more arrives.
        return True


class _Stoppable(io.RawIOBase):
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._ended, self.name = file, False, getattr(file, "name", "<stdin>")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ended:
            if data := read_chunk(self._file, len(buffer)):
                buffer[: len(data)] = data
                return len(data)
            self._ended = data is None
        return 0


def stoppable_input(stream: str | BinaryIO) -> str | BinaryIO:
    """Within `keeping_input`, return a pipe or a device, open or by name, as a file that a stop ends."""
    if _taking:
        with suppress(OSError):  # The reader of recordings says why it cannot be opened.
            file = _taking.cleanup.enter_context(open(stream, "rb")) if isinstance(stream, str) else stream  # noqa: SIM115
            return io.BufferedReader(_Stoppable(file))
    return stream
