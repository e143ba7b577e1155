"""Taking a work folder: only one that training made, and only for one run at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from vocoder.errors import OutputError

LOCK = "vocoder-train.lock"
_MARKS = (LOCK, "shards.stamp")  # of a work folder. Some systems remove the lock's file when it is released.
_LEFT_BY_A_KILL = (".*.stamp.*.part", ".*.json.*.part", "**/.*.np[yz].*.part", "*/.*.pt.*.part")


def _is_free(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    ours = any((folder / name).exists() for name in _MARKS)
    return ours or all(name in ("lost+found", ".DS_Store") for name in os.listdir(folder))


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder. One made here is removed again if the run ends before anything is stored in it."""
    if (existed := folder.exists()) and not _is_free(folder):
        raise OutputError(
            f"{folder} holds something other than a training run. Name a new or empty folder with --work."
        )
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / LOCK).acquire(timeout=0)
    except Timeout as error:
        raise OutputError(
            f"Another run is training in {folder}. Wait for it or stop it, or name another folder with --work."
        ) from error
    try:
        with lock:
            for pattern in _LEFT_BY_A_KILL:
                for path in folder.glob(pattern):
                    path.unlink(missing_ok=True)
            yield
    finally:
        with suppress(OSError):
            if set(os.listdir(folder)) <= {LOCK}:
                (folder / LOCK).unlink(missing_ok=True)
                if not existed:
                    folder.rmdir()
