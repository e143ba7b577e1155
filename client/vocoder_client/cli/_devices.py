"""The microphone and the speaker, through sounddevice."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from vocoder.arrays import Samples
from vocoder.audio import Resampler
from vocoder.errors import AudioError, MissingDependencyError, OutputError, VocoderError
from vocoder.options import SAMPLE_RATE

BLOCK_S = 0.02
_DEAF_S = 5  # without a block, after which the microphone is taken to be gone
_CUSHION_S = 0.15  # of buffered sound, since packets come in bursts and take varying times to decode


def _sounddevice() -> Any:
    files = "Or use files in its place."
    try:
        import sounddevice
    except ImportError as error:
        raise MissingDependencyError(
            f"{MissingDependencyError.of_extra('A microphone or a speaker', 'talk')} {files}"
        ) from error
    except OSError as error:
        raise MissingDependencyError(f"PortAudio is not installed. On Debian it is libportaudio2. {files}") from error
    return sounddevice


class Microphone:
    """The default input. It is open only while it is being iterated."""

    def __init__(self) -> None:
        self._devices = _sounddevice()
        with self._errors():
            self.sample_rate = round(self._devices.query_devices(kind="input")["default_samplerate"])

    def __iter__(self) -> Iterator[Samples]:
        blocks: queue.SimpleQueue[Samples] = queue.SimpleQueue()
        with (
            self._errors(),
            self._devices.InputStream(
                samplerate=self.sample_rate,
                blocksize=round(BLOCK_S * self.sample_rate),
                channels=1,
                dtype="float32",
                callback=lambda block, *_: blocks.put(block[:, 0].copy()),
            ),
        ):
            while True:
                yield blocks.get(timeout=_DEAF_S)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except queue.Empty:
            raise AudioError("The microphone has stopped. Check that it is plugged in.") from None
        except (self._devices.PortAudioError, ValueError) as error:
            raise AudioError(f"Cannot use the microphone: {error}. Plug one in, or name a recording.") from error


class _Backlog:
    """Sound that waits for the speaker's own thread."""

    def __init__(self, rate: int) -> None:
        self._rate, self._lock = rate, threading.Lock()
        self._samples = np.zeros(0, np.float32)

    @property
    def seconds(self) -> float:
        return len(self._samples) / self._rate

    def add(self, samples: Samples) -> None:
        with self._lock:
            ran_dry = len(samples) and not len(self._samples)
            cushion = np.zeros(round(_CUSHION_S * self._rate) if ran_dry else 0, np.float32)
            self._samples = np.concatenate([self._samples, cushion, samples])

    def fill(self, block: Samples, *_: object) -> None:
        with self._lock:
            due, self._samples = np.split(self._samples, [len(block)])
        block[: len(due), 0], block[len(due) :] = due, 0


@contextmanager
def loudspeaker() -> Iterator[Callable[[Samples], None]]:
    """Give a function that plays 16 kHz samples on the default output, without waiting. All is heard before the end."""
    devices = _sounddevice()
    try:
        rate = round(devices.query_devices(kind="output")["default_samplerate"])
        backlog, resampler = _Backlog(rate), Resampler(SAMPLE_RATE, rate)
        with devices.OutputStream(samplerate=rate, channels=1, dtype="float32", callback=backlog.fill):
            yield lambda samples: backlog.add(resampler.push(samples))
            backlog.add(resampler.flush())
            deadline = time.monotonic() + backlog.seconds + _DEAF_S
            while backlog.seconds and time.monotonic() < deadline:
                time.sleep(BLOCK_S)
    except VocoderError:  # the caller's own, of which some are a ValueError too
        raise
    except (devices.PortAudioError, ValueError) as error:
        raise OutputError(f"Cannot use the speaker: {error}. Plug one in, or name a file with --output.") from error
