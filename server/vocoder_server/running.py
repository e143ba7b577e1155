"""Running a service on uvicorn: it listens once its workers are ready, and stops gracefully."""

import asyncio
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

import uvicorn

from vocoder.errors import VocoderError
from vocoder_server.app import make_app
from vocoder_server.service import Service
from vocoder_server.settings import Settings
from vocoder_server.stalls import watched

_STREAM_FLUSH_S = 3  # for streams to send their last data once they have been told to end
_TICK_S = 0.05


def run(settings: Settings) -> None:
    with _bind(settings) as listener:
        if threading.current_thread() is threading.main_thread():
            # While warming there is nothing to finish. Later, uvicorn raises the signal again once it has finished.
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            asyncio.run(_serve(settings, listener))


def _bind(settings: Settings) -> socket.socket:
    """Take the port before the slow start, so that a clash is reported at once."""
    try:
        family, kind, protocol, _, address = min(socket.getaddrinfo(*settings.address, 0, socket.SOCK_STREAM))
        listener = socket.socket(family, kind, protocol)
        if sys.platform != "win32":  # where it would let two services share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(settings, error) from None
    return listener


def _cannot_listen(settings: Settings, error: Exception) -> VocoderError:
    cause = getattr(error, "strerror", None) or "that is not an address"
    host, port = settings.address
    return VocoderError(f"Cannot listen on {host}:{port}: {cause}. Give another `host` or `port`.")


async def _serve(settings: Settings, listener: socket.socket) -> None:
    service = Service(settings)
    print(f"Warming {settings.workers} worker{'s' * (settings.workers > 1)}.", file=sys.stderr, flush=True)
    try:
        await service.pool.start()
        server = _Server(service)
        try:
            listener.listen()
        except OSError as error:
            raise _cannot_listen(settings, error) from None
        await server.serve([listener])
    finally:
        await service.pool.close()


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        app, protocol = watched(make_app(service), service.settings.idle_s)
        config = uvicorn.Config(
            app,
            http=protocol,
            ws="websockets-sansio",
            ws_max_size=service.settings.max_message_bytes,
            ws_per_message_deflate=False,
            ws_ping_interval=None,  # a pong would wait behind the sound; the idle limit finds dead peers
            lifespan="off",
            log_level="warning",
            access_log=False,
            server_header=False,
        )
        super().__init__(config)
        self._service = service

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        settings = self._service.settings
        host, port = self.servers[0].sockets[0].getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        if settings.api_key is None and not (host.startswith("127.") or host == "::1"):
            print(
                "Anyone who can reach this address can use it. Set VOCODER_API_KEY to ask for a key.", file=sys.stderr
            )
        print(f"Serving the {' and the '.join(settings.roles)} at {url}", file=sys.stderr, flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn lets requests finish, but would cut streams off, so they go first."""
        self._service.stopping = True
        for server in self.servers:
            server.close()
        await self._streams_ended(self._service.settings.drain_s)
        self._service.streams_must_end = True
        await self._streams_ended(_STREAM_FLUSH_S)
        await super().shutdown(sockets)

    async def _streams_ended(self, within_s: float) -> None:
        deadline = time.monotonic() + within_s
        while self._service.pool.streams and time.monotonic() < deadline and not self.force_exit:
            await asyncio.sleep(_TICK_S)
