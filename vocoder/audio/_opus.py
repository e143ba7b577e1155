"""Ogg Opus at the rate that it was made from.

FFmpeg decodes Opus only at 48 kHz, and resampling that to 16 kHz would dull the top 700 Hz. libsndfile decodes at the
original rate, but refuses some sound files, at their start or halfway. FFmpeg takes over where it stops.
"""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import IO

import soundfile

from vocoder.audio._source import Nameless
from vocoder.audio._truncation import ends_early, ogg_streams
from vocoder.audio.samples import ChannelMixer, Samples

_BLOCK_FRAMES = 1 << 15


class OpusTrack:
    """One whole Ogg Opus stream, as mono."""

    def __init__(self, name: str, file: IO[bytes], sound: soundfile.SoundFile, cleanup: ExitStack) -> None:
        self._name, self._file, self._sound, self._cleanup = name, file, sound, cleanup
        self.sample_rate: int = sound.samplerate
        self.frames: int | None = sound.frames
        self.fault: str | None = None

    def blocks(self) -> Iterator[Samples]:
        mixer, given = ChannelMixer(), 0
        with suppress(soundfile.SoundFileError):
            while len(block := self._sound.read(_BLOCK_FRAMES, dtype="float32")):
                given += len(block)
                yield mixer.push(block)
        yield mixer.flush()
        if given == self.frames:
            return

        from vocoder.audio._compressed import CompressedTrack

        self._file.seek(0)
        rest = CompressedTrack(self._name, self._file, "ogg", self._cleanup, self.sample_rate)
        for block in rest.blocks():
            yield block[given:]
            given = max(0, given - len(block))
        self.fault = rest.fault


def open_opus(name: str, file: IO[bytes], cleanup: ExitStack) -> OpusTrack | None:
    """Return the track, or None, with the file at its start, if it is a case for FFmpeg."""
    if ogg_streams(file) == 1 and not ends_early("ogg", file):
        with suppress(soundfile.SoundFileError):
            sound = cleanup.enter_context(soundfile.SoundFile(Nameless(file), "r"))
            if sound.channels <= 2 and sound.frames > 0:
                return OpusTrack(name, file, sound, cleanup)
    file.seek(0)
    return None
