"""The private folder through which programs share a radio: its lock, its outbox, and what `send` has heard."""

import hashlib
import json
import os
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from vocoder.audio import output_errors
from vocoder.errors import OutputError, VocoderWarning
from vocoder.station.outbox import Outbox, read_json, write_json
from vocoder.station.transport import Datagram, Transport

_MOST_KEPT_BYTES = 16 << 20
_MOST_WAYS = 256


class Radio:
    """`name` is a route's `radio`. With None there is nothing to share, and the folder is a temporary one."""

    def __init__(self, name: str | None) -> None:
        self._closing, self.is_shared = ExitStack(), name is not None
        try:
            shared = _state_folder(name) if name else None
        except (OSError, RuntimeError) as error:
            text = f"{name} is not shared with your other programs: {error}. Set XDG_STATE_HOME to a folder of yours."
            warnings.warn(text, VocoderWarning, stacklevel=2)
            shared, self.is_shared = None, False
        with output_errors("a temporary folder"):
            self.folder = shared or Path(self._closing.enter_context(tempfile.TemporaryDirectory()))
        self.outbox, self._heard = Outbox(self.folder), self.folder / "heard.jsonl"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._closing.close()

    def take(self, role: str = "owner") -> bool:
        """Try to be the one program in this role, until it closes the radio or ends. Only the owner may connect."""
        with output_errors(self.folder):
            try:
                self._closing.enter_context(FileLock(self.folder / f"{role}.lock", timeout=0, mode=0o600))
            except Timeout:
                return False
        return True

    def keep(self, datagram: Datagram) -> None:
        """Store a datagram for the next station. The newline comes first, so a cut line cannot corrupt the next."""
        with output_errors(self._heard), self._heard.open("ab") as file:
            if file.tell() > _MOST_KEPT_BYTES:
                raise OutputError(f"{self._heard} is full. Run vocoder receive on this radio to empty it.")
            file.write(b"\n" + json.dumps([time.time(), datagram.sender, datagram.data.hex()]).encode())

    def kept(self) -> Iterator[tuple[float, Datagram]]:
        """Give what was stored, with its times of arrival. It is removed once all has been taken."""
        with output_errors(self._heard):
            lines = self._heard.read_bytes().splitlines() if self._heard.exists() else []
        for line in lines:
            kept = None
            with suppress(ValueError):
                time_s, sender, data = json.loads(line)
                kept = time_s, Datagram(sender, bytes.fromhex(data))
            if kept:
                yield kept
        with output_errors(self._heard):
            self._heard.unlink(missing_ok=True)


class ReplyWays:
    """How senders who came by an unusual way are answered: by which URL, and whether in text.

    It outlasts a restart under the same URL alone, since the next operator must not use the last one's call sign.
    """

    def __init__(self, folder: Path, own_url: str) -> None:
        self._path, self._own_url = folder / "ways.json", own_url
        self._ways: dict[str, tuple[str | None, bool]] = (read_json(self._path) or {}).get(own_url, {})

    def get(self, sender: str) -> tuple[str | None, bool]:
        url, is_text = self._ways.get(sender, (None, False))
        return url, is_text

    def note(self, datagram: Datagram, is_text: bool, link: Transport) -> None:
        way = None if datagram.reply == link.url_to(datagram.sender) else datagram.reply, is_text
        if way != self.get(datagram.sender):
            self._ways = dict([*self._ways.items(), (datagram.sender, way)][-_MOST_WAYS:])
            write_json(self._path, {self._own_url: self._ways})


def _state_folder(name: str) -> Path:
    """Whoever can write here can key the transmitter, so the folder must be this user's alone."""
    radios = Path(os.environ.get("XDG_STATE_HOME") or "~/.local/state").expanduser() / "vocoder" / "radios"
    radios.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid") and radios.stat().st_uid != os.getuid():
        raise PermissionError(f"{radios} belongs to another user")
    radios.chmod(0o700)
    folder = radios / hashlib.sha256(name.encode()).hexdigest()[:16]
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder
