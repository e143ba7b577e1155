"""What an operator can set. Each field is read from the environment variable VOCODER_<ITS NAME>."""

import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from vocoder.errors import OptionError
from vocoder.options import check_number

ROLES = ("encoder", "decoder")
_PORTS = {None: 8000, "encoder": 8001, "decoder": 8002}
_MEBIBYTE = 1 << 20
_HOST = re.compile(r"([a-z0-9._-]+|\[[0-9a-f:.]+\])(:\d+)?")


def usable_cores() -> int:
    """Return the cores that this process may use: a container's quota can be far below the machine's count."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


@dataclass(frozen=True)
class Settings:
    roles: tuple[str, ...] = ROLES
    host: str = "127.0.0.1"
    port: int = _PORTS[None]
    workers: int = field(default_factory=usable_cores)
    max_queue: int = 64
    max_streams: int = 32
    max_body_bytes: int = 64 * _MEBIBYTE
    max_held_bytes: int = 512 * _MEBIBYTE
    max_message_bytes: int = _MEBIBYTE
    max_text_chars: int = 2000
    max_audio_s: float = 600
    idle_s: float = 30
    body_s: float = 120
    drain_s: float = 5
    api_key: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    models: Path | None = None
    voices: Path | None = None
    encoder_url: str | None = None
    decoder_url: str | None = None
    allow_downloads: bool = False


def origin_of(url: str) -> str:
    """Return scheme://host[:port] as a browser writes it. Raises ValueError unless `url` is an HTTP address."""
    parts = urlsplit(url.strip().lower())
    if parts.scheme not in ("http", "https") or not _HOST.fullmatch(parts.netloc):
        raise ValueError(url)
    return f"{parts.scheme}://{parts.netloc.removesuffix(':80' if parts.scheme == 'http' else ':443')}"


def _number(kind: Callable[[str], float], least: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        if not least <= (value := kind(text)) < math.inf:
            raise ValueError(text)
        return value

    return read


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ValueError(text)
    return Path(text)


def _url(text: str) -> str:
    origin_of(text)
    return text.strip().rstrip("/")


def _origins(text: str) -> tuple[str, ...]:
    return tuple(origin_of(entry) for entry in text.split(",") if entry.strip())


def _switch(text: str) -> bool:
    return ("0", "false", "1", "true").index(text.lower()) >= 2


_COUNTS = ("workers", "max_body_bytes", "max_held_bytes", "max_message_bytes", "max_text_chars")
_READERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "host": (str, "an address"),
    **dict.fromkeys(_COUNTS, (_number(int, 1), "a whole number from 1 up")),
    **dict.fromkeys(("port", "max_queue", "max_streams"), (_number(int, 0), "a whole number from 0 up")),
    **dict.fromkeys(("max_audio_s", "idle_s", "body_s", "drain_s"), (_number(float, 0.01), "seconds, above 0")),
    **dict.fromkeys(("models", "voices"), (_folder, "a folder that exists")),
    **dict.fromkeys(("encoder_url", "decoder_url"), (_url, "an address such as http://127.0.0.1:8001")),
    "origins": (_origins, "origins such as https://example.org, with commas between them"),
    "allow_downloads": (_switch, "0 or 1"),
}


def _api_key() -> str | None:
    key = os.environ.get("VOCODER_API_KEY") or None
    if key and not re.fullmatch(r"[!-~]([ -~]*[!-~])?", key):
        raise OptionError("VOCODER_API_KEY must fit in a header. Use printable ASCII, with no space at either end.")
    return key


def read_settings(role: str | None = None, host: str | None = None, port: int | None = None) -> Settings:
    """Return the settings of one service, or of both. Arguments win over the environment; empty means unset."""
    if role not in _PORTS:
        raise OptionError(f"There is no service {role!r:.40}. Choose encoder or decoder, or neither to run both.")
    values: dict[str, Any] = {"roles": (role,) if role else ROLES, "port": _PORTS[role], "api_key": _api_key()}
    given = {"host": host or None, "port": port}
    for name, (read, wanted) in _READERS.items():
        variable = f"VOCODER_{name.upper()}"
        if given.get(name) is not None:
            values[name] = given[name]
        elif text := os.environ.get(variable):
            try:
                values[name] = read(text)
            except ValueError:
                raise OptionError(f"{variable} must be {wanted}, not {text!r:.80}.") from None
    check_number("The port", values["port"], 0, 65535, whole=True)
    return Settings(**values)
