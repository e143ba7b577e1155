"""Addresses, queries and data as they travel, for requests and streams alike."""

import ipaddress
from contextlib import suppress
from typing import Any

import httpx
import numpy as np

from vocoder.arrays import Samples
from vocoder.errors import OptionError
from vocoder.options import EncodeOptions

Bitstream = bytes | bytearray | memoryview | str


def address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, TypeError, UnicodeError):
        found = httpx.URL(url)
        if found.scheme in ("http", "https") and found.host and not found.query and (found.port or 0) in range(65536):
            found.host.encode("idna")
            return found
    raise OptionError(f"{url!r:.80} is not a service's address. Give one such as http://127.0.0.1:8000.")


def is_local(url: httpx.URL) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(url.host).is_loopback
    return url.host == "localhost"


def route(base: httpx.URL, name: str, options: dict[str, Any]) -> httpx.URL:
    """Return a route's address, under any path that `base` has, with the options that are set."""
    query = {
        key: str(value).lower() if isinstance(value, bool) else str(value).encode(errors="replace").decode()
        for key, value in options.items()
        if value is not None
    }
    return base.copy_with(path=f"{base.path.rstrip('/')}/v1/{name}", params=query, fragment=None)


def shown(url: httpx.URL) -> str:
    """Return the service's address for a message: without the route, and without any password."""
    return f"{url.scheme}://{url.netloc.decode()}{url.path.rpartition('/v1/')[0]}"


def checked_for_encoding(options: dict[str, Any]) -> dict[str, Any]:
    """Refuse before uploading what the encoder would refuse after."""
    known = options.keys() & EncodeOptions.__annotations__
    EncodeOptions(**{name: options[name] for name in known if options[name] is not None})
    return options


def as_bytes(data: Bitstream) -> bytes:
    if not isinstance(data, Bitstream):
        kind = type(data).__name__
        raise OptionError(f"A bitstream must be bytes or text, not {kind}. Read a file first, and join packets.")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)


def from_pcm(pcm: bytes) -> Samples:
    return np.frombuffer(pcm, "<i2").astype(np.float32) / np.float32(32768)
