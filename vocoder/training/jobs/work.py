"""One training run's folder, and the rule that a stage is redone when its settings or inputs have changed."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vocoder.training.jobs.runner import Runner
from vocoder.training.jobs.store import Arrays, Shard, replacing


@dataclass(frozen=True)
class Work:
    folder: Path
    shards: Sequence[Shard]
    runner: Runner

    def stage(self, name: str, *rests_on: object, columns: Sequence[str] = ()) -> str:
        """Begin a stage, and return a digest of it for later stages to depend on.

        If the stage last ran with other settings or inputs, what it stored in its folder and its columns is removed
        first.
        """
        digest = hashlib.sha256(repr(rests_on).encode()).hexdigest()
        stamp = self.folder / f"{name}.stamp"
        if stamp.exists() and stamp.read_text() != digest:
            self.runner.log(f"{name}: its settings or its inputs have changed, so it is done again")
            stored = (f"{name}/**/*.np[yz]", f"{name}/*.pt", *(f"shards/*/{column}.npy" for column in columns))
            for path in [path for pattern in stored for path in self.folder.glob(pattern)]:
                path.unlink()
        with replacing(stamp) as file:
            file.write(digest.encode())
        return digest

    def remembered(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """Return the arrays stored as `stage/name`, computing them first if that has not been done."""
        path = self.folder / f"{name}.npz"
        if not path.exists():
            arrays = compute()
            with replacing(path) as file:
                np.savez(file, allow_pickle=False, **arrays)
        return stored_in(self.folder, name)


def stored_in(folder: Path, name: str) -> Arrays:
    with np.load(folder / f"{name}.npz") as stored:
        return dict(stored)
