"""Write mono 16-bit speech, whole or as a stream."""

import os
import struct
from pathlib import PurePath
from types import TracebackType
from typing import BinaryIO, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vocoder.audio.output import atomic_output, output_errors
from vocoder.audio.samples import check_rate, to_mono_float
from vocoder.errors import OptionError, OutputError

__all__ = ["AudioWriter", "atomic_output", "format_for", "pcm_bytes", "wav_bytes"]

_UNKNOWN_SIZE = 0xFFFFFFFF
_FORMATS = {".flac": "flac", ".ogg": "ogg", ".oga": "ogg", ".opus": "opus"}
_NOT_WRITTEN = {".aac", ".aif", ".aiff", ".amr", ".au", ".caf", ".m4a", ".mka", ".mp3", ".mp4", ".webm", ".wma"}
_SOUNDFILE_FORMATS = {"flac": ("FLAC", "PCM_16"), "ogg": ("OGG", "VORBIS"), "opus": ("OGG", "OPUS")}
_COPY_FRAMES = 16_384  # libsndfile's Vorbis encoder keeps a whole call's samples on the stack.
_TEMPORARY_FULL = "Cannot write a temporary file. Free some space, or set TMPDIR to a folder that has some."


def format_for(path: str | os.PathLike[str]) -> str:
    """Return "flac", "ogg", "opus" or "wav" for an output's name. A name that promises another format is an error."""
    suffix = PurePath(path).suffix.lower()
    if suffix in _NOT_WRITTEN:
        raise OutputError(f"{path}: {suffix} files cannot be written. End the name in .wav, .flac, .ogg or .opus.")
    return _FORMATS.get(suffix, "wav")


def pcm_bytes(samples: ArrayLike) -> bytes:
    """Return mono 16-bit little-endian PCM. Samples beyond full scale are held there, not wrapped."""
    return _to_int16(samples).tobytes()


def wav_bytes(samples: ArrayLike, rate: int) -> bytes:
    """Return a mono 16-bit WAV file."""
    pcm = pcm_bytes(samples)
    return _wav_header(check_rate(rate), len(pcm)) + pcm


class AudioWriter:
    """Write samples to an open binary file as they come. The file is left open.

    WAV flows through a pipe, with its sizes marked unknown; in a file they are set on `close`. The other formats wait
    in a temporary file until `close`.

        with atomic_output(path) as file, AudioWriter(file, 16000, format_for(path)) as writer:
            for block in blocks:
                writer.write(block)
    """

    def __init__(self, file: BinaryIO, rate: int, format: str = "wav") -> None:
        if format != "wav" and format not in _SOUNDFILE_FORMATS:
            raise OptionError(f"The output format must be wav, flac, ogg or opus, not {format!r}.")
        self._file, self._rate = file, check_rate(rate)
        self._data_bytes = 0
        self._closed = False
        with output_errors("the output"):
            self._header_at = file.tell() if _can_rewrite(file) else None
            self._encoder = None if format == "wav" else _Compressor(self._rate, format)
            if self._encoder is None:
                file.write(_wav_header(self._rate, _UNKNOWN_SIZE))

    def write(self, samples: ArrayLike) -> None:
        """Append samples."""
        pcm = _to_int16(samples)
        with output_errors("the output"):
            if self._encoder is not None:
                self._encoder.write(pcm)
            else:
                self._file.write(pcm.tobytes())
                self._file.flush()
        self._data_bytes += pcm.nbytes

    def close(self) -> None:
        """Complete the file."""
        if self._closed:
            return
        self._closed = True
        with output_errors("the output"):
            if self._encoder is not None:
                self._encoder.finish(self._file)
            elif self._header_at is not None:
                end = self._file.tell()
                self._file.seek(self._header_at)
                self._file.write(_wav_header(self._rate, self._data_bytes))
                self._file.seek(end)
            self._file.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None) -> None:
        if kind is None:
            self.close()
        elif self._encoder is not None:
            self._encoder.finish(None)


class _Compressor:
    """FLAC or Ogg, gathered in a temporary file: their headers are completed last, which a pipe does not allow."""

    def __init__(self, rate: int, format: str) -> None:
        import tempfile

        import soundfile

        container, codec = _SOUNDFILE_FORMATS[format]
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `finish`)
        try:
            self._sound = soundfile.SoundFile(
                os.dup(self._spool.fileno()), "w", rate, 1, codec, format=container, closefd=True
            )
        except soundfile.SoundFileError as error:
            self._spool.close()
            raise OutputError(f"{format} cannot be written at {rate} Hz ({error}). Write WAV instead.") from error
        self._frames = 0

    def write(self, pcm: NDArray[np.int16]) -> None:
        try:
            for start in range(0, len(pcm), _COPY_FRAMES):
                self._sound.write(pcm[start : start + _COPY_FRAMES])
        except (RuntimeError, AssertionError) as error:  # soundfile asserts that no write is short.
            raise OutputError(_TEMPORARY_FULL) from error
        self._frames += len(pcm)

    def finish(self, file: BinaryIO | None) -> None:
        """Copy the result to `file`, or drop it."""
        import shutil

        with self._spool:
            self._sound.close()
            if file is None:
                return
            if not self._frames:
                raise OutputError("There are no samples to write, and only WAV can be empty. Write WAV instead.")
            # libsndfile reports no failure of its last writes, but a disk that refused them refuses one more.
            size = self._spool.seek(0, os.SEEK_END)
            self._spool.write(bytes(1 << 16))
            self._spool.truncate(size)
            self._spool.seek(0)
            shutil.copyfileobj(self._spool, file)


def _to_int16(samples: ArrayLike) -> NDArray[np.int16]:
    pcm: NDArray[np.int16] = np.clip(np.rint(to_mono_float(samples) * 32768), -32768, 32767).astype("<i2")
    return pcm


def _wav_header(rate: int, data_bytes: int) -> bytes:
    riff_bytes = data_bytes + 36
    if riff_bytes >= _UNKNOWN_SIZE:
        riff_bytes = data_bytes = _UNKNOWN_SIZE
    fields = (b"RIFF", riff_bytes, b"WAVE", b"fmt ", 16, 1, 1, rate, 2 * rate, 2, 16, b"data", data_bytes)
    return struct.pack("<4sI4s4sIHHIIHH4sI", *fields)


def _can_rewrite(file: BinaryIO) -> bool:
    """Whether earlier bytes can be replaced. After the shell's `>>`, a file can seek but writes only at its end."""
    if not file.seekable() or "a" in str(getattr(file, "mode", "")):
        return False
    try:
        import fcntl

        return not fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND
    except (ImportError, OSError):
        return True
