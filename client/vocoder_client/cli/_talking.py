"""Live speech from a microphone or a file, through an encoder and a decoder, to a speaker or a file."""

import shutil
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np

import vocoder
from vocoder.arrays import Samples
from vocoder.audio import AudioStream, AudioWriter, format_for, open_audio
from vocoder.options import SAMPLE_RATE
from vocoder_client.cli._devices import BLOCK_S, Microphone, loudspeaker
from vocoder_client.cli._files import open_output, recording, shown
from vocoder_client.cli._jobs import connect
from vocoder_client.cli._terminal import printable, tell

if TYPE_CHECKING:
    from vocoder_client import DecodeStream, EncodeStream

_RATE_PACKETS = 6  # over which the rate is shown: about 4 s, which holds one of the larger packets
_SHOWN_PHONEMES = 60
_WARMING_S = 2


class _Decoder:
    """A Decoder in this process that also tells the phonemes, as a DecodeStream does."""

    def __init__(self, model: str | None = None, voice: str | None = None) -> None:
        self._decoder = vocoder.Decoder(model=model, voice=voice, wait=None)
        self.phonemes: deque[str] = deque()

    @property
    def missing(self) -> list[str]:
        return self._decoder.missing

    def push(self, data: bytes) -> Samples:
        self._decoder.feed(data)
        return self._take()

    def flush(self) -> Samples:
        self._decoder.finish()
        return self._take()

    def _take(self) -> Samples:
        self.phonemes += [phoneme.name for phoneme in self._decoder.inspection().phonemes]
        return self._decoder.samples()


class _Display:
    """The time, the recent bit rate and the phonemes: one line that moves on a terminal, and elsewhere one a packet."""

    def __init__(self) -> None:
        self.bytes = 0
        self._marks = deque([(0.0, 0)], maxlen=_RATE_PACKETS + 1)
        self._phonemes: deque[str] = deque(maxlen=_SHOWN_PHONEMES)
        self._moving = sys.stderr is not None and sys.stderr.isatty()

    def show(self, phonemes: deque[str], heard_s: float) -> None:
        """Take the phonemes that have come. `heard_s` of speech has been decoded."""
        self._phonemes.extend(phonemes)
        phonemes.clear()
        if heard_s <= self._marks[-1][0]:
            return
        self._marks.append((heard_s, self.bytes))
        then_s, then_bytes = self._marks[0]
        head = f"{heard_s:6.1f} s {8 * (self.bytes - then_bytes) / (heard_s - then_s):4.0f} bit/s  "
        names = printable(" ".join(self._phonemes))
        if self._moving:
            room = max(shutil.get_terminal_size().columns - len(head) - 1, 1)
            print(f"\r{head}{names[-room:]}\x1b[K", end="", file=sys.stderr, flush=True)
        else:
            tell(head + names)
            self._phonemes.clear()

    def close(self) -> None:
        if self._moving and len(self._marks) > 1:
            tell("")


def _paced(audio: AudioStream) -> Iterator[Samples]:
    """Give each block no sooner than a microphone would."""
    began, frames, size = time.monotonic(), 0, round(BLOCK_S * audio.sample_rate)
    for block in audio:
        for piece in np.split(block, range(size, len(block), size)):
            frames += len(piece)
            time.sleep(max(began + frames / audio.sample_rate - time.monotonic(), 0))
            yield piece


@contextmanager
def ended_by_signals() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM ends the speech in good order. A second has its usual effect."""
    ended = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    usual = {number: signal.getsignal(number) for number in numbers}

    def end(*_: object) -> None:
        ended.set()
        for number, handler in usual.items():
            signal.signal(number, handler)

    for number in numbers:
        signal.signal(number, end)
    try:
        yield ended
    finally:
        end()


def open_ends(
    stack: ExitStack,
    source: str | None,
    target: str | None,
    seconds: float | None,
    force: bool,
    options: dict[str, Any],
) -> tuple[Iterator[Samples], int, Callable[[Samples], None]]:
    """Return the blocks of the microphone or a recording, their rate, and what plays or writes 16 kHz samples."""
    audio = Microphone() if source is None else stack.enter_context(open_audio(recording(source)))
    if target is None:
        play = stack.enter_context(loudspeaker())
    else:
        file = stack.enter_context(open_output(target, force, [source, options.get("model"), options.get("voice")]))
        play = stack.enter_context(AudioWriter(file, SAMPLE_RATE, format_for(target))).write
    blocks = _paced(audio) if isinstance(audio, AudioStream) else audio
    return _first(blocks, round(seconds * audio.sample_rate) if seconds else sys.maxsize), audio.sample_rate, play


def _first(blocks: Iterable[Samples], frames: int) -> Iterator[Samples]:
    for block in blocks:
        yield block[:frames]
        if (frames := frames - len(block)) <= 0:
            return


def warm_up(options: dict[str, Any]) -> None:
    """Load the model and the kernels now. Otherwise the first packets would be late, and the delay would remain."""
    demo, rate = vocoder.read_audio(resources.files("vocoder").joinpath("data/demo.flac").read_bytes())
    data = vocoder.encode(demo[: _WARMING_S * rate], rate, live=True, **options)
    vocoder.decode(data, model=options.get("model"), voice=options.get("voice"))


@dataclass(frozen=True)
class Talk:
    options: dict[str, Any]  # of both ends
    rate_options: dict[str, Any]  # of the encoder alone
    encoder_url: str | None
    decoder_url: str | None

    def run(self, source: str | None, target: str | None, seconds: float | None, force: bool) -> list[str]:
        """Return what is missing. If it fails part of the way, the output is kept, and then the error is raised."""
        with ExitStack() as stack:
            blocks, rate, play = open_ends(stack, source, target, seconds, force, self.options)
            chain = _Chain(*self._ends(rate, stack), play)
            failure = None
            try:
                with ended_by_signals() as ended:
                    if source is None:
                        tell("Listening. Press Ctrl-C to end.")
                    chain.carry(blocks, ended)
            except vocoder.VocoderError as error:
                chain.salvage()
                if not chain.heard_s:
                    raise
                failure = error
            finally:
                chain.display.close()
        place = "" if target is None else f"{shown(target)}: "
        if failure:
            tell(f"{place}{chain.heard_s:.1f} s had arrived{'' if target is None else ', and is kept'}.")
            raise failure
        size = chain.display.bytes
        tell(f"{place}{chain.heard_s:.1f} s, {size} bytes, {8 * size / chain.heard_s:.0f} bit/s")
        return list(chain.decoder.missing)

    def _ends(self, rate: int, stack: ExitStack) -> "tuple[vocoder.Encoder | EncodeStream, _Decoder | DecodeStream]":
        if self.encoder_url is None:
            warm_up(self.options)
        encoder = (
            stack.enter_context(connect(self.encoder_url).encode_stream(rate, **self.rate_options, **self.options))
            if self.encoder_url
            else vocoder.Encoder(rate, **self.rate_options, live=True, **self.options)
        )
        if self.decoder_url is None:
            return encoder, _Decoder(**self.options)
        return encoder, stack.enter_context(connect(self.decoder_url).decode_stream(phonemes=True, **self.options))


class _Chain:
    def __init__(
        self,
        encoder: "vocoder.Encoder | EncodeStream",
        decoder: "_Decoder | DecodeStream",
        play: Callable[[Samples], None],
    ) -> None:
        self._encoder, self.decoder, self._play = encoder, decoder, play
        self.display, self.heard_s = _Display(), 0.0

    def carry(self, blocks: Iterable[Samples], ended: threading.Event) -> None:
        for block in blocks:
            self._pass(self._encoder.push(block))
            if ended.is_set():
                break
        self._pass(self._encoder.flush())
        self._hear(self.decoder.flush())

    def salvage(self) -> None:
        """After one stage has failed, flush the others, so that the speech that they hold is kept."""
        with suppress(vocoder.VocoderError):
            self._pass(self._encoder.flush())
        with suppress(vocoder.VocoderError):
            if hasattr(self._encoder, "take"):
                self._pass(self._encoder.take())
            self._hear(self.decoder.flush())
        if not isinstance(self.decoder, _Decoder):
            self._hear(self.decoder.take())

    def _pass(self, packets: list[bytes]) -> None:
        self.display.bytes += sum(map(len, packets))
        self._hear(self.decoder.push(b"".join(packets)))

    def _hear(self, samples: Samples) -> None:
        if len(samples):
            self._play(samples)
            self.heard_s += len(samples) / SAMPLE_RATE
        self.display.show(self.decoder.phonemes, self.heard_s)
