"""Record one message from the microphone."""

import os
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from vocoder.audio import AudioWriter, atomic_output
from vocoder.errors import OptionError
from vocoder_client.cli._devices import Microphone
from vocoder_client.cli._files import standard_input
from vocoder_client.cli._terminal import tell

_LONGEST_S = 300


@contextmanager
def recorded() -> Iterator[str]:
    """Record to a temporary WAV and give its name. Enter must end it, so a script never sends room noise by mistake."""
    microphone, ended = Microphone(), threading.Event()

    def record(path: str) -> None:
        frames = 0
        try:
            with atomic_output(path) as file, AudioWriter(file, microphone.sample_rate) as writer:
                for block in microphone:
                    writer.write(block)
                    frames += len(block)
                    if ended.is_set() or frames >= _LONGEST_S * microphone.sample_rate:
                        break
        finally:
            if not ended.is_set():
                tell("The recording has stopped. Press Enter.")

    with tempfile.TemporaryDirectory() as folder:
        with ThreadPoolExecutor(1) as thread:
            recording = thread.submit(record, path := os.path.join(folder, "microphone.wav"))
            try:
                tell("Recording. Enter ends the message, and Ctrl-C drops it.")
                line = standard_input().readline(2)
            finally:
                ended.set()
        recording.result()
        if line not in (b"\n", b"\r\n") and not (line and standard_input().isatty()):
            raise OptionError("No Enter ended the recording, so nothing was sent. Name a recording, or - for a pipe.")
        yield path
