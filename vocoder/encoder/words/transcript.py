"""Words from the sender."""

import re
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array, Samples
from vocoder.encoder.words import following, languages
from vocoder.encoder.words.aligning import TextAligner
from vocoder.encoder.words.disagreements import listed
from vocoder.encoder.words.englishness import unknown_words
from vocoder.encoder.words.following import FrameScores, PhoneLoop, WordTracker
from vocoder.encoder.words.subtitles import without_cues
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.errors import LimitError, MissingDependencyError, TextError
from vocoder.model.model import Model

MOST_CHARACTERS = 100_000  # about two hours of speech
_MOST_WITH_CUES = 4 * MOST_CHARACTERS
_OPENING_CHARACTERS, _OPENING_S = 400, 5.0  # of the text and of the speech, by which the language is found
_MOST_WAITED_S = 60.0  # for that much speech
_FEW_UNKNOWN = 2  # words that the English dictionary lacks: so few are names or jargon, and tell no language
_FITS, _PARTLY_FITS = 0.8, 0.5  # shares of the speech that the words explain


class _Fit(NamedTuple):
    gain: float  # in log likelihood, over the free loop
    share: float


class TranscriptSource:
    """Buffers the first seconds of speech to choose the text's language, and then streams."""

    def __init__(self, model: Model, loop: PhoneLoop, text: str) -> None:
        text = without_cues(text) if len(text) <= _MOST_WITH_CUES else text
        if len(text) > MOST_CHARACTERS:
            raise LimitError(
                f"`transcript` has {len(text)} characters, and the limit is {MOST_CHARACTERS}. Send it in parts."
            )
        if not any(map(str.isalnum, text)):
            raise TextError("`transcript` holds no word or number. Give what was said, or leave it out.")
        self._model, self._loop, self._frame_s = model, loop, model.codec.analysis.shift_ms / 1000
        self._held: FrameScores | None = loop.nothing
        self._aligner: TextAligner | None = None
        self._unusable: str | None = None
        self.ready, self.words, self.bias = 0, text, following.TRANSCRIPT.bias

    def push(self, samples: Samples, heard: FrameScores) -> None:
        if self._held is None:
            self._follow(heard)
            return
        self._held += heard
        if self._held.spoken.sum() * self._frame_s >= _OPENING_S or len(self._held) * self._frame_s >= _MOST_WAITED_S:
            self._begin(self._held)

    def flush(self) -> None:
        if self._held is not None:
            self._begin(self._held)
        if self._aligner:
            self._aligner.flush()

    def allowed(self, first: int, count: int) -> Array | None:
        return self._aligner.allowed(first, count) if self._aligner else None

    def risks(self, first: int, count: int) -> Array | None:
        return self._aligner.risks(first, count) if self._aligner else None

    def timed_words(self) -> list[TimedWord]:
        if self._aligner and (words := self._aligner.words()):
            return words
        texts = re.findall(r"\s*\S+\s*", self.words)
        edges = np.linspace(0, self.ready * self._frame_s, len(texts) + 1).round(2).tolist()
        return [TimedWord(text, edges[i], edges[i + 1], supported=False) for i, text in enumerate(texts)]

    def warning(self) -> str | None:
        if not self._aligner:
            return self._unusable and f"The transcript was not used: the speech follows the sound. {self._unusable}"
        if not (places := self._aligner.departures() + self._aligner.disputes()):
            return None
        return (
            f"The transcript and the sound disagree: {listed(places)}. "
            "There the speech follows the sound, and not the text. Check the text, or listen to the result."
        )

    def _follow(self, heard: FrameScores) -> None:
        self.ready += len(heard)
        if self._aligner:
            self._aligner.push(heard)

    def _begin(self, heard: FrameScores) -> None:
        if not languages.has_english_phones(self._model.phones):
            self._unusable = "The model's phones are its own, and no dictionary gives them."
        elif language := self._language(heard):
            self._aligner = TextAligner(self._model, self._loop, language, self.words)
        self._held = None
        self._follow(heard)

    def _fit(self, language: str, heard: FrameScores) -> _Fit:
        script = languages.script_in(language, self.words[:_OPENING_CHARACTERS], self._model.phones)
        tracker = WordTracker(script.graph, self._loop, following.TRANSCRIPT, script.near)
        gain = tracker.push(heard).sum()
        free = tracker.allowed(tracker.path(), 0, len(heard)).all(axis=1)
        return _Fit(gain, (heard.spoken & ~free).sum() / max(heard.spoken.sum(), 1))

    def _language(self, heard: FrameScores) -> str | None:
        """Return the language in which the text fits the sound best, or note why there is none.

        Another language's rules take seconds to load, so the first that fits well is taken.
        """
        opening = self.words[:_OPENING_CHARACTERS]
        unknown = unknown_words(opening)
        few = len(unknown) <= _FEW_UNKNOWN and all(map(str.isascii, unknown))
        surely = languages.english_share(opening) >= languages.SURELY_ENGLISH
        fits = {"en": self._fit("en", heard)}
        if surely and fits["en"].share >= _FITS:
            return "en"
        try:
            likely = languages.likely_languages(opening)
            for language in (each for each in likely if each in languages.COVERED):
                fits[language] = fits.get(language) or self._fit(language, heard)
                if fits[language].share >= _FITS or (surely and language == "en"):
                    break
            covered = likely[0] in languages.COVERED
            self._unusable = f"Its language seems to be '{likely[0]}', for which there are no pronunciations."
        except MissingDependencyError as error:
            covered, self._unusable = False, str(error)
        best = max(fits, key=fits.__getitem__)
        if fits[best].share >= (_PARTLY_FITS if covered or few else _FITS):
            return best
        return "en" if surely or few else likely[0] if covered else None
