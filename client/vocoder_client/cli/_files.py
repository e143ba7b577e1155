"""Inputs and outputs as the command names them: paths, or - for a pipe."""

import os
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import BinaryIO

from vocoder.audio import atomic_output, output_errors
from vocoder.charset import decode_text
from vocoder.errors import BitstreamError, LimitError, OptionError, OutputError
from vocoder_client.cli._pipes import keeping_input, read_chunk, stoppable_input
from vocoder_client.cli._terminal import tell

PIPE = "-"
_STDOUT = 1
_MOST_TEXT_BYTES = 1 << 20  # above what any text within the library's limits takes
Identity = tuple[int, int]


def identity(name: str | None, written: bool = False) -> Identity | None:
    """Return a key that is equal for every path and link to one regular file, or None for pipes and the like."""
    try:
        status = os.stat((name or "") if name != PIPE else _STDOUT if written else standard_input().fileno())
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def shown(target: str) -> str:
    return "standard output" if target == PIPE else target


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise OptionError("Standard input is closed. Name a file in place of -.")
    return sys.stdin.buffer


def recording(source: str) -> str | BinaryIO:
    if source == PIPE and standard_input().isatty():
        raise OptionError("Standard input is a terminal, not a recording. Pipe one in, or name a file.")
    opened = standard_input() if source == PIPE else source
    return stoppable_input(opened) if is_stream(source) else opened


def read_text(argument: str) -> str:
    """Return a text that was typed as an argument, or for - that of standard input, in whatever encoding it has."""
    if argument != PIPE:
        return argument
    if standard_input().isatty():
        tell("Type the text, then press Ctrl-D.")
    if len(data := standard_input().read(_MOST_TEXT_BYTES + 1)) > _MOST_TEXT_BYTES:
        raise LimitError(f"Standard input is over the limit of {_MOST_TEXT_BYTES} bytes of text. Give it in parts.")
    return decode_text(data, "Standard input")


class InputClock:
    """Counts only the time spent waiting for input: a packet is not late while it lies unread behind slow playback."""

    def __init__(self) -> None:
        self._seconds = 0.0

    def __call__(self) -> float:
        return self._seconds

    def read(self, file: BinaryIO) -> bytes | None:
        """Return what comes within a moment, which may be nothing; or None at the end."""
        began = time.monotonic()
        try:
            return read_chunk(file)
        finally:
            self._seconds += time.monotonic() - began


def bitstream_chunks(source: str, clock: InputClock | None = None) -> Iterator[bytes]:
    """Give a file's bytes, or a pipe's as soon as they arrive. An idle pipe gives b"" several times a second."""
    clock = clock or InputClock()
    try:
        with nullcontext(standard_input()) if source == PIPE else open(source, "rb") as file:
            if file.isatty():
                tell("Paste packets in their text form, then press Ctrl-D.")
            yield from iter(partial(clock.read, file), None)
    except FileNotFoundError as error:
        raise BitstreamError(f"{source or repr(source)} does not exist. Check the name.") from error
    except IsADirectoryError as error:
        raise BitstreamError(f"{source} is a folder. Name the files in it.") from error
    except OSError as error:
        raise BitstreamError(f"Cannot read {source}: {error.strerror}. Check its name and permissions.") from error


def is_stream(source: str) -> bool:
    """Whether a source is a pipe or a device, whose end must not be waited for."""
    return not identity(source) and (source == PIPE or (os.path.exists(source) and not os.path.isdir(source)))


def keeping(sources: Iterable[str], target: str) -> AbstractContextManager[None]:
    """Make Ctrl-C keep the piped input so far, if the output is a file. An output pipe's reader is stopping too."""
    is_file = identity(target, written=True) or (target != PIPE and not os.path.exists(target))
    return keeping_input(bool(is_file) and any(map(is_stream, sources)))


def check_not_an_input(target: str, inputs: Iterable[str | None]) -> None:
    if (output := identity(target, written=True)) and output in map(identity, inputs):
        raise OutputError(f"{shown(target)} is also an input, and an input is never overwritten. Choose another name.")


@contextmanager
def open_output(
    target: str, force: bool, inputs: Iterable[str | None] = (), *, binary: bool = True, growing: bool = False
) -> Iterator[BinaryIO]:
    """Give an `atomic_output` that is none of `inputs`, and is no terminal if it is `binary`."""
    check_not_an_input(target, inputs)
    with output_errors(shown(target)), _opened(target, force, growing) as file:
        if binary and file.isatty():
            raise OptionError(
                "Binary data is not written to a terminal. Name a file or pipe it to a program; encode also has --text."
            )
        yield file


def _opened(target: str, force: bool, growing: bool = False) -> AbstractContextManager[BinaryIO]:
    # A buffer of our own completes short writes, and leaves nothing for the interpreter to fail on when it exits.
    return open(_STDOUT, "wb", closefd=False) if target == PIPE else atomic_output(target, force, growing)


def print_text(text: str) -> None:
    """Write to standard output. It is no error if the reader, such as `head`, closes the pipe early."""
    with output_errors(shown(PIPE)):
        try:
            with _opened(PIPE, False) as file:
                file.write(text.encode(getattr(sys.stdout, "encoding", "utf-8"), "backslashreplace"))
        except BrokenPipeError:
            return


def make_folder(name: str) -> None:
    if not name or (os.path.lexists(name) and not os.path.isdir(name)):
        raise OutputError(f"{name or repr(name)} is not a folder. Name one, new or existing.")
    with output_errors(name):
        os.makedirs(name, exist_ok=True)
