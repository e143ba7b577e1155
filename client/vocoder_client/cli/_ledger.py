"""Records how each output in a folder was made, so a later run skips only those with the same input and options."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from vocoder.audio import output_errors

NAME = ".vocoder.jsonl"


def digest(path: str | Path) -> str:
    """Return a digest of a file's content, or "" if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError:
        return ""


def record(output: Path, folder: Path, input_digest: str, settings: Mapping[str, Any]) -> None:
    """Add an output's line. It is one short append, so that workers may do it at once."""
    entry = {"input": input_digest, "output": digest(output), "settings": settings}
    line = json.dumps({"name": output.relative_to(folder).as_posix(), **entry})
    with output_errors(folder / NAME), open(folder / NAME, "ab") as file:
        file.write(f"\n{line}".encode())  # A line that a crash cut short must not run into the next.


class Ledger:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries: dict[str, tuple[str, str, dict[str, Any]]] = {}
        with output_errors(folder / NAME):
            lines = (folder / NAME).read_bytes().splitlines() if os.path.exists(folder / NAME) else []
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                self._entries[entry["name"]] = entry["input"], entry["output"], dict(entry["settings"])

    def difference(self, source: Path, output: Path, settings: Mapping[str, Any]) -> str | None:
        """Say why an existing output is not what `settings` make of `source`, or return None if it is."""
        if (entry := self._entries.get(output.relative_to(self._folder).as_posix())) is None:
            return "with no record of how it was made"
        input_digest, output_digest, used = entry
        if digest(output) != output_digest:
            return "and has changed since it was made"
        if other := sorted(name for name in used.keys() | settings.keys() if used.get(name) != settings.get(name)):
            return "and was made with another " + ", ".join(f"`{name}`" for name in other)
        return "and was made from another input" if digest(source) != input_digest else None
