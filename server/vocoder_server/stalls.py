"""Cutting off clients that do not finish their headers or do not read their answer, for which uvicorn waits for ever.

The routes watch the rest: a body that stops coming, and a silent stream.
"""

import asyncio
from contextvars import ContextVar

from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol


class _Watch:
    """Aborts a connection once it has waited `idle_s` for the client to send or read."""

    def __init__(self, transport: asyncio.Transport, idle_s: float) -> None:
        self.begun = self.ended = 0  # requests and streams
        self._transport, self._idle_s, self._loop = transport, idle_s, asyncio.get_running_loop()
        self._look(None, 0)

    def _look(self, before: tuple[int, int] | None, since: float) -> None:
        unsent, now = self._transport.get_write_buffer_size(), self._loop.time()
        if self._transport.is_closing() and not unsent:
            return
        progress = self.ended, unsent
        if progress != before or (self.begun > self.ended and not unsent):  # progress, or it is the service's turn
            since = now
        if now - since >= self._idle_s:
            self._transport.abort()
        else:
            self._loop.call_later(min(self._idle_s / 4, 1), self._look, progress, since)


_WATCH: ContextVar[_Watch] = ContextVar("watch")


def watched(app: ASGIApp, idle_s: float) -> tuple[ASGIApp, type[asyncio.Protocol]]:
    """Return the application and the `http` protocol to give to uvicorn."""

    class Protocol(H11Protocol):
        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            self.__watch = _Watch(transport, idle_s)

        def data_received(self, data: bytes) -> None:
            _WATCH.set(self.__watch)  # A request's task begins in this call, and inherits the value.
            super().data_received(data)

    async def counting(scope: Scope, receive: Receive, send: Send) -> None:
        watch = _WATCH.get()
        watch.begun += 1
        try:
            await app(scope, receive, send)
        finally:
            watch.ended += 1

    return counting, Protocol
