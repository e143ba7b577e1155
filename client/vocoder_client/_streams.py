"""Live speech over WebSockets, with the `push` and `flush` of the library's Encoder and Decoder."""

import socket
import struct
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Self

from numpy.typing import ArrayLike
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from vocoder.audio import Samples, pcm_bytes
from vocoder.receive.find import Bitstream
from vocoder_client._answers import warn
from vocoder_client._stream_state import (
    END,
    DecoderResults,
    EncoderResults,
    StreamRequest,
    StreamResults,
    StreamState,
    messages_of,
)
from vocoder_client._wire import as_bytes


class Connection:
    """One WebSocket that the service has started."""

    def __init__(self, request: StreamRequest) -> None:
        self.state, self._timeout_s, self._open = StreamState(request), request.timeout_s, ExitStack()
        with request.connecting() as keywords:
            self._socket = self._open.enter_context(connect(**keywords))
        if sys.platform != "win32":  # websockets has no time limit on sending
            limit = struct.pack("ll", *divmod(round(request.timeout_s * 1e6), 10**6))
            with suppress(OSError):  # a service that refuses may have closed it already, and the wait below says why
                self._socket.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, limit)
        self.exchange(request.first_messages, until=lambda: self.state.sample_rate > 0)

    def exchange(self, messages: Sequence[bytes | str], until: Callable[[], bool] = lambda: True) -> None:
        """Send the messages, wait until the condition holds, and gather whatever else has come."""
        state = self.state
        state.check_open()
        try:
            with state.exchanging():
                with suppress(ConnectionClosed):  # the service may have said why, which is read below
                    for message in messages:
                        self._socket.send(message)
                while not until():
                    state.receive(self._socket.recv(self._timeout_s))
                with suppress(TimeoutError):
                    while not state.ended:
                        state.receive(self._socket.recv(0))
        finally:
            if state.ended:
                self.close()
        warn(state.take_warnings())

    def close(self) -> None:
        self.state.ended = True
        self._open.close()


class _Stream(StreamResults):
    _connection: Connection

    def __init__(self, line: Connection) -> None:
        self._connection = line

    def close(self) -> None:
        """Leave without waiting for the rest."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class EncodeStream(_Stream, EncoderResults):
    """An Encoder on a service. Samples travel as 16-bit mono."""

    def push(self, samples: ArrayLike) -> list[bytes]:
        """Send samples, or none, and return the packets that have come so far, without waiting for more."""
        self._connection.exchange(messages_of(pcm_bytes(samples)))
        return self.take()

    def flush(self) -> list[bytes]:
        """End the speech, and wait for its last packets."""
        self._connection.exchange(END, until=lambda: self._state.ended)
        return self.take()


class DecodeStream(_Stream, DecoderResults):
    """A Decoder on a service."""

    def push(self, data: Bitstream) -> Samples:
        """Send packets, or b"", and return the samples that have come so far, without waiting for more."""
        self._connection.exchange(messages_of(as_bytes(data)))
        return self.take()

    def flush(self) -> Samples:
        """End the bitstream, and wait for its last samples."""
        self._connection.exchange(END, until=lambda: self._state.ended)
        return self.take()
