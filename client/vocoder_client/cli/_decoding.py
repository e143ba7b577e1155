"""Decoding from files and pipes, here or on a server, in memory that does not grow with the speech."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import vocoder
from vocoder.arrays import Samples
from vocoder.audio import AudioWriter, format_for, open_audio, output_rate
from vocoder.options import SAMPLE_RATE
from vocoder.packet.note import Note
from vocoder_client.cli._files import PIPE, InputClock, bitstream_chunks, is_stream, open_output
from vocoder_client.cli._flags import given
from vocoder_client.cli._jobs import Job, Result, connect
from vocoder_client.cli._kinds import is_no_bitstream
from vocoder_client.cli._notes import note_lines
from vocoder_client.cli._terminal import Advance, ignore, progress, tell, warn


@dataclass(frozen=True)
class Decoding(Job):
    wait: float | None = None
    format: str | None = None
    sample_rate: int | None = None
    input_noun = "bitstream"

    def passes_over(self, path: Path) -> bool:
        return is_no_bitstream(path)

    def _load(self) -> None:
        vocoder.Decoder(**self.options)

    def run(self, sources: Sequence[str], target: str, show_progress: bool = False) -> Result:
        streaming, format = any(map(is_stream, sources)), format_for(target, self.format)
        sample_rate = output_rate(format, self.sample_rate)
        with open_output(target, self.force, self._inputs(sources), growing=streaming) as file:
            output = _Output(file, format, sample_rate)
            if self.server is None:
                return (
                    self._from_pipe(sources, output) if streaming else self._from_files(sources, output, show_progress)
                )
            if streaming and self.wait is not None:
                return self._through_socket(self.server, sources, output)
            return self._upload(self.server, sources, output)

    def _from_files(self, sources: Sequence[str], output: "_Output", show_progress: bool) -> Result:
        decoder = vocoder.Decoder(**self.options, wait=None)
        parse(decoder, sources)  # Parsing first is cheap, and raises any error before sound is written.
        lines = _paragraphs(decoder.take_notes())[:-1]
        with progress("Decoding", decoder.seconds * SAMPLE_RATE, show_progress) as advance:
            return Result(output.write(decoder.blocks(), advance), missing=decoder.missing, note=lines)

    def _from_pipe(self, sources: Sequence[str], output: "_Output") -> Result:
        clock = InputClock()
        decoder = vocoder.Decoder(**self.options, **given(wait=self.wait), clock=clock)
        gaps = _GapReporter()

        def blocks() -> Iterator[Samples]:
            for _ in _feed(decoder, sources, clock):
                if decoder.seconds:  # If nothing ever plays, one error says why.
                    gaps.update(decoder.missing)
                _tell_notes(decoder.take_notes())
                yield from decoder.blocks()

        return Result(output.write(blocks()), missing=decoder.missing, missing_told=True)

    def _through_socket(self, url: str, sources: Sequence[str], output: "_Output") -> Result:
        gaps = _GapReporter()
        with connect(url) as client, client.decode_stream(**self.options, wait=self.wait) as stream:

            def blocks() -> Iterator[Samples]:
                for chunk in chain(*map(bitstream_chunks, sources)):
                    yield stream.push(chunk)
                    gaps.update(stream.missing)
                    _tell_notes(stream.take_notes())
                yield stream.flush()
                gaps.update(stream.missing)
                _tell_notes(stream.take_notes())

            return Result(output.write(filter(len, blocks())), missing=stream.missing, missing_told=True)

    def _upload(self, url: str, sources: Sequence[str], output: "_Output") -> Result:
        with connect(url) as client:
            answer = client.decode_wav(b"".join(chain(*map(bitstream_chunks, sources))), **self.options)
        with open_audio(answer.wav) as audio:
            return Result(output.write(iter(audio)), missing=answer.missing, note=note_lines(answer))


@dataclass(frozen=True)
class _Output:
    file: BinaryIO
    format: str
    sample_rate: int

    def write(self, blocks: Iterator[Samples], advance: Advance = ignore) -> float:
        """Return the seconds written. Not even a header is written until there is something to play."""
        first, frames = list(islice(blocks, 1)), 0
        with AudioWriter(self.file, SAMPLE_RATE, self.format, self.sample_rate) as writer:
            for block in chain(first, blocks):
                writer.write(block)
                frames += len(block)
                advance(len(block))
        return frames / SAMPLE_RATE


class _GapReporter:
    """Reports gaps while a pipe is still open, which may be for days."""

    def __init__(self) -> None:
        self._told: list[str] = []

    def update(self, missing: Sequence[str]) -> None:
        before, now = Counter(self._told), Counter(missing)
        if before - now:
            tell("vocoder: The message was only delayed, and continues.")
        for gap in (now - before).elements():
            warn(gap)
        self._told = list(missing)


def _paragraphs(notes: Iterable[Note]) -> list[str]:
    """End each note with a blank line, or a caption with no name would seem to be the last sender's."""
    return [line for lines in map(note_lines, notes) if lines for line in (*lines, "")]


def _tell_notes(notes: Iterable[Note]) -> None:
    for line in _paragraphs(notes):
        tell(line)


def parse(decoder: "vocoder.Decoder", sources: Sequence[str]) -> None:
    """Push the sources into a decoder and finish it."""
    for _ in _feed(decoder, sources, InputClock()):
        pass


def _feed(decoder: "vocoder.Decoder", sources: Sequence[str], clock: InputClock) -> Iterator[None]:
    """Do what `parse` does, yielding whenever there may be more to play."""
    for source in sources:
        for chunk in bitstream_chunks(source, clock):
            decoder.feed(chunk)
            yield
            if decoder.file_is_foreign:
                break
        decoder.end_file()
        yield
    try:
        decoder.finish()
    except vocoder.BitstreamError as error:
        # A caption can be read where its speech cannot be played.
        if isinstance(error, vocoder.WrongModelError | vocoder.MissingSpeechError) and not any(map(is_stream, sources)):
            _tell_notes(vocoder.notes([b"".join(bitstream_chunks(source)) for source in sources]))
        if len(sources) > 1 or sources[0] == PIPE:
            raise
        raise type(error)(f"{sources[0]}: {error}") from error
    yield
