"""Puts a converted Parakeet in its place, whole or not at all."""

import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from vocoder.errors import ModelError, OutputError
from vocoder.nets.parakeet.convert import convert
from vocoder.nets.parakeet.folder import INDEX, PARTS, digest, read_index


class MakersFile(NamedTuple):
    size: int
    sha256: str


REVISION = "541d1f99c6b0c3cd0b11a95167540bb8edefd82b"
MAKERS_FILES = {
    "config.json": MakersFile(1153, "e747b85e1bdfd300c8b8ac63bac8dd5221f8fe9bc275b48d06c735fcd6971b6e"),
    "tokenizer.json": MakersFile(1159960, "bd321b096832a3f270bd3b2a88823957920f1a5c5ada71114a26ea729d0cbe91"),
    "model.safetensors": MakersFile(2508311120, "3a2026366188c8c68598edbbff92f8d11590a08e0ae2e6775544e7b07d6a5e11"),
}
_CONVERTED_SHARE = 0.28  # of the makers' files' size

# Completes a file that may be partly there. It is given the file's path and its full size.
Download = Callable[[Path, int], None]
# Shows a step by its name and its total, and gives a function that moves it on.
Progress = Callable[[str, float | None], AbstractContextManager[Callable[[float], None]]]


def install(target: Path, source: Path | Download, progress: Progress) -> bool:
    """Make `target` from the hub, from the makers' files, or from a converted folder. False if it was whole already."""
    if isinstance(source, Path) and not any(_holds(source, names) for names in (MAKERS_FILES, [INDEX])):
        raise ModelError(
            f"There is no recogniser in {source}. Give a folder with NVIDIA's {', '.join(MAKERS_FILES)}, "
            "or one that vocoder fetch made on another machine."
        )
    with suppress(ModelError):
        read_index(target, thorough=True)
        return False
    work = target.with_name(f"{target.name}.partial")
    try:
        work.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(target.with_name(f"{target.name}.lock"), timeout=0):
            _install(target, work, source, progress)
    except Timeout as error:
        raise OutputError(f"Another vocoder fetch is writing {target}. Wait for it to end.") from error
    except OSError as error:
        raise OutputError(
            f"The recogniser cannot be put in {target} ({error}). Fix that, or set VOCODER_CACHE to another folder."
        ) from error
    return True


def _holds(folder: Path, names: Iterable[str]) -> bool:
    return all(os.path.isfile(folder / name) for name in names)


def _install(target: Path, work: Path, source: Path | Download, progress: Progress) -> None:
    """`work` keeps the downloads from one attempt to the next."""
    draft, total = work / "draft", sum(file.size for file in MAKERS_FILES.values())
    shutil.rmtree(draft, ignore_errors=True)
    to_download = 0 if isinstance(source, Path) else total - sum(file.stat().st_size for file in work.glob("*"))
    _check_room(work.parent, to_download + _CONVERTED_SHARE * total)
    draft.mkdir(parents=True)
    try:
        if isinstance(source, Path) and _holds(source, [INDEX]):
            with progress("Copying", None):
                read_index(source, thorough=True)
                for name in (*PARTS, INDEX):
                    shutil.copyfile(source / name, draft / name)
        else:
            _gather(work, source, progress)
            with progress("Converting", 1) as advance:
                convert(source if isinstance(source, Path) else work, draft, advance)
        for path in draft.iterdir():
            with path.open("r+b") as file:
                os.fsync(file.fileno())
        shutil.rmtree(target, ignore_errors=True)
        draft.rename(target)
        shutil.rmtree(work)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            work.rmdir()


def _check_room(folder: Path, needed: float) -> None:
    if (free := shutil.disk_usage(folder).free) < needed:
        raise OutputError(
            f"The recogniser needs {needed / 1e9:.1f} GB of disk in {folder}, and {free / 1e9:.1f} GB is free. "
            "Make room, or set VOCODER_CACHE to a folder on another disk."
        )


def _gather(work: Path, source: Path | Download, progress: Progress) -> None:
    """Download the makers' files unless they are in a folder, and check each."""
    for name, (size, sha256) in MAKERS_FILES.items():
        if isinstance(source, Path):
            path, remedy = source / name, f"Copy it again, from revision {REVISION[:7]}."
        else:
            path, remedy = work / name, "It was deleted. Run vocoder fetch again."
            source(path, size)
        with progress(f"Checking {name}", None):
            if path.stat().st_size == size and digest(path) == sha256:
                continue
        if not isinstance(source, Path):
            path.unlink()
        raise ModelError(f"{path} is damaged, or is not NVIDIA's file: its SHA-256 digest differs. {remedy}")
