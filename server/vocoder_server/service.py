"""What the routes of one running service share, and how a request's body is taken in and worked on."""

import asyncio
import hmac
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from hashlib import sha256
from typing import Any

from starlette.requests import ClientDisconnect, HTTPConnection, Request

from vocoder_server.metrics import Metrics
from vocoder_server.observing import note
from vocoder_server.pool import Pool
from vocoder_server.problems import Problem
from vocoder_server.settings import Settings


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.pool = Pool(settings)
        self.metrics = Metrics(self.pool, lambda: self._held_bytes)
        self.stopping = False
        self.streams_must_end = False
        self._held_bytes = 0

    def check_key(self, key: str | None) -> None:
        if (wanted := self.settings.api_key) is None:
            return
        # Digests are compared, so that the time taken does not reveal the key's length.
        digests = (sha256(text.encode(errors="replace")).digest() for text in (key or "", wanted))
        if not hmac.compare_digest(*digests):
            cause = "The key is wrong" if key else "This service needs a key"
            raise Problem("unauthorized", f"{cause}. Send its VOCODER_API_KEY as 'Authorization: Bearer KEY'.")

    def count_problem(self, connection: HTTPConnection, problem: Problem) -> None:
        self.metrics.problems.labels(problem.code).inc()
        note(connection.scope, code=problem.code)

    def count_speech(self, request: Request, seconds: float) -> None:
        self.metrics.speech.labels(request.scope["route"].path).inc(seconds)
        note(request.scope, speech_s=seconds)

    @asynccontextmanager
    async def body(self, request: Request, most: int | None = None) -> AsyncIterator[bytes]:
        """Read the whole body. Only bytes received count toward the memory limit, so a stalled client blocks nobody."""
        settings, loop = self.settings, asyncio.get_running_loop()
        most = min(most or settings.max_body_bytes, settings.max_body_bytes)
        too_large = f"The body is larger than the limit of {most} bytes. Compress it, or split it into parts."
        if int(request.headers.get("content-length", 0)) > most:
            raise Problem("limit_exceeded", too_large)
        chunks: list[bytes] = []
        size, deadline = 0, loop.time() + settings.body_s
        try:
            try:
                async with asyncio.timeout(min(settings.idle_s, settings.body_s)) as timeout:
                    async for chunk in request.stream():
                        size += len(chunk)
                        self._held_bytes += len(chunk)
                        if size > most:
                            raise Problem("limit_exceeded", too_large)
                        if self._held_bytes > max(settings.max_held_bytes, size):
                            raise Problem("busy", "The service holds all the uploads that it can. Try again shortly.")
                        chunks.append(chunk)
                        timeout.reschedule(min(loop.time() + settings.idle_s, deadline))
            except TimeoutError:
                limits = f"within {settings.body_s:g} s, with no pause of {settings.idle_s:g} s"
                raise Problem("timeout", f"The body must arrive {limits}. Send it again.") from None
            chunks = [b"".join(chunks)]
            yield chunks[0]
        finally:
            self._held_bytes -= size
            chunks.clear()

    async def work(self, request: Request, job: str, *arguments: object) -> Any:
        """Run a job for a request whose body has been read, and drop it if the client leaves."""
        work = asyncio.ensure_future(self.pool.run(job, *arguments))
        left = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([work, left], return_when=asyncio.FIRST_COMPLETED)
            if not work.done():
                raise ClientDisconnect
            return work.result()
        finally:
            work.cancel()
            left.cancel()
            del work  # an error would refer to this frame, and so keep the body until the next collection


def service_of(connection: HTTPConnection) -> Service:
    service: Service = connection.app.state.service
    return service
