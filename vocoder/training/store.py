"""The corpus on disk, in shards."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from vocoder.arrays import Array
from vocoder.corpus.manifest import Utterance

Arrays = dict[str, Array]


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a file that appears whole or not at all, so that a stage can be interrupted anywhere."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class Shard:
    """Some minutes of one manifest. Each stage adds a column: one array for each utterance."""

    folder: Path
    corpus: str  # the manifest's name
    utterances: tuple[Utterance, ...]

    def has(self, column: str) -> bool:
        return (self.folder / f"{column}.npy").exists()

    def save(self, column: str, arrays: Sequence[Array]) -> None:
        with replacing(self.folder / f"{column}.ends.npy") as file:
            np.save(file, np.cumsum([len(array) for array in arrays]))
        with replacing(self.folder / f"{column}.npy") as file:
            np.save(file, np.concatenate(arrays))

    def load(self, column: str) -> list[Array]:
        """Return the column's arrays, mapped from disk and read only."""
        whole = np.asarray(np.load(self.folder / f"{column}.npy", mmap_mode="r"))
        return np.split(whole, np.load(self.folder / f"{column}.ends.npy")[:-1])
