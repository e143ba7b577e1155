"""Encoding and decoding from file to file, here or on a server, in memory that does not grow with the speech."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any, BinaryIO

import vocoder
from vocoder.arrays import Samples
from vocoder.audio.write import AudioWriter, format_for
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES
from vocoder.options import EncodeOptions
from vocoder.recordings import open_audio
from vocoder_client.cli._files import PIPE, bitstream_chunks, identity, open_output, recording
from vocoder_client.cli._flags import given
from vocoder_client.cli._terminal import progress

if TYPE_CHECKING:
    from vocoder.codec.parser import Parsed, Parser
    from vocoder_client import Client

_FILE_OPTIONS = ("model", "voice")


def connect(url: str) -> "Client":
    from vocoder_client import Client

    return Client(url, api_key=os.environ.get("VOCODER_API_KEY") or None)


@dataclass(frozen=True)
class Result:
    seconds: float
    bytes: int = 0  # written by an encoder
    packets: int = 0
    missing: Sequence[str] = ()


@dataclass(frozen=True)
class Job:
    """`options` are the library's keywords."""

    options: dict[str, Any] = field(default_factory=dict)
    server: str | None = None
    force: bool = False

    def _inputs(self, sources: Sequence[str]) -> list[str | None]:
        return [*sources, *(self.options.get(name) for name in _FILE_OPTIONS)]


@dataclass(frozen=True)
class Encoding(Job):
    raw: int | None = None

    def prepare(self) -> None:
        """Raise now what would be wrong with every file."""
        if self.server is None:
            vocoder.Encoder(self.raw or SAMPLE_RATE, **self.options)

    def run(self, sources: Sequence[str], target: str, show_progress: bool = False) -> Result:
        (source,) = sources
        checked = self.checked()
        with open_output(target, self.force, self._inputs(sources), binary=not checked.as_text) as file:
            if self.server is not None:
                return self._on_server(self.server, source, file)
            return self._here(source, file, checked.live, show_progress)

    def checked(self) -> EncodeOptions:
        return EncodeOptions(**{name: value for name, value in self.options.items() if name not in _FILE_OPTIONS})

    def _here(self, source: str, file: BinaryIO, live: bool, show_progress: bool) -> Result:
        held: list[bytes] = []  # until the end, so that a failure leaves nothing in a pipe either
        frames = size = count = 0

        def send() -> None:
            nonlocal size, count
            size, count = size + file.write(b"".join(held)), count + len(held)
            file.flush()
            held.clear()

        with (
            open_audio(recording(source), raw=self.raw) as audio,
            progress("Encoding", audio.frames, show_progress and not live) as advance,
        ):
            encoder = vocoder.Encoder(audio.sample_rate, **self.options)
            for block in audio:
                held += encoder.push(block)
                frames += len(block)
                advance(len(block))
                if live:
                    send()
            held += encoder.flush()
        send()
        return Result(frames / audio.sample_rate, size, count)

    def _on_server(self, url: str, source: str, file: BinaryIO) -> Result:
        opened = recording(source)
        content = opened if isinstance(opened, str) else opened.read()
        with open_audio(content, raw=self.raw) as audio:
            seconds = sum(map(len, audio)) / audio.sample_rate
        data = connect(url).encode(content, **self.options, **given(raw=self.raw))
        return Result(seconds, file.write(data), len(list(vocoder.packets(data))))


@dataclass(frozen=True)
class Decoding(Job):
    def prepare(self) -> None:
        """Raise now what would be wrong with every file."""
        if self.server is None:
            vocoder.Decoder(**self.options)

    def run(self, sources: Sequence[str], target: str, show_progress: bool = False) -> Result:
        with open_output(target, self.force, self._inputs(sources)) as file:
            if self.server is not None:
                return self._on_server(self.server, sources, file, format_for(target))
            return self._here(sources, file, format_for(target), show_progress)

    def _here(self, sources: Sequence[str], file: BinaryIO, format: str, show_progress: bool) -> Result:
        from vocoder.codec.decoder import Player
        from vocoder.codec.parser import Parser

        parser = Parser(self.options.get("model"))
        player = Player(**{name: value for name, value in self.options.items() if name != "model"})
        packets: Iterable[Parsed] = parse(parser, sources)
        length = None
        if all(identity(source) or (source != PIPE and not os.path.exists(source)) for source in sources):
            packets = list(packets)  # Parsing is cheap, so every refusal comes before the first sample.
            length = sum(map(samples_in, packets)) / self.options.get("speed", 1)
        with progress("Decoding", length, show_progress and length is not None) as advance:
            blocks = chain(player.play(packets), player.end())
            seconds = _write((advance(len(block)) or block for block in blocks), file, format)
        return Result(seconds, missing=parser.missing)

    def _on_server(self, url: str, sources: Sequence[str], file: BinaryIO, format: str) -> Result:
        answer = connect(url).decode_wav(b"".join(chain(*map(bitstream_chunks, sources))), **self.options)
        with open_audio(answer.wav) as audio:
            return Result(_write(iter(audio), file, format), missing=answer.missing)


def parse(parser: "Parser", sources: Sequence[str]) -> Iterator["Parsed"]:
    for source in sources:
        for chunk in bitstream_chunks(source):
            yield from parser.push(chunk)
        yield from parser.boundary()
    yield from parser.flush()


def samples_in(packet: "Parsed") -> int:
    return TICK_SAMPLES * (packet.lost_ticks + sum(span.ticks for span in packet.message.spans))


def _write(blocks: Iterator[Samples], file: BinaryIO, format: str) -> float:
    """Return the seconds written. Not even a header is written until there is something to play."""
    first, frames = next(blocks), 0
    with AudioWriter(file, SAMPLE_RATE, format) as writer:
        for block in chain([first], blocks):
            writer.write(block)
            frames += len(block)
    return frames / SAMPLE_RATE
