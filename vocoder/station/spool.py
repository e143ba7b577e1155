"""Messages on disk from their first packet, so that killing the station loses none and repeats none.

Each is a file: a line of JSON, then a line for each packet in its text form. It is named NAME.open while packets are
still expected, NAME.ready once it can be decoded, and NAME.kept after it is logged, while repeats or late packets may
come. NAME is the time of arrival, and holds nothing of a stranger's. The file's own time is that of its last packet.
"""

import json
import os
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple, Self

from vocoder.audio import atomic_output, output_errors
from vocoder.errors import OptionError, OutputError
from vocoder.packet.text import to_text
from vocoder.receive.check import Packet
from vocoder.receive.find import Finder

LIMIT_VARIABLE = "VOCODER_MAX_FOLDER_MB"
_LIMIT_MB = 4000
_FILE_BYTES = 4096  # that the smallest file takes on most disks
_MEASURED_S = 10.0  # a folder that seems full is measured again this often, in case files were moved out
_NAME_FORMAT = "%Y%m%dT%H%M%S.%fZ"
_NAMES = "????????T??????.??????Z"
_PARTIAL = f".{_NAMES}.*.part"  # what a kill leaves of a file that is being written


class Spooled(NamedTuple):
    """A message as it was read back."""

    name: str
    sender: str
    replaces: str | None  # the name of an earlier, less complete copy
    packets: list[Packet]
    is_open: bool
    heard_s: float
    mixed: bool  # it may hold packets of another live stream, which its own cannot show

    @property
    def time(self) -> datetime:
        return datetime.strptime(self.name, _NAME_FORMAT).replace(tzinfo=UTC)


class Spool:
    """The folder FOLDER/.spool. One thread may add messages while another takes those that are ready."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self._path = self.folder / ".spool"
        if not (limit := os.environ.get(LIMIT_VARIABLE) or str(_LIMIT_MB)).isdecimal():
            raise OptionError(f"{LIMIT_VARIABLE} must be a whole number of megabytes, not {limit!r:.40}.")
        self.limit_bytes = int(limit) * 10**6
        self._used_bytes, self._measured_s = self.limit_bytes, -_MEASURED_S
        with output_errors(self.folder):
            self._path.mkdir(exist_ok=True)
            self._lock = (self._path / "lock").open("w")
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._lock.close()
                raise OutputError(f"Another receiver is writing to {self.folder}. Give each its own folder.") from None
        for partial in (*self.folder.glob(_PARTIAL), *self._path.glob(_PARTIAL)):
            with suppress(OSError):
                partial.unlink()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.close()

    def reserve(self, size: int, share: float = 1.0) -> bool:
        """Say whether the folder stays within a share of its limit with `size` more bytes, and if so count them."""
        if self._used_bytes + size > share * self.limit_bytes and time.monotonic() - self._measured_s >= _MEASURED_S:
            self._used_bytes, self._measured_s = 0, time.monotonic()
            for path in (*self.folder.glob("*"), *self._path.glob("*")):
                with suppress(OSError):
                    self._used_bytes += max(path.stat().st_size, _FILE_BYTES)
        fits = self._used_bytes + size <= share * self.limit_bytes
        self._used_bytes += size * fits
        return fits

    def new_name(self, arrival_s: float) -> str:
        """Return a name that no message has. Raises OutputError if the folder is at its limit."""
        if not self.reserve(2 * _FILE_BYTES):
            raise OutputError(
                f"{self.folder} has reached its limit of {self.limit_bytes // 10**6} MB. "
                f"Move files out of it, or raise {LIMIT_VARIABLE}."
            )
        arrival = datetime.fromtimestamp(arrival_s, UTC)
        while self._files(name := arrival.strftime(_NAME_FORMAT)) or (self.folder / f"{name}.pv").exists():
            arrival += timedelta(microseconds=1)
        return name

    def write(
        self, name: str, sender: str, replaces: str | None, packets: list[Packet], heard_s: float, mixed: bool
    ) -> None:
        """Write an open message whole or not at all, so that it outlasts a power cut."""
        with atomic_output(self._path / f"{name}.open", force=True) as file:
            file.write(json.dumps({"sender": sender, "replaces": replaces, "mixed": mixed}).encode() + _lines(packets))
        self.touch(name, heard_s)

    def append(self, name: str, packets: list[Packet], heard_s: float) -> None:
        with output_errors(self.folder), (self._path / f"{name}.open").open("ab") as file:
            file.write(lines := _lines(packets))
        self._used_bytes += 2 * len(lines)
        self.touch(name, heard_s)

    def touch(self, name: str | None, heard_s: float) -> None:
        for path in self._files(name):
            with suppress(OSError):
                os.utime(path, (heard_s, heard_s))

    def finish(self, name: str) -> None:
        """Make an open message ready."""
        with output_errors(self.folder):
            (self._path / f"{name}.open").replace(self._path / f"{name}.ready")

    def keep(self, name: str) -> None:
        """Mark a ready message as logged."""
        with output_errors(self.folder):
            (self._path / f"{name}.ready").replace(self._path / f"{name}.kept")

    def remove(self, name: str) -> None:
        """Remove a message, unless it is waiting to be logged."""
        with output_errors(self.folder):
            for state in ("open", "kept"):
                (self._path / f"{name}.{state}").unlink(missing_ok=True)

    def sweep(self, wanted: Collection[str | None]) -> None:
        """Remove the logged messages but for these."""
        for name in set(self.names("kept")) - set(wanted):
            self.remove(name)

    def names(self, state: str) -> list[str]:
        """Return the names of the messages that are "open", "ready" or "kept", oldest first."""
        with output_errors(self.folder):
            files = os.listdir(self._path)
        return sorted(
            file.rpartition(".")[0] for file in files if file.endswith(state) and fnmatch(file, f"{_NAMES}.*")
        )

    def messages(self) -> Iterator[Spooled]:
        """Give every message, a fuller copy after the one that it replaces."""
        return (self.read(name, state) for state in ("kept", "ready", "open") for name in self.names(state))

    def read(self, name: str, state: str) -> Spooled:
        path = self._path / f"{name}.{state}"
        with output_errors(self.folder):
            heard_s, (first, *lines) = path.stat().st_mtime, path.read_bytes().split(b"\n")
        about, finder = {"sender": "", "replaces": None}, Finder()
        with suppress(ValueError):  # A power cut or a full disk can leave any line unfinished.
            about = json.loads(first)
        packets = [found for line in lines for found in finder.find(line) if isinstance(found, Packet)]
        replaces = about["replaces"] if fnmatch(str(about["replaces"]), _NAMES) else None
        return Spooled(
            name, str(about["sender"]), replaces, packets, state == "open", heard_s, bool(about.get("mixed"))
        )

    def _files(self, name: str | None) -> list[Path]:
        return [path for state in ("open", "ready", "kept") if (path := self._path / f"{name}.{state}").exists()]


def _lines(packets: list[Packet]) -> bytes:
    """Return the lines for packets. Each newline comes first, so a cut line cannot corrupt the next."""
    return b"".join(b"\n" + to_text(packet.data) for packet in packets)
