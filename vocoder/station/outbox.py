"""Messages that wait for a radio. Any program of the user's puts them here, and the one that owns the radio sends them.

`waiting/NAME` holds a message's URL and packets, and `progress/NAME` what has become of it. Each has one writer and
is replaced whole, so neither needs a lock. NAME begins with the time, which keeps the messages in order.
"""

import json
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from vocoder.audio import atomic_output, output_errors
from vocoder.errors import BudgetError
from vocoder.packet.note import SERIALS
from vocoder.station.transport import Route

State = Literal["queued", "sending", "delivered", "sent", "unconfirmed", "failed"]
MOST_QUEUED_S = 3600  # an older message is dropped, or it would arrive as if it were fresh news
_MOST_INTERRUPTED_S = 300  # a station recognises repeats only this long, so resuming later could log the message twice
_KEPT_S = 7 * 86400


class Progress(NamedTuple):
    """A message ends as "sent" only if it asks for no receipt."""

    state: State = "queued"
    transmitted: int = 0  # packets, with repeats
    detail: str = ""  # a sentence on why it waits or has failed

    @property
    def is_final(self) -> bool:
        return self.state not in ("queued", "sending")


class Letter(NamedTuple):
    """A message as it lies in the outbox."""

    url: str
    addressee: str | None
    packets: list[bytes]


def note_options(route: Route, receipt: bool = True) -> dict[str, Any]:
    """Return the encoder's options for a new message: its serial, and whether it asks for a receipt."""
    return {"serial": secrets.randbelow(SERIALS), "receipt": receipt and route.addressee is not None}


def check_sizes(route: Route, packets: list[bytes]) -> None:
    if (size := max(map(len, packets), default=0)) > route.largest_bytes:
        ((option, value),) = route.default_size.items()
        raise BudgetError(
            f"A packet has {size} bytes, and {route.name} carries {route.largest_bytes}. Nothing was sent. "
            f"Send the recording with no size given, or encode it with `{option}={value}`."
        )


class Outbox:
    def __init__(self, folder: Path) -> None:
        self._waiting, self._progress = folder / "waiting", folder / "progress"
        self._hindrance = folder / "hindrance"
        with output_errors(folder):
            for path in (self._waiting, self._progress):
                path.mkdir(mode=0o700, exist_ok=True)

    def put(self, route: Route, packets: list[bytes]) -> str:
        """Add one message, and return its name. It is on disk when this returns."""
        check_sizes(route, packets)
        name = f"{time.time_ns():020}-{secrets.token_hex(4)}"
        write_json(self._waiting / name, [route.url, route.addressee, [packet.hex() for packet in packets]])
        return name

    def progress(self, name: str) -> Progress | None:
        """Return what has become of a message, or None if it was withdrawn unsent or ended over a week ago."""
        is_waiting = self.is_waiting(name)  # read first, since a message's end is written before it is removed
        progress = Progress(*kept) if (kept := read_json(self._progress / name)) else Progress() if is_waiting else None
        if progress is None or progress.is_final:
            return progress
        if not is_waiting:
            return progress._replace(state="unconfirmed", detail="Its sending was stopped.")
        return progress._replace(detail=read_json(self._hindrance) or "")

    def withdraw(self, name: str) -> None:
        """Send no more of a message."""
        with output_errors(self._waiting):
            (self._waiting / name).unlink(missing_ok=True)

    def is_waiting(self, name: str) -> bool:
        return (self._waiting / name).exists()

    # The rest is for the owner of the radio.

    def names(self) -> list[str]:
        """Return the messages that wait, oldest first."""
        return sorted(path.name for path in self._waiting.glob("[0-9]*"))

    def take(self, name: str) -> tuple[Letter, Progress] | None:
        """Return a message to work on. One that has waited too long, or cannot be read, is ended instead."""
        progress = self.progress(name) or Progress("failed")
        if not progress.is_final:
            try:
                url, addressee, packets = read_json(self._waiting / name)
                if progress.transmitted and _age_s(self._progress / name) > _MOST_INTERRUPTED_S:
                    progress = Progress(
                        "unconfirmed", progress.transmitted, "Its sending was interrupted. Send it again."
                    )
                elif not progress.transmitted and _age_s(self._waiting / name) > MOST_QUEUED_S:
                    progress = Progress(
                        "failed", 0, "It waited an hour for the radio. Send it again if it still holds."
                    )
                else:
                    return Letter(url, addressee, [bytes.fromhex(packet) for packet in packets]), progress
            except (OSError, ValueError, TypeError):
                progress = Progress("failed", 0, "It cannot be read from the outbox. Send it again.")
        self.report(name, progress)
        return None

    def report(self, name: str, progress: Progress) -> None:
        try:
            write_json(self._progress / name, progress)
        finally:  # Even on a full disk, a message that has ended must not be sent again.
            if progress.is_final:
                self.withdraw(name)

    def hinder(self, cause: str | None) -> None:
        """Record why nothing can be sent for now, or with None that sending is possible again."""
        with output_errors(self._hindrance):
            self._hindrance.unlink(missing_ok=True)
        if cause:
            write_json(self._hindrance, cause)

    def forget_old(self) -> None:
        for path in self._progress.iterdir():
            with suppress(OSError):
                if _age_s(path) > _KEPT_S:
                    path.unlink()


def read_json(path: Path) -> Any:
    """Return None for a file that is absent or damaged."""
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    return None


def write_json(path: Path, value: object) -> None:
    with atomic_output(path, force=True) as file:
        file.write(json.dumps(value).encode())


def _age_s(path: Path) -> float:
    return time.time() - os.stat(path).st_mtime
