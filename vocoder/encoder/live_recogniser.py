"""Recognition for live packets that stand alone: one pass of the scorer for each span, on cached keys and values."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vocoder.arrays import Frames, Indices, Samples
from vocoder.cancellation import check_cancelled
from vocoder.dsp.analysis import Features, analyse
from vocoder.encoder.confidence import phone_posteriors
from vocoder.encoder.language_odds import LanguageOdds
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.recogniser import silence_faint_frames
from vocoder.encoder.spikes import without_spikes
from vocoder.encoder.words.guide import WordGuide
from vocoder.hmm.labels import Labels
from vocoder.hmm.viterbi import ANYWHERE, search
from vocoder.message import PAUSE, TICK_SAMPLES
from vocoder.model.hybrid.model import HybridModel
from vocoder.nets.logmel import band_levels, below_peak
from vocoder.payload.live import USUAL_TICKS

AHEAD_TICKS = 14  # of look-ahead beyond the longest span
_BEHIND_TICKS = 12  # that the pitch tracker sees before a span
_PAST_TICKS = 200  # before those, in which hum and rumble are measured
_CUT_RANGE_TICKS = USUAL_TICKS[-1] - USUAL_TICKS[0]  # within which a boundary between phones is sought
_PEAK_SPANS = 12  # the level is set by the loudest of this many, about as a file's window sets it
_PAUSE_TICKS, _PAUSE_POWER = 22, 10**-3.0  # a pause is this long, and this far under the preceding speech's power
_LEAST_EARLY_TICKS = 30  # the shortest span that a pause may end early


class LiveRecogniser:
    """Every decision is taken at an even tick of the stream, so chunk size never changes a span."""

    def __init__(self, model: HybridModel, guide: WordGuide, longest: int) -> None:
        self._model, self.guide, self._longest = model, guide, longest
        self._scorer = model.scorer()
        self._stream = self._scorer.net.stream()
        self._samples = np.zeros(_BEHIND_TICKS * TICK_SAMPLES, np.float32)  # from just before the next span
        self._past = self._samples[:0]
        self._taken = self._cut_ticks = self._guided_ticks = self._checked_ticks = 0
        self._peaks: deque[float] = deque(maxlen=_PEAK_SPANS)
        self._languages = LanguageOdds.at_start(model.syntax)
        self._position = ANYWHERE  # the state, within its phone, in which the last span ended
        self._powers = np.zeros(0)  # of the held ticks that have been checked for a pause

    @property
    def trim(self) -> int:
        """The samples that complete the last tick."""
        return -self._taken % TICK_SAMPLES

    def push(self, samples: Samples) -> Iterator[RecognisedSpan]:
        self._samples, self._taken = np.concatenate([self._samples, samples]), self._taken + len(samples)
        while heard := self._ticks_to_recognise():
            yield self._cut(heard, min(self._longest, heard - AHEAD_TICKS))

    def flush(self) -> Iterator[RecognisedSpan]:
        self._samples = np.pad(self._samples, (0, self.trim))
        if (held := self._held_ticks) > self._longest:
            yield self._cut(held, self._longest)
        yield replace(self._cut(self._held_ticks, None), last=True)

    @property
    def _held_ticks(self) -> int:
        return len(self._samples) // TICK_SAMPLES - _BEHIND_TICKS

    def _ticks_to_recognise(self) -> int:
        """Return how many of the held ticks to recognise now, or 0: a whole span's, or fewer after speech."""
        most = self._longest + AHEAD_TICKS
        first, stop = max(self._checked_ticks + 2, _LEAST_EARLY_TICKS), min(self._held_ticks, most) + 1
        if first >= stop:
            return 0
        new = self._samples[_BEHIND_TICKS * TICK_SAMPLES :][
            len(self._powers) * TICK_SAMPLES : (stop - 1) * TICK_SAMPLES
        ]
        powers = self._powers = np.append(self._powers, new.reshape(-1, TICK_SAMPLES).astype(np.float64).var(axis=1))
        for ticks in range(first, stop, 2):
            self._checked_ticks, quiet = ticks, ticks - _PAUSE_TICKS
            if ticks == most or powers[quiet:ticks].max() < _PAUSE_POWER * powers[:quiet].max():
                return ticks
        return 0

    def _cut(self, heard: int, latest: int | None) -> RecognisedSpan:
        """Recognise `heard` ticks, and return a span of at most `latest` of them; with None, of all."""
        check_cancelled()
        model, behind = self._model, _BEHIND_TICKS * TICK_SAMPLES
        samples = without_spikes(self._samples[: behind + heard * TICK_SAMPLES])
        features = analyse(np.concatenate([self._past, samples]), model.codec.analysis, len(self._past))[_BEHIND_TICKS:]
        levels = band_levels(samples[behind - 2 * TICK_SAMPLES :])[2:]
        self._peaks.append(float(levels.max()))
        scores = self._scorer.scores(self._stream.push(below_peak(levels, max(self._peaks))))[:heard]
        silence_faint_frames(scores, features, model.codec)
        guided = self._guided_ticks - self._cut_ticks
        if heard > guided:
            self.guide.push(samples[behind + guided * TICK_SAMPLES :], scores[guided:])
            self._guided_ticks = self._cut_ticks + heard
        path = self._path(self.guide.biased(scores, self._cut_ticks))
        end, boundary = (heard, heard) if latest is None else self._end(path, latest)
        self._languages = self._languages.after(self._phones(path[:boundary]))
        recognised = self._span(path[:end], features[:end], scores[:end])
        self._stream.keep(end)
        self._past = np.concatenate([self._past, samples[: end * TICK_SAMPLES]])[-_PAST_TICKS * TICK_SAMPLES :]
        self._samples, self._position = (
            self._samples[end * TICK_SAMPLES :],
            int(path[boundary - 1]) % model.codec.states,
        )
        self._cut_ticks, self._checked_ticks, self._powers = self._cut_ticks + end, 0, self._powers[end:]
        return recognised

    def _path(self, scores: Frames) -> Indices:
        """Search on in the likeliest language so far, and again if what is found makes another likelier."""
        model, languages = self._model, self._languages
        if self._position == ANYWHERE:
            return search(model.network, scores, model.encoder.search)
        tokens = languages.states * model.codec.states + self._position
        path = search(model.network, scores, model.encoder.search, tokens[languages.best])
        best = languages.after(self._phones(path)).best
        return path if best == languages.best else search(model.network, scores, model.encoder.search, tokens[best])

    def _phones(self, path: Indices) -> list[int]:
        """Return the phones that begin within a path."""
        nodes, positions = np.divmod(path, self._model.codec.states)
        before = self._model.codec.states if self._position == ANYWHERE else self._position
        return list(self._model.network.phones[nodes[np.diff(positions, prepend=before) < 0]])

    def _end(self, path: Indices, latest: int) -> tuple[int, int]:
        """Return the even tick at which the span ends, and the phone's end that it stands for, a tick later at most."""
        states = self._model.codec.states
        if self._model.network.phones[path[latest] // states] == PAUSE:
            return latest, latest
        onsets = 1 + np.flatnonzero(np.diff(path % states) < 0)
        near = onsets[(onsets >= max(latest - _CUT_RANGE_TICKS, 2)) & (onsets <= latest + 1)]
        return (int(near[-1]) // 2 * 2, int(near[-1])) if len(near) else (latest, latest)

    def _span(self, path: Indices, features: Features, scores: Frames) -> RecognisedSpan:
        model, states = self._model, self._model.codec.states
        path = path.copy()
        # What is left of the last span's phone is not worth a symbol of its own.
        if len(onsets := 1 + np.flatnonzero(np.diff(path % states) < 0)) and onsets[0] < states:
            path[: onsets[0]] = path[onsets[0]]
        labels = Labels.of_frames(model.network.phones[path // states], path % states, states)
        recognised = RecognisedSpan.of_labels(labels, features, model.codec)
        return replace(recognised, posteriors=phone_posteriors(model, scores), language=self._languages.best)
