"""One view of a path, bytes, a file or a pipe: bytes that can be peeked at, and read again from the start."""

import io
import os
import tempfile
from contextlib import ExitStack
from typing import IO, Any, BinaryIO, TypeAlias

from vocoder.errors import AudioError, LimitError, OptionError

AudioSource: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO | IO[bytes]

MAX_PIPED_BYTES = 4 << 30
_SPOOL_IN_MEMORY_BYTES = 8 << 20
_COPY_BYTES = 1 << 18


class ByteSource:
    """The bytes of a recording, from where a file object stands. What is opened here is closed by `cleanup`."""

    def __init__(self, source: AudioSource, cleanup: ExitStack) -> None:
        self.name, self._file = _open(source, cleanup)
        self._cleanup = cleanup
        self._ahead = b""
        self.position = 0
        self.size = _size_if_at_start(self._file)
        # A pipe cannot go back, so what is read from it is kept until the reader knows that it will not need to.
        self._kept: IO[bytes] | None = None
        if self.size is None:
            self._kept = cleanup.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_IN_MEMORY_BYTES))  # noqa: SIM115

    def peek(self, count: int) -> bytes:
        """Return the next `count` bytes without passing them; fewer only at the end."""
        while len(self._ahead) < count and (more := self._fetch(count - len(self._ahead))):
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """Return the next `count` bytes; fewer only at the end."""
        self.peek(count)
        return self.read_some(count)

    def read_some(self, most: int) -> bytes:
        """Return up to `most` bytes as soon as there are any; none only at the end."""
        if self._ahead or not most:
            data, self._ahead = self._ahead[:most], self._ahead[most:]
        else:
            data = self._fetch(most)
        self.position += len(data)
        return data

    def skip(self, count: int) -> None:
        """Pass `count` bytes, or all that are left."""
        while count and (data := self.read_some(min(count, _COPY_BYTES))):
            count -= len(data)

    def stop_keeping(self) -> None:
        """Promise not to call `rewound`, so that an endless pipe takes no room."""
        self._kept = None

    def rewound(self) -> IO[bytes]:
        """Return the whole recording as a seekable file, at its start. This waits for a pipe to end."""
        if self._kept is not None:
            while self._fetch(_COPY_BYTES):
                pass
        file: IO[bytes] = self._file if self._kept is None else self._kept
        file.seek(0)
        return file

    def _fetch(self, most: int) -> bytes:
        try:
            # `read` on a buffered pipe waits for all `most` bytes, which would hold up live speech.
            try:
                data = self._file.read1(most)
            except (AttributeError, io.UnsupportedOperation):
                data = self._file.read(most)
        except (OSError, ValueError) as error:
            raise AudioError(f"Cannot read {self.name}: {error}. Check that it is open for reading.") from error
        if not isinstance(data, bytes | bytearray):
            raise OptionError(f"{self.name} does not give bytes. Open it in binary mode ('rb'), as a blocking file.")
        if self._kept is not None:
            self._keep(self._kept, data)
        return bytes(data)

    def _keep(self, kept: IO[bytes], data: bytes | bytearray) -> None:
        if kept.tell() + len(data) > MAX_PIPED_BYTES:
            raise LimitError(f"{self.name} is over {MAX_PIPED_BYTES >> 30} GiB in a pipe. Give a file, or pipe WAV.")
        try:
            kept.write(data)
            kept.flush()
        except OSError as error:
            raise AudioError(
                f"Cannot keep {self.name} in a temporary file: {error.strerror}. Free some space, or give a file."
            ) from error


class Nameless:
    """A file without its name, so that a library goes by content alone. `head` stands in for its first bytes."""

    def __init__(self, file: IO[bytes], head: bytes = b"") -> None:
        self._file, self._head = file, head
        self.tell = file.tell

    def read(self, count: int) -> bytes:
        at = self._file.tell()
        data = self._file.read(count)
        mended = self._head[at : at + len(data)]
        return mended + data[len(mended) :]

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1  # A damaged file points anywhere. C code expects a refusal, not an exception.


def _open(source: AudioSource, cleanup: ExitStack) -> tuple[str, Any]:
    """Return a name for messages, and a file."""
    if isinstance(source, bytes | bytearray | memoryview):
        return "the recording", io.BytesIO(source)
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        try:
            return name, cleanup.enter_context(open(name, "rb"))
        except FileNotFoundError as error:
            remedy = "Download the recording first." if "://" in name else "Check the name."
            raise AudioError(f"{name or repr(name)} does not exist. {remedy}") from error
        except IsADirectoryError as error:
            raise AudioError(f"{name} is a folder. Name a recording in it.") from error
        except OSError as error:
            raise AudioError(f"Cannot open {name}: {error.strerror}. Check its name and permissions.") from error
        except ValueError as error:
            raise AudioError(f"{name!r:.60} is not a file name. Pass a recording's content as bytes.") from error
    if isinstance(source, io.TextIOBase):
        raise OptionError("The recording is open as text. Open it in binary mode ('rb'), or use sys.stdin.buffer.")
    if not hasattr(source, "read"):
        raise OptionError(f"A recording must be a path, bytes or a binary file, not {type(source).__name__}.")
    given = getattr(source, "name", None)
    if given == "<stdin>":
        return "standard input", source
    return given if isinstance(given, str) else "the recording", source


def _size_if_at_start(file: Any) -> int | None:
    """Return the size of a file that can seek and stands at its start. Anything else is read like a pipe."""
    try:
        if not file.seekable() or file.tell():
            return None
        file.seek(0, os.SEEK_END)
        size: int = file.tell()
        file.seek(0)
    except (AttributeError, OSError, ValueError):
        return None
    return size or None  # Devices give 0 whatever they hold.
