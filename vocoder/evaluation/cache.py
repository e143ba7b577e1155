"""Verdicts on disk, by judge, version and the hash of what was judged.

Each verdict is a small file that appears by an atomic rename, so any number of processes can share the folder.
"""

import hashlib
import json
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from vocoder.audio import atomic_output, output_errors
from vocoder.cache import cache_folder
from vocoder.errors import OutputError, VocoderWarning

P = ParamSpec("P")
T = TypeVar("T")


def digest(*inputs: NDArray[np.float32] | str) -> str:
    """Hash samples and texts. Each is preceded by its kind and length, so that no two lists share their bytes."""
    hasher = hashlib.sha256()
    for item in inputs:
        kind, data = (b"t", item.encode()) if isinstance(item, str) else (b"s", item.astype("<f4").tobytes())
        hasher.update(kind + len(data).to_bytes(8, "little") + data)
    return hasher.hexdigest()


@dataclass(frozen=True)
class Cache:
    folder: Path

    def wrap(self, judge: str, version: int, function: Callable[P, T]) -> Callable[P, T]:
        """Return `function` with its results kept. They must survive JSON; its arguments are samples and texts."""

        def cached(*args: Any, **kwargs: Any) -> T:
            key = digest(*args, *(part for item in sorted(kwargs.items()) for part in item))
            path = self.folder / f"{judge}-{version}" / key[:2] / f"{key[2:]}.json"
            with suppress(OSError, ValueError, KeyError, TypeError):  # An absent or damaged entry is a miss.
                kept: T = json.loads(path.read_bytes())["verdict"]
                return kept
            verdict = function(*args, **kwargs)
            self._store(path, verdict)
            return verdict

        return cached

    def _store(self, path: Path, verdict: object) -> None:
        try:
            with output_errors(path):
                path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_output(path, force=True) as file:
                file.write(json.dumps({"verdict": verdict}).encode())
        except OutputError:
            warnings.warn(
                f"Verdicts cannot be kept in {self.folder}, so the next run will judge again. "
                "Set VOCODER_CACHE to a folder that can be written.",
                VocoderWarning,
                stacklevel=1,
            )


def verdicts() -> Cache:
    return Cache(cache_folder() / "verdicts")
