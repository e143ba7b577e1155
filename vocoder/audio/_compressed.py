"""Every format but plain WAV, decoded by FFmpeg's libraries through PyAV."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

import av
import numpy as np
from numpy.typing import NDArray

from vocoder.audio._sniff import DEMUXERS, HEAD_BYTES, TAGGED
from vocoder.audio._source import Nameless
from vocoder.audio._track import check_layout
from vocoder.audio._truncation import ends_early, ogg_streams
from vocoder.audio.resample import Resampler
from vocoder.audio.samples import ChannelMixer, Samples
from vocoder.errors import AudioError

# No protocol has this name, so FFmpeg can open nothing by itself: it sees only the bytes that it is handed.
_CONFINED = {"format_whitelist": ",".join(DEMUXERS), "protocol_whitelist": "none"}
# PyAV 18 refuses a tag that is not UTF-8 unless it is told otherwise. Later releases accept it, and lack the keyword.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}
_DTYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}
_BLOCK_SAMPLES = 1 << 16
_EXACT_LENGTH = ("flac", "nistsphere", "wv")
_MAX_FAILURES_IN_A_ROW = 200


class CompressedTrack:
    """The first sound track of a seekable file, as mono at `rate` or at the rate that it starts with."""

    def __init__(self, name: str, file: IO[bytes], demuxer: str, cleanup: ExitStack, rate: int | None = None) -> None:
        self._name, self._file = name, file
        self.fault: str | None = None
        try:
            self._container = cleanup.enter_context(
                av.open(
                    Nameless(file, _aiff_head_with_sizes(file) if demuxer == "aiff" else b""),
                    "r",
                    format=None if demuxer == TAGGED else demuxer,
                    container_options=dict(_CONFINED),
                    **_ANY_TAGS,
                )
            )
        except av.FFmpegError as error:
            raise self._unreadable("mp3" if demuxer == TAGGED else demuxer) from error
        self._demuxer = self._container.format.name.split(",")[0]
        streams = self._container.streams.audio
        if not streams:
            if ends_early(self._demuxer, file):
                raise self._unreadable(self._demuxer)
            raise AudioError(f"{name} has no sound track. Give a recording with sound.")
        # A phone's video may put a track first that FFmpeg has no decoder for, before one that it has.
        stream = next((stream for stream in streams if stream.codec_context is not None), None)
        if stream is None:
            raise AudioError(f"{name} is in a codec that cannot be decoded here. Export it as WAV.")
        self._stream = stream
        self._decoded = self._decode()
        self._first = next(self._decoded, None)
        if self._first is None:
            if self.fault or ends_early(self._demuxer, file):
                raise self._unreadable(self._demuxer)
            raise AudioError(f"{name} holds no samples. Record it again.")
        self.sample_rate: int = rate or self._first.sample_rate
        self.frames: int | None = None
        if stream.duration and stream.time_base and 0 < stream.duration < 1 << 48:
            self.frames = round(stream.duration * stream.time_base * self.sample_rate)
        elif self._container.duration and 0 < self._container.duration < 1 << 48:
            self.frames = round(self._container.duration * self.sample_rate / av.time_base)

    def blocks(self) -> Iterator[Samples]:
        given = 0
        for block in self._mono():
            given += len(block)
            yield block
        is_short = self._demuxer in _EXACT_LENGTH and given < (self.frames or 0)
        if ends_early(self._demuxer, self._file):
            self.fault = "is cut short"
        elif self._demuxer == "ogg" and ogg_streams(self._file) is None:
            self.fault = "is damaged"
        elif is_short:
            self.fault = "is cut short or damaged"

    def _mono(self) -> Iterator[Samples]:
        """Mix and resample each run of like frames: files that were joined may change channels or rate."""
        frame, self._first = self._first, None
        while frame is not None:
            rate, channels = frame.sample_rate, frame.layout.nb_channels
            check_layout(self._name, rate, channels)
            mixer, resampler = ChannelMixer(), Resampler(rate, self.sample_rate)
            parts, held = [], 0
            while frame is not None and (frame.sample_rate, frame.layout.nb_channels) == (rate, channels):
                parts.append(_to_array(frame))
                held += parts[-1].size
                frame = next(self._decoded, None)
                if held >= _BLOCK_SAMPLES:
                    yield resampler.push(mixer.push(np.concatenate(parts)))
                    parts, held = [], 0
            if parts:
                yield resampler.push(mixer.push(np.concatenate(parts)))
            yield resampler.push(mixer.flush())
            yield resampler.flush()

    def _decode(self) -> Iterator[av.AudioFrame]:
        """Yield every frame that decodes, passing over damaged packets."""
        failures = 0
        while failures < _MAX_FAILURES_IN_A_ROW:
            try:
                for packet in self._container.demux(self._stream):
                    try:
                        yield from packet.decode()
                    except av.FFmpegError:
                        # Nothing is lost with a WAV's byte of padding, or the tags between joined MP3 files.
                        if packet.size > 1 and not bytes(packet).startswith((b"ID3", b"TAG", b"APETAGEX")):
                            self.fault = "is damaged"
                    else:
                        failures = 0
            except av.FFmpegError:
                self.fault = "is damaged"
                failures += 1
            else:
                return

    def _unreadable(self, demuxer: str) -> AudioError:
        if not ends_early(demuxer, self._file):
            return AudioError(
                f"{self._name} is damaged or cut short, and no sound in it can be decoded. "
                "Copy it again, or export it as WAV."
            )
        lost = "and its index, which MP4 and M4A keep at the end, is lost" if demuxer == "mov" else "before any sound"
        return AudioError(f"{self._name} is cut short, {lost}. Copy or record it again.")


def _aiff_head_with_sizes(file: IO[bytes]) -> bytes:
    """Return an AIFF's first bytes, with the sizes filled in if it was written to a pipe and they are 0."""
    head = bytearray(file.read(HEAD_BYTES))
    size = min(file.seek(0, os.SEEK_END), 0x7FFFFFFF)
    file.seek(0)
    if (sound := head.find(b"SSND\0\0\0\0")) >= 0:
        head[4:8] = (size - 8).to_bytes(4)
        head[sound + 4 : sound + 8] = (size - sound - 8).to_bytes(4)
    return bytes(head)


def _to_array(frame: av.AudioFrame) -> NDArray[Any]:
    """Return (frames, channels), copied out of the frame."""
    dtype = np.dtype(_DTYPES[frame.format.packed.name])
    channels = frame.layout.nb_channels
    planes: tuple[Any, ...] = frame.planes
    if frame.format.is_planar and channels > 1:
        array = np.stack([np.frombuffer(plane, dtype, frame.samples) for plane in planes], axis=1)
    else:
        array = np.frombuffer(planes[0], dtype, frame.samples * channels).reshape(-1, channels).copy()
    return array / 2.0**63 if dtype == np.int64 else array
