"""The decorator of compiled kernels, and where their machine code is kept."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")

# Everything that lets loops vectorise, but not the licence to assume that no value is infinite.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz", "afn"}


def _private_cache_folder() -> str | None:
    """Return a temporary folder that only this user can write to, since numba runs what it finds there."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        folder = Path(tempfile.gettempdir()) / f"vocoder-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return str(folder) if status.st_uid == user and not status.st_mode & 0o077 else None


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile `function` on its first call. It releases the GIL, and is cached wherever a folder can be written."""

    def compiled(cache: bool) -> Callable[P, R]:
        jit = numba.njit(cache=cache, nogil=True, fastmath=_FAST_MATH, error_model="numpy")
        return cast(Callable[P, R], jit(function))

    try:
        return compiled(cache=True)
    except RuntimeError:  # a read-only install and no home folder
        folder = _private_cache_folder()
        if folder is not None:
            numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        return compiled(cache=folder is not None)
