"""udp://: a packet is a datagram."""

import ipaddress
import select
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vocoder.errors import OptionError, VocoderWarning
from vocoder.station.transport import Datagram, RefusedError, Route, Transport, TransportError
from vocoder_client.transports.url import Url

_PACKET_BYTES = 200  # about five seconds of speech: all that one lost datagram costs
_LARGEST_BYTES = 65507
_PAUSE_S = 0.05  # so that a bridge with a short queue keeps up
_QUEUE_BYTES = 4 << 20  # asked of the system, for bursts that come while the receiver is busy


def route(url: Url, listen: bool) -> Route:
    """Describe a URL. The local address identifies the radio, so a sender with a station's `bind` shares its socket."""
    _, local, peer = _ends(url, listen)
    return _route(url, local, peer)


class Udp(Transport):
    """Sends to the URL's address. With `listen` it is bound there, and sends only to a URL that it is given."""

    def __init__(self, url: Url, listen: bool) -> None:
        self._url = url
        self._family, local, self._peer = _ends(url, listen)
        own = url.name if listen else f"bind={url.settings.get('bind', ':0')}"
        with _errors(own):
            self._socket = socket.socket(self._family, socket.SOCK_DGRAM)
            try:
                self._socket.bind(local)
            except OSError:
                self._socket.close()
                raise
        self._socket.setblocking(False)
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _QUEUE_BYTES)
        if listen:
            local = self._socket.getsockname()
            url = Url(f"udp://{_shown(local)}")
            if not ipaddress.ip_address(local[0]).is_loopback:
                text = f"{url.name} takes packets from anyone who can reach this machine. Use a VPN or a firewall."
                warnings.warn(text, VocoderWarning, stacklevel=2)
        self.route = _route(url, local, self._peer)

    def send(self, packet: bytes, url: str | None = None) -> None:
        to = Url(url) if url else self._url
        try:
            with _errors(to.name):
                if peer := _resolve(to, self._family)[1] if url else self._peer:
                    select.select([], [self._socket], [])
                    self._socket.sendto(packet, peer)
        except TransportError as error:
            raise RefusedError(str(error), packet) from error

    def air_s(self, packet: bytes, url: str | None = None) -> float:
        return 0.0

    def pause_s(self, packet: bytes, url: str | None = None) -> float:
        chosen_s = (Url(url) if url else self._url).pause_s
        return _PAUSE_S if chosen_s is None else chosen_s

    def answer_s(self, packet: bytes, url: str | None = None) -> float:
        """Behind a bridge, the pause is all that is known of the link's speed."""
        return 2 * self.pause_s(packet, url)

    def url_to(self, sender: str) -> str:
        return f"udp://{sender}?pause={self.pause_s(b''):f}"

    def receive(self, timeout_s: float) -> Datagram | None:
        # Windows reports here that an earlier datagram found nobody listening.
        with _errors(self.route.name), suppress(BlockingIOError, ConnectionResetError):
            if select.select([self._socket], [], [], timeout_s)[0]:
                data, address = self._socket.recvfrom(1 << 16)
                return Datagram(_shown(address), data, self.url_to(_shown(address)))
        return None

    def close(self) -> None:
        self._socket.close()


def _route(url: Url, local: Any, peer: Any) -> Route:
    is_one = peer is not None and not ipaddress.ip_address(peer[0]).is_multicast
    addressee, radio = _shown(peer) if is_one else None, f"udp://{_shown(local)}" if local[1] else None
    audience = f"{addressee or 'every listener of the group'}, unencrypted"
    return Route(url.text, url.name, radio, addressee, audience, _LARGEST_BYTES, {"packet_size": _PACKET_BYTES}, "sms")


def _ends(url: Url, listen: bool) -> tuple[int, Any, Any]:
    """Return the address family, this end's address, and the peer's or None."""
    if url.device or url.port is None or not (listen or (url.host and url.port)):
        raise OptionError(f"{url.name} needs a host and a port, as in udp://10.0.0.2:7300.")
    if listen and "bind" in url.settings:
        raise OptionError("A receiver is bound to the URL's own address. Leave out bind.")
    with _errors(url.name):
        family, address = _resolve(url)
    if listen:
        return family, address, None
    bind = url.settings.get("bind", "0")
    with _errors(f"bind={bind}"):
        return family, _resolve(Url(f"udp://:{bind}" if bind.isdecimal() else f"udp://{bind}"), family)[1], address


def _resolve(url: Url, family: int = socket.AF_UNSPEC) -> tuple[int, Any]:
    found = socket.getaddrinfo(url.host or None, url.port or 0, family, socket.SOCK_DGRAM, flags=socket.AI_PASSIVE)
    # IPv4 comes first, so that both ends read "localhost" alike and reach a receiver bound to 0.0.0.0.
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address


@contextmanager
def _errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TransportError(f"Cannot use {name}: {error.strerror}. Check the address and the port.") from error


def _shown(address: Any) -> str:
    host, port = address[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
