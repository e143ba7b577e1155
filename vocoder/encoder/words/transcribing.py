"""Words from a large pretrained recogniser, which hears the speech in windows that end in pauses."""

from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from vocoder.arrays import Array, Samples
from vocoder.cancellation import check_cancelled
from vocoder.encoder.words import following, languages
from vocoder.encoder.words.aligning import TextAligner
from vocoder.encoder.words.disagreements import Place, listed
from vocoder.encoder.words.following import FrameScores, PhoneLoop
from vocoder.encoder.words.passages import Passage, boundary, passages, transcribed
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.errors import MissingDependencyError
from vocoder.message import SAMPLE_RATE
from vocoder.model.model import Model
from vocoder.nets.large import large_recogniser
from vocoder.nets.transcription import LONGEST_S, Transcription

_SHORTEST_WINDOW_S = 16
_PAUSE_S = 0.6  # a window ends in the middle of the stretch of this length that has least speech
_HOPELESS_CERTAINTY = 0.5  # below this mean word probability, even English that fits the sound is rejected
_LEAST_SPEECH_S = 0.1  # given less, a recogniser invents words


def window_end(spoken: Array, frame_s: float) -> int:
    """Return the frame at which a window ends: of the quietest places, the latest."""
    first, width = round(_SHORTEST_WINDOW_S / frame_s), round(_PAUSE_S / frame_s)
    speech = np.convolve(spoken[first : round(LONGEST_S / frame_s)], np.hanning(width), "valid")
    return first + len(speech) - 1 - int(speech[::-1].argmin()) + width // 2


class RecogniserSource:
    def __init__(self, model: Model, loop: PhoneLoop, transcriptions: dict[int, Transcription]) -> None:
        self._transcriptions = transcriptions
        self._recognise, self._loop, self._model = large_recogniser(), loop, model
        self._frame_s = model.codec.analysis.shift_ms / 1000
        self._samples, self._heard = np.zeros(0, np.float32), loop.nothing
        self._allowed = np.zeros((0, len(model.phones)), bool)  # of the frames before `ready`
        self._risks = np.zeros(0, np.float32)  # of the same frames
        self._words: list[TimedWord] = []
        self._disputes: list[Place] = []
        self._lacking: str | None = None  # why some passage could not be pronounced
        self.ready, self.words, self.bias = 0, "", following.RECOGNISER.bias

    def push(self, samples: Samples, heard: FrameScores) -> None:
        self._samples, self._heard = np.concatenate([self._samples, samples]), self._heard + heard
        while len(self._heard) * self._frame_s > LONGEST_S:
            self._transcribe(window_end(self._heard.spoken, self._frame_s))

    def flush(self) -> None:
        self._transcribe(len(self._heard))

    def allowed(self, first: int, count: int) -> Array | None:
        sent = len(self._allowed) - (self.ready - first)
        self._allowed, self._risks = self._allowed[sent:], self._risks[sent:]
        return self._allowed[:count]

    def risks(self, first: int, count: int) -> Array | None:
        return self._risks[:count]

    def timed_words(self) -> list[TimedWord]:
        return list(self._words)

    def warning(self) -> str | None:
        notices = [f"Some of the recogniser's words were not used. {self._lacking}"] if self._lacking else []
        if self._disputes:
            notices.append(
                f"The recogniser and the sound disagree: {listed(self._disputes)}. "
                "The recogniser's words were sent. Check them, and give the right ones as `transcript`."
            )
        return " ".join(notices) or None

    def _transcribe(self, frames: int) -> None:
        check_cancelled()
        cut, heard = round(frames * self._frame_s * SAMPLE_RATE), self._heard[:frames]
        found: list[Passage] = []
        if heard.spoken.sum() * self._frame_s >= _LEAST_SPEECH_S:
            if self.ready not in self._transcriptions:
                said = transcribed(self._recognise, self._samples[:cut], heard.spoken, self._frame_s)
                self._transcriptions[self.ready] = said
            found += passages(self._transcriptions[self.ready])
        cuts = sorted(boundary(*pair, heard.spoken, self._frame_s) for pair in pairwise(found))
        for passage, (first, stop) in zip_longest(found, pairwise([0, *cuts, frames])):
            self._follow(passage, heard[first:stop])
        self._samples, self._heard = self._samples[cut:], self._heard[frames:]

    def _follow(self, passage: Passage | None, heard: FrameScores) -> None:
        """Advance by some frames. They are guided, and their words reported, only if the words are accepted."""
        frames = len(heard)
        allowed, risks = np.ones((frames, len(self._model.phones)), bool), np.full(frames, np.nan, np.float32)
        if passage and frames and (aligner := self._aligned(passage, heard)):
            allowed = aligner.allowed(0, frames)
            if not allowed[heard.spoken].all():  # else no word of it guided anything
                risks = aligner.risks(0, frames)
                self._report(aligner)
        self._allowed, self._risks = np.concatenate([self._allowed, allowed]), np.concatenate([self._risks, risks])
        self.ready += frames

    def _aligned(self, passage: Passage, heard: FrameScores) -> TextAligner | None:
        """Align a passage in the language that fits the sound best.

        A passage of low certainty is accepted only if it is English and scores better than unconstrained phones, as
        noisy speech or a name does. That test fails in other languages, where invented words can spell any sound.
        """
        hopeless = not passage.certain and passage.said.certainty < _HOPELESS_CERTAINTY
        if hopeless or not languages.has_english_phones(self._model.phones):
            return None
        try:
            aligners = [
                TextAligner(self._model, self._loop, language, passage.said.text, passage.said.certainties)
                for language in passage.languages
                if language in (languages.COVERED if passage.certain else ["en"])
            ]
            for aligner in aligners:
                aligner.push(heard)
                aligner.flush()
        except MissingDependencyError as error:  # the speech is still sent, as effort fast would send it
            self._lacking = str(error)
            return None
        believed = [aligner for aligner in aligners if passage.certain or aligner.gain > 0]
        return max(believed, key=lambda aligner: aligner.gain, default=None)

    def _report(self, aligner: TextAligner) -> None:
        if self._words:
            self._words[-1] = replace(self._words[-1], text=f"{self._words[-1].text} ")
        self._words += aligner.words(self.ready * self._frame_s)
        self._disputes += aligner.disputes(self.ready * self._frame_s)
        self.words = "".join(word.text for word in self._words)
