"""The WebSocket routes. Data is binary, events are JSON text, and a stream ends with `done` or with `error`."""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from fastapi.responses import JSONResponse
from fastapi.security.utils import get_authorization_scheme_param
from pydantic import ValidationError
from starlette.types import Message

from vocoder.errors import OptionError, VocoderError
from vocoder_server import queries
from vocoder_server.problems import MEDIA_TYPE, RETRY_AFTER_S, Problem
from vocoder_server.service import service_of
from vocoder_server.wire import Event, Options, Step, Text

Stepper = Callable[[bytes | Text | None], Awaitable[Step]]
_CLOSE_CODES = {"limit_exceeded": 1009, "internal_error": 1011, "unavailable": 1012, "busy": 1013}
_POLICY_VIOLATION = 1008
_KEY_WAIT_S = 5
_TEXTS = ("transcript", "caption")
_STOP_CHECK_S = 0.25  # how soon a silent stream learns that the service is stopping

encoder, decoder = APIRouter(), APIRouter()


@encoder.websocket("/v1/encode/stream")
async def encode_stream(socket: WebSocket) -> None:
    await _Connection(socket).serve("encode", queries.EncodeStreamQuery)


@decoder.websocket("/v1/decode/stream")
async def decode_stream(socket: WebSocket) -> None:
    await _Connection(socket).serve("decode", queries.DecodeStreamQuery)


class _Ended(Problem):
    """The service is ending a stream that has no fault of its own, as on a time-out or a shutdown."""


class _Connection:
    def __init__(self, socket: WebSocket) -> None:
        self._socket, self._service = socket, service_of(socket)
        self._settings = self._service.settings
        self._next: asyncio.Future[Message] | None = None  # the client's next message
        self._tick_s: float | None = None

    async def serve(self, name: str, query: type[queries.Query]) -> None:
        # A RuntimeError is how uvicorn says that it has closed the socket itself, as after too large a message.
        with suppress(WebSocketDisconnect, RuntimeError):
            try:
                self._check_handshake()
            except Problem as problem:
                self._service.count_problem(self._socket, problem)
                denial = JSONResponse(problem.to_dict(), problem.status, problem.headers, MEDIA_TYPE)
                return await self._socket.send_denial_response(denial)
            await self._socket.accept()
            try:
                await self._check_first_message()
                await queries.check_once(self._socket)
                with self._service.pool.stream(name, self._options(query)) as step:
                    await self._relay(step)
            except (Problem, VocoderError) as error:
                return await self._fail(Problem.of(error))
            finally:
                if self._next:
                    self._next.cancel()
            await self._socket.close()

    def _check_handshake(self) -> None:
        headers = self._socket.headers
        # A page cannot set either header on a WebSocket, so X-Forwarded-Host can be trusted as much as Host.
        hosts = [host.strip() for name in ("host", "x-forwarded-host") for host in headers.get(name, "").split(",")]
        own = [f"{scheme}://{host.lower()}" for scheme in ("http", "https") for host in hosts if host]
        if "origin" in headers and headers["origin"].lower() not in (*own, *self._settings.origins):
            remedy = "Add it to VOCODER_ORIGINS. If it is the service's own, have the proxy pass on the Host header."
            raise Problem("forbidden_origin", f"Pages from this origin may not connect. {remedy}")
        if "authorization" in self._socket.headers:
            scheme, key = get_authorization_scheme_param(self._socket.headers["authorization"])
            self._service.check_key(key if scheme.lower() == "bearer" else None)

    async def _check_first_message(self) -> None:
        """A browser cannot set a header, so it sends its key first. Until then it takes up no stream."""
        if self._settings.api_key is None or "authorization" in self._socket.headers:
            return
        key = None
        with suppress(Problem, OptionError):
            first = await self._receive(min(self._settings.idle_s, _KEY_WAIT_S))
            key = first.get("key") if isinstance(first, dict) and first["type"] == "auth" else None
        self._service.check_key(key if isinstance(key, str) else None)

    def _options(self, query: type[queries.Query]) -> Options:
        try:
            return query.model_validate(dict(self._socket.query_params)).options()
        except ValidationError as error:
            raise queries.explain(error.errors()[0]) from None

    async def _relay(self, step: Stepper) -> None:
        await self._exchange(step, None)
        while True:
            try:
                message = await self._receive(self._settings.idle_s, partial(self._exchange, step, b""))
            except _Ended:
                with suppress(Problem):  # what the client has sent is still coded
                    await self._exchange(step, None, done=False)
                raise
            if isinstance(message, bytes):
                await self._exchange(step, message)
            elif message["type"] in _TEXTS:
                await self._exchange(step, Text(message["type"], message["text"]))
            elif message["type"] == "end":
                return await self._exchange(step, None)

    async def _exchange(self, step: Stepper, data: bytes | Text | None, done: bool = True) -> None:
        """Give the worker one message, and send all that comes of it."""
        while True:
            result = await step(data)
            for message in result.messages:
                if isinstance(message, bytes):
                    await self._socket.send_bytes(message)
                elif done or message["type"] != "done":
                    await self._socket.send_json(message)
            if not result.more:
                self._tick_s = result.tick_s
                return
            data = None

    async def _receive(self, wait_s: float, tick: Callable[[], Awaitable[None]] | None = None) -> bytes | Event:
        """Return the client's next message. While none comes, `tick` is called as often as the worker asked."""
        deadline = time.monotonic() + wait_s
        self._next = asyncio.ensure_future(self._socket.receive())
        while True:
            await asyncio.wait([self._next], timeout=self._tick_s or _STOP_CHECK_S)
            if self._service.streams_must_end:
                raise _Ended("unavailable", "The service is stopping. Connect again.")
            if self._next.done():
                break
            if time.monotonic() > deadline:
                raise _Ended("timeout", f"Nothing came for {wait_s:g} s. Send an empty message to keep a stream open.")
            if tick and self._tick_s:
                await tick()
        message = self._next.result()
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        data: bytes | None = message.get("bytes")
        return _event(message["text"]) if data is None else data

    async def _fail(self, problem: Problem) -> None:
        self._service.count_problem(self._socket, problem)
        retry = {"retry_after": RETRY_AFTER_S} if problem.status == 503 else {}
        await self._socket.send_json(problem.to_dict() | retry | {"type": "error"})
        await self._socket.close(_CLOSE_CODES.get(problem.code, _POLICY_VIOLATION), problem.code)


def _event(text: str) -> Event:
    with suppress(ValueError, RecursionError):
        event = json.loads(text)
        if isinstance(event, dict) and event.get("type") in ("end", "auth"):
            return event
        if isinstance(event, dict) and event.get("type") in _TEXTS and isinstance(event.get("text"), str):
            return event
    raise OptionError('A text message must be {"type": "end"}, `transcript` or `caption`. Send data in binary.')
