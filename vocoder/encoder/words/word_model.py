"""Words without a text: a search of the English word model, and of another language's if the phones suggest it."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from vocoder.arrays import Array, Samples
from vocoder.encoder.language_odds import LanguageOdds
from vocoder.encoder.words.following import WORD_MODEL, FrameScores, PhoneLoop, WordTracker
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.encoder.words.word_model_file import SHIPPED, word_graph
from vocoder.hmm.word_graph import WordGraph
from vocoder.model.model import Model

_MEMORY = 0.997  # from frame to frame: a short span is judged with the last 3 s or so
# For each spoken frame, since these models include word pieces, which fit any language a little.
_LEAST_FOREIGN_GAIN = 0.04


class _Search:
    """One language's words, from the stream's frame `start` to its frame `stop`."""

    def __init__(self, graph: WordGraph, loop: PhoneLoop, least_gain: float, start: int) -> None:
        self.tracker, self._least_gain = WordTracker(graph, loop, WORD_MODEL), least_gain
        self._start = self._first = self.stop = start
        self._gains = np.zeros(0)  # of log likelihood over unconstrained phones, at each frame from the first
        self._earlier_gain = 0.0  # of the frames before the first, each weighted by how recent it is

    def push(self, heard: FrameScores) -> None:
        gains = self.tracker.push(heard) + (WORD_MODEL.free_cost - self._least_gain) * heard.spoken
        self._gains, self.stop = np.concatenate([self._gains, gains]), self.stop + len(heard)

    def guidance(self, first: int, count: int) -> tuple[float, Array]:
        """Return what the words gain on some frames and just before, and (frame, phone): the phones that they allow."""
        passed, self._gains = np.split(self._gains, [max(first - self._first, 0)])
        self._earlier_gain = float(_MEMORY ** np.arange(len(passed), -1, -1) @ np.append(self._earlier_gain, passed))
        self._first += len(passed)
        gains = self._gains[: max(first + count - self._first, 0)]
        allowed = self.tracker.allowed(self.tracker.path(self._first - self._start), first - self._start, count)
        allowed[: max(self._start - first, 0)] = True
        return float(_MEMORY ** len(gains) * self._earlier_gain + gains.sum()), allowed


class WordModelSource:
    """Where no language's words score better than unconstrained phones, the speech is left unguided."""

    def __init__(self, model: Model, loop: PhoneLoop) -> None:
        self._model, self._loop, self._odds = model, loop, LanguageOdds.at_start(model.syntax)
        self.ready, self.words, self.bias = 0, "", WORD_MODEL.bias
        self._searches: list[_Search] = []  # that still have frames to guide
        self._running: dict[str, _Search] = {}  # by language

    def push(self, samples: Samples, heard: FrameScores) -> None:
        wanted = ["en"]
        if languages := self._model.codec.languages:
            self._odds = self._odds.after([phone for phone, _ in groupby(heard.phones.tolist())])
            wanted.append(languages[self._odds.best].name)
        self._running = {tag: search for tag, search in self._running.items() if tag in wanted}
        for tag in wanted:
            if tag not in self._running and tag in SHIPPED and (graph := word_graph(self._model.phones, SHIPPED[tag])):
                self._running[tag] = _Search(graph, self._loop, _LEAST_FOREIGN_GAIN * (tag != "en"), self.ready)
                self._searches.append(self._running[tag])
        for search in self._running.values():
            search.push(heard)
        self.ready += len(heard)

    def flush(self) -> None:
        for search in self._running.values():
            search.tracker.flush()

    def allowed(self, first: int, count: int) -> Array | None:
        self._searches = [search for search in self._searches if search.stop > first or search.stop == self.ready]
        result = np.ones((count, len(self._model.phones)), bool)
        for gain, allowed in sorted((search.guidance(first, count) for search in self._searches), key=itemgetter(0)):
            if gain >= 0:
                result = np.where(allowed.all(axis=1, keepdims=True), result, allowed)
        return result

    def risks(self, first: int, count: int) -> Array | None:
        return None

    def timed_words(self) -> list[TimedWord]:
        return []

    def warning(self) -> str | None:
        return None
