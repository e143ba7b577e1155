"""What encoding and decoding share, and encoding itself: here or on a server, in memory that does not grow."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import vocoder
from vocoder.audio import open_audio
from vocoder.options import SAMPLE_RATE, EncodeOptions
from vocoder_client.cli._files import is_stream, open_output, recording
from vocoder_client.cli._flags import given
from vocoder_client.cli._kinds import is_no_recording
from vocoder_client.cli._ledger import digest
from vocoder_client.cli._terminal import progress, with_flags

if TYPE_CHECKING:
    from vocoder_client import Client, Encoded, EncodeStream

_FILE_OPTIONS = ("model", "voice")
_NOT_SETTINGS = ("options", "server", "force", "wait")
_CORRECTING = "If a word is wrong, encode again with the right ones in --transcript."
Send = Callable[[list[bytes]], None]


def connect(url: str) -> "Client":
    from vocoder_client import Client

    return Client(url)


@dataclass(frozen=True)
class Result:
    seconds: float
    bytes: int = 0  # written by an encoder
    packets: int = 0
    missing: Sequence[str] = ()
    missing_told: bool = False  # it was printed as it happened
    confidence: float | None = None  # None from a decoder
    doubts: Sequence[tuple[float, float]] = ()
    advice: str = ""
    words: str = ""  # that a recogniser found
    effort: str = ""  # that an encoder used
    note: Sequence[str] = ()  # the lines that show what was decoded, unless they were printed as it came


@dataclass(frozen=True)
class Job(ABC):
    """`options` are the library's keywords."""

    options: dict[str, Any] = field(default_factory=dict)
    server: str | None = None
    force: bool = False
    input_noun: ClassVar[str]

    def prepare(self) -> None:
        """Raise now what would be wrong with every file."""
        if self.server is None:
            self._load()
        else:
            with connect(self.server) as client:
                client.models()

    def settings(self) -> dict[str, Any]:
        """Return the settings that determine an output. A model or voice file is identified by its content."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.name not in _NOT_SETTINGS}
        files = {name: str(self.options[name]) for name in _FILE_OPTIONS if name in self.options and not self.server}
        contents = {name: digest(path) + digest(f"{path}.scorer") or path for name, path in files.items()}
        return given(**own) | self.options | contents

    @abstractmethod
    def run(self, sources: Sequence[str], target: str, show_progress: bool = False) -> Result: ...

    @abstractmethod
    def passes_over(self, path: Path) -> bool:
        """Whether a file in a folder is clearly not an input, and should be skipped."""

    @abstractmethod
    def _load(self) -> None: ...

    def _inputs(self, sources: Sequence[str]) -> list[str | None]:
        return [*sources, *(self.options.get(name) for name in _FILE_OPTIONS)]


@dataclass(frozen=True)
class Encoding(Job):
    raw: int | None = None
    input_noun = "recording"

    def passes_over(self, path: Path) -> bool:
        return is_no_recording(path, self.raw is not None)

    def _load(self) -> None:
        vocoder.Encoder(SAMPLE_RATE if self.raw is None else self.raw, **self.options)

    def run(self, sources: Sequence[str], target: str, show_progress: bool = False) -> Result:
        (source,) = sources
        options, streaming = self.checked(), is_stream(source)
        growing = streaming and options.live
        with open_output(
            target, self.force, self._inputs(sources), binary=not options.as_text, growing=growing
        ) as file:

            def write(packets: list[bytes]) -> None:
                file.write(b"".join(packets))
                file.flush()

            return self.encode(source, write, show_progress and not streaming)

    def encode(self, source: str, send: Send, show_progress: bool = False) -> Result:
        """Give `send` a recording's packets: live ones as they come, and others only once all has gone well."""
        live = self.checked().live
        if self.server is not None and not live:
            return self._upload(self.server, source, send)
        return self._stream(source, send, live, show_progress)

    def checked(self) -> EncodeOptions:
        return EncodeOptions(**{name: value for name, value in self.options.items() if name not in _FILE_OPTIONS})

    @contextmanager
    def _encoder(self, rate: int) -> Iterator["vocoder.Encoder | EncodeStream"]:
        if self.server is None:
            yield vocoder.Encoder(rate, **self.options)
        else:
            with connect(self.server) as client, client.encode_stream(rate, **self.options) as stream:
                yield stream

    def _stream(self, source: str, send: Send, live: bool, show_progress: bool) -> Result:
        held: list[bytes] = []
        frames = size = count = 0

        def release() -> None:
            nonlocal size, count
            size, count = size + sum(map(len, held)), count + len(held)
            send(held.copy())
            held.clear()

        with (
            open_audio(recording(source), raw=self.raw) as audio,
            progress("Encoding", audio.frames, show_progress and not live) as advance,
            self._encoder(audio.sample_rate) as encoder,
        ):
            for block in audio:
                held += encoder.push(block)
                frames += len(block)
                advance(len(block))
                if live and held:
                    release()
            held += encoder.flush()
        release()
        return self._result(frames / audio.sample_rate, size, count, encoder)

    def _upload(self, url: str, source: str, send: Send) -> Result:
        opened = recording(source)
        content = opened if isinstance(opened, str) else opened.read()
        with connect(url) as client:
            encoded = client.encode_with_report(content, **self.options, **given(raw=self.raw))
        packets = encoded.data.splitlines(keepends=True) if self.checked().as_text else vocoder.packets(encoded.data)
        send(packets)
        return self._result(encoded.seconds, len(encoded.data), len(packets), encoded)

    def _result(
        self, seconds: float, size: int, count: int, told: "vocoder.Encoder | EncodeStream | Encoded"
    ) -> Result:
        words = "" if self.options.get("transcript", "").strip() else told.words  # The sender knows a transcript's.
        return Result(
            seconds,
            size,
            count,
            confidence=told.confidence,
            doubts=told.doubts,
            advice=told.advice,
            words=words,
            effort=told.effort,
        )


def findings(result: Result) -> list[str]:
    """Return a line each for the words that the encoder went by and for what it probably got wrong, or a note's."""
    times = ", ".join(f"{start_s:.2f}-{end_s:.2f}" for start_s, end_s in result.doubts)
    own = [f"Words: {result.words}"] * bool(result.words) + [f"Probably misheard at {times} s."] * bool(times)
    return [*own, *result.note]


def remedies(results: Iterable[Result]) -> list[str]:
    """Return what would help with those findings, each thing once."""
    lines = [
        line for result in results for line in (_CORRECTING * bool(result.words), with_flags(result.advice)) if line
    ]
    return list(dict.fromkeys(lines))
