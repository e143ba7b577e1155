"""What the inbox keeps: the station's log, which it only reads, and its own journal, to which it only appends."""

import codecs
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, Field, TypeAdapter, ValidationError

from vocoder.audio import output_errors
from vocoder.message import SAMPLE_RATE
from vocoder.station.outbox import State

REPLY_ID = r"^[0-9a-f]{32}$"
_WAV_HEADER_BYTES = 44


class Message(BaseModel, allow_inf_nan=False):
    """A line of log.jsonl. Release 1.1 wrote no fields after `replaces`. The texts are untrusted."""

    time: AwareDatetime
    sender: str
    file: Annotated[str, Field(pattern=r"^\w[\w.-]*\.(wav|pv)$")]
    seconds: float
    missing: list[str] = []
    replaces: str | None = None
    name: str | None = None
    caption: str | None = None
    caption_source: str | None = None
    confidence: float | None = None
    doubts: list[tuple[float, float]] | None = None

    @property
    def id(self) -> str:
        return self.file.rpartition(".")[0]

    @property
    def has_sound(self) -> bool:
        return self.file.endswith(".wav")


class Mark(BaseModel):
    kind: Literal["mark"] = "mark"
    id: str  # of the message
    handled: AwareDatetime | None


class MadeCaption(BaseModel):
    kind: Literal["caption"] = "caption"
    id: str  # of the message
    caption: str  # empty if the recogniser made out no words


class Reply(BaseModel):
    kind: Literal["reply"] = "reply"
    id: Annotated[str, Field(pattern=REPLY_ID)]  # chosen by the page, so that a repeated request transmits once
    answers: str  # the message's id
    time: AwareDatetime
    typed: bool
    caption: str | None
    seconds: float
    warnings: list[str] = []  # the encoder's
    letter: str | None = None  # its name in the outbox
    state: State = "queued"
    detail: str = ""

    @property
    def is_final(self) -> bool:
        return self.state not in ("queued", "sending")


Record = Mark | MadeCaption | Reply
_RECORD: TypeAdapter[Record] = TypeAdapter(Annotated[Record, Field(discriminator="kind")])


class Log:
    """Follows log.jsonl, and reads those that were rotated to such names as log.jsonl.1 or log-monday.jsonl."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / "log.jsonl"
        self._inode, self._offset = -1, 0
        self.unreadable: set[bytes] = set()

    def new_messages(self) -> Iterator[Message]:
        """Give what was logged since the last call. After a rotation, earlier messages come again."""
        for line in filter(bytes.strip, self._new_lines()):
            try:
                yield Message.model_validate_json(line.removeprefix(codecs.BOM_UTF8))
            except ValidationError:
                self.unreadable.add(line)

    def _new_lines(self) -> list[bytes]:
        lines = []
        with suppress(OSError), self._path.open("rb") as log:
            status = os.fstat(log.fileno())
            if status.st_ino != self._inode or status.st_size < self._offset:
                self._inode, self._offset, lines = status.st_ino, 0, self._rotated_lines()
            log.seek(self._offset)
            *whole, unfinished = log.read().split(b"\n")
            self._offset = log.tell() - len(unfinished)
            lines += whole
        return lines

    def _rotated_lines(self) -> list[bytes]:
        logs = []
        for path in set(self._folder.glob("log*.jsonl*")) - {self._path}:
            with suppress(OSError):
                if path.suffix not in (".gz", ".xz", ".bz2", ".zst", ".zip"):
                    logs.append((path.stat().st_mtime, path.read_bytes()))
        return [line for _, data in sorted(logs) for line in data.split(b"\n")]


def unlogged(folder: Path, known: set[str]) -> Iterator[Message]:
    """Give the folder's other messages, whose lines are damaged or have been moved away. Their senders are unknown."""
    for name in sorted(os.listdir(folder)):
        if (found := re.fullmatch(r"(\d{8}T\d{6}\.\d{6}Z)\.wav", name)) and found[1] not in known:
            with suppress(OSError, ValueError):
                seconds = ((folder / name).stat().st_size - _WAV_HEADER_BYTES) / 2 / SAMPLE_RATE
                yield Message(time=datetime.fromisoformat(found[1]), sender="", file=name, seconds=round(seconds, 2))


class Journal:
    """inbox.jsonl. Of the records with the same kind and id, the last one holds."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "inbox.jsonl"

    def records(self) -> Iterator[Record]:
        with output_errors(self._path):
            lines = self._path.read_bytes().split(b"\n") if self._path.exists() else []
        for line in lines:
            with suppress(ValidationError):
                yield _RECORD.validate_json(line)

    def append(self, record: Record) -> None:
        """Append a record. The newline comes first, so a line cut short by a crash cannot corrupt the next."""
        with output_errors(self._path), self._path.open("ab") as file:
            file.write(b"\n" + json.dumps(record.model_dump(mode="json")).encode())
            file.flush()
            os.fsync(file.fileno())


def now() -> datetime:
    return datetime.now(UTC)
