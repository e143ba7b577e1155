"""numba's cached compilation, with a cache that is never out of date and never the reason that a run fails."""

import hashlib
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numba
from numba.extending import overload

from vocoder.kernels import _intrinsics

# The fast-math flags that let loops vectorise, without the assumption that no value is infinite.
OPTIONS: Any = {
    "fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"},
    "error_model": "numpy",
    "nogil": True,
}
_COMPILING = "compiling for this processor. Later runs start faster."
_COMPILING_ALWAYS = "compiling on every run. Set NUMBA_CACHE_DIR to a writable folder."
_CONFIG: Any = numba.config
_CONFIG_LOCK = threading.Lock()


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return what runs a kernel's machine code."""
    if _CONFIG.DISABLE_JIT:
        return function
    # numba notices changes only in the kernel's own file. It caches by name, so the name has a digest of the rest.
    digest = hashlib.sha256(b"".join([*_inputs(function), *map(_read, (__file__, _intrinsics.__file__))]))
    function.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    dispatcher, notice = _dispatcher(function)

    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal dispatcher
        try:
            result = dispatcher(*arguments, **keywords)
        except (OSError, EOFError, pickle.UnpicklingError):  # a full disk, or a file cut short by a power failure
            with suppress(OSError):
                dispatcher.recompile()  # empties its cache, for the next run to fill
            dispatcher = numba.njit(function, **OPTIONS)
            result = dispatcher(*arguments, **keywords)
        if dispatcher.stats.cache_misses:
            announce(notice)
        return result

    return call


def _inputs(function: Callable[..., Any]) -> Iterator[bytes]:
    """Give a kernel's source file and the constants that it names, and the same for each kernel that it calls."""
    yield _read(function.__code__.co_filename)
    for value in map(function.__globals__.get, _names(function.__code__)):
        if isinstance(value, int | float | tuple):
            yield repr(value).encode()
        elif isinstance(value, FunctionType) and hasattr(value, "__wrapped__"):
            _make_callable_from_kernels(value)
            yield from _inputs(value.__wrapped__)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _read(path: str) -> bytes:
    return Path(path).read_bytes() if os.path.exists(path) else b""  # an installation may hold bytecode alone


@cache
def _make_callable_from_kernels(kernel: Any) -> None:
    overload(kernel, jit_options=OPTIONS | {"forceinline": True}, strict=False)(lambda *types: kernel.__wrapped__)


def _dispatcher(function: Callable[..., Any]) -> tuple[Any, str]:
    """Cache in numba's usual folders, or else in a temporary one. Also return what to say if it has to compile."""
    with _CONFIG_LOCK:
        with suppress(RuntimeError):  # no folder can be written
            return numba.njit(function, cache=True, **OPTIONS), _COMPILING
        usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, _private_folder()
        try:
            return numba.njit(function, cache=True, **OPTIONS), _COMPILING
        except RuntimeError:
            return numba.njit(function, **OPTIONS), _COMPILING_ALWAYS
        finally:
            _CONFIG.CACHE_DIR = usual


def _private_folder() -> str:
    """Return a temporary folder that only this user can write to, since what is found there is run; or else ""."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    with suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"vocoder-kernels-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        if (status := folder.lstat()).st_uid == user and not status.st_mode & 0o077:
            return str(folder)
    return ""


@cache
def announce(notice: str) -> None:
    """Explain the wait, once: to a terminal, or wherever the program has asked for it, as the command does."""
    with suppress(AttributeError, OSError, ValueError):  # standard error may be absent or closed
        if os.environ.get("VOCODER_ANNOUNCE_COMPILING", "1" if sys.stderr.isatty() else "0") == "1":
            sys.stderr.write(f"vocoder: {notice}\n")
            sys.stderr.flush()
