"""Biases the phone search toward words. Where the words do not fit the sound, it leaves the scores as they are."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from vocoder.arrays import Array, Frames, Samples
from vocoder.cancellation import check_cancelled
from vocoder.encoder.words.following import FrameScores, PhoneLoop
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.encoder.words.word_model import WordModelSource
from vocoder.model.model import Model
from vocoder.nets.transcription import Transcription


class Source(Protocol):
    """Where the words come from."""

    ready: int  # frames searched
    words: str
    bias: float

    def push(self, samples: Samples, heard: FrameScores) -> None: ...

    def flush(self) -> None: ...

    def allowed(self, first: int, count: int) -> Array | None:
        """Return (frame, phone): whether the words allow the phone, at each of some frames. None allows any."""

    def risks(self, first: int, count: int) -> Array | None:
        """Return the probability that the word at each of the frames last `allowed` is wrong. NaN is for no word."""

    def timed_words(self) -> list[TimedWord]: ...

    def warning(self) -> str | None: ...


@dataclass
class WordGuide:
    """For one pass through a recording. It takes every block of scores, and later biases those of each span.

    A copy made by `dataclasses.replace` is for another pass, and does not run the large recogniser again.
    """

    model: Model
    effort: str = "fast"
    transcript: str | None = None
    transcriptions: dict[int, Transcription] = field(default_factory=dict)  # by each window's first frame

    def __post_init__(self) -> None:
        self._loop, self._frames = PhoneLoop(self.model), 0
        self._sources = list(self._chosen_sources())
        self._source = next(iter(self._sources), None)  # whose words are reported

    def _chosen_sources(self) -> Iterator[Source]:
        """Yield the best first. A frame is guided by the first that has a word for it."""
        # The rules of reading are slow to import, and the word model needs none of them.
        if self.transcript and self.transcript.strip():
            from vocoder.encoder.words.transcript import TranscriptSource

            yield TranscriptSource(self.model, self._loop, self.transcript)
            return
        if self.effort == "best":
            from vocoder.encoder.words.transcribing import RecogniserSource

            yield RecogniserSource(self.model, self._loop, self.transcriptions)
        if self.model.HAS_NETS:
            yield WordModelSource(self.model, self._loop)

    @property
    def ready(self) -> int:
        """The frames, from the recording's start, that can be biased."""
        return min((source.ready for source in self._sources), default=self._frames)

    @property
    def words(self) -> str:
        """The transcript that was given or recognised."""
        return self._source.words if self._source else ""

    @property
    def timed_words(self) -> list[TimedWord]:
        """The same text, word by word. A word's time is known once its frames have been biased."""
        return self._source.timed_words() if self._source else []

    @property
    def warning(self) -> str | None:
        """After `flush`: where a transcript disagrees with the sound, or why it could not be used."""
        return self._source.warning() if self._source else None

    def push(self, samples: Samples, scores: Frames) -> None:
        """Take a block's 16 kHz samples and its (frame, column) scores."""
        check_cancelled()
        self._frames += len(scores)
        if self._sources:
            heard = self._loop.push(scores)
            for source in self._sources:
                source.push(samples, heard)

    def flush(self) -> None:
        for source in self._sources:
            source.flush()

    def biased(self, scores: Frames, first_frame: int) -> Frames:
        """Return scores in which every phone but the words' is less likely. `first_frame` never goes back."""
        costs = np.zeros((len(scores), len(self.model.phones)), np.float32)
        for source in self._sources:
            if (allowed := source.allowed(first_frame, len(scores))) is not None:
                unguided = ~costs.any(axis=1)
                costs[unguided] = source.bias * self._loop.scale * ~allowed[unguided]
        return np.asarray(scores - costs.take(self._loop.phone_of_column, axis=1)) if costs.any() else scores

    def word_risks(self, first_frame: int, count: int) -> Array | None:
        """Return, for each tick of some frames that were just biased, the probability that its word is wrong."""
        risks = self._source.risks(first_frame, count) if self._source else None
        return None if risks is None else risks[:: self.model.codec.frames_per_tick]
