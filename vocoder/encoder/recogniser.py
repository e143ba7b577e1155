"""The first half of the encoder: from samples to spans of recognised speech."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from vocoder.arrays import Array, Frames, Indices, Samples
from vocoder.cancellation import check_cancelled
from vocoder.dsp.analysis import Features, log_power
from vocoder.dsp.windows import FILE_WINDOW, Window, Windows
from vocoder.encoder import segmentation
from vocoder.encoder.analysis import analyse_block
from vocoder.encoder.confidence import phone_posteriors
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.span_quantiser import least_bits
from vocoder.encoder.spikes import without_spikes
from vocoder.encoder.words.guide import WordGuide
from vocoder.hmm.labels import Labels
from vocoder.hmm.viterbi import ANYWHERE, search
from vocoder.message import MAX_SPAN_TICKS, PAUSE, SAMPLE_RATE, TICK_MS, TICK_SAMPLES, Span
from vocoder.model.model import Model
from vocoder.model.settings import CodecSettings
from vocoder.model.timeline import spoken

_SILENT_LOG_POWER = -9 * np.log(10)  # −90 dB of full scale: a frame under it is a pause
_SILENT_PENALTY = 50.0
_LAMBDA_FACTORS = (1.5, 2.5, 4.0, 8.0)  # by which the search's λ is raised for each alternative
_TIGHT_SHARE = 0.85  # a span whose phones need more of its bit rate than this gets cheaper alternatives
_HEADER_BITS = 80  # about what the packet around a span takes
_LEAST_PHONE_SHARE = 0.8  # of a span's phones, that an alternative must keep in number
_MOST_SILENCED_TICKS = 8  # in a row, that an alternative may turn into pause: one short phone


def keeps_speech(outline: Span, alternative: Span) -> bool:
    """Say whether an alternative is still the same speech: few phones fewer, and no syllable turned into pause."""
    if not alternative.phones:
        return False
    before, after = (sum(phone != PAUSE for phone in span.phones) for span in (outline, alternative))
    not_silenced = np.flatnonzero(~spoken(outline) | spoken(alternative))
    longest_silenced = np.diff(not_silenced, prepend=-1, append=outline.ticks).max() - 1
    return after >= round(_LEAST_PHONE_SHARE * before) and bool(longest_silenced <= _MOST_SILENCED_TICKS)


def _faint(features: Features, codec: CodecSettings) -> Array:
    return np.asarray(log_power(features.mcep, codec.analysis.alpha) < _SILENT_LOG_POWER)


def silence_faint_frames(scores: Frames, features: Features, codec: CodecSettings) -> None:
    """Score frames that are too faint for speech as pauses. The scorer normalises its input, so it cannot tell."""
    scores[_faint(features, codec)] = np.where(np.arange(scores.shape[1]) < codec.states, 0, -_SILENT_PENALTY)


class Recogniser:
    """Analyses and scores block by block. Once it is past a span's end it searches, cuts, and keeps the rest.

    A span has at most `longest` ticks. One whose phones hardly fit the bit rate `ceiling` comes with alternatives.
    `guide` biases the search toward words: by default, those of the English word model.
    """

    def __init__(
        self,
        model: Model,
        guide: WordGuide | None = None,
        longest: int = MAX_SPAN_TICKS,
        ceiling: float = inf,
    ) -> None:
        self._model, self._codec, self._scorer = model, model.codec, model.scorer()
        self.guide, self._frames_cut = guide or WordGuide(model), 0
        self._search, self._ceiling = model.encoder.search, ceiling
        self._longest, self._lag = longest, segmentation.lookahead(longest)
        self._windows = Windows(FILE_WINDOW, SAMPLE_RATE)
        self._features = Features.empty(self._codec.analysis.coefficients)
        self._scores = np.zeros((0, len(model.network.stay)), np.float32)
        self._token, self._samples = ANYWHERE, 0

    @property
    def trim(self) -> int:
        """The samples that complete the last tick."""
        return -self._samples % TICK_SAMPLES

    def push(self, samples: Samples) -> Iterator[RecognisedSpan]:
        """Take 16 kHz samples."""
        self._samples += len(samples)
        yield from self._advance(samples)

    def flush(self) -> Iterator[RecognisedSpan]:
        yield from self._advance(np.zeros(self.trim, np.float32))
        for window in self._windows.flush():
            self._score(window)
        self.guide.flush()
        while len(self._features):
            yield self._cut(ended=True)

    def _advance(self, samples: Samples) -> Iterator[RecognisedSpan]:
        for window in self._windows.push(samples):
            self._score(window)
            while self.guide.ready - self._frames_cut >= (self._longest + self._lag) * self._codec.frames_per_tick:
                yield self._cut(ended=False)

    def _score(self, window: Window) -> None:
        check_cancelled()
        samples = without_spikes(window.samples)
        features, frames = analyse_block(samples, window.block, self._codec)
        if (faint := _faint(features[frames], self._codec)).all():
            scores = np.zeros((len(features[frames]), self._scores.shape[1]), np.float32)
        else:
            ticks = slice(window.block.start // TICK_SAMPLES, window.block.stop // TICK_SAMPLES)
            scores = self._scorer.push(samples, ticks, features, frames)
        if faint.any():
            silence_faint_frames(scores, features[frames], self._codec)
        self.guide.push(samples[window.block], scores)
        self._features, self._scores = self._features + features[frames], np.concatenate([self._scores, scores])

    def _cut(self, ended: bool) -> RecognisedSpan:
        scale = self._codec.frames_per_tick
        held, scores = len(self._features) // scale, self._scores[: (self._longest + self._lag) * scale]
        biased = self.guide.biased(scores, self._frames_cut)
        path = self._path(biased, self._token)
        end = scale * segmentation.span_end(
            self._model.syntax, self._span(path), self._longest, self._lag, held if ended else None
        )
        recognised = self._span(path[:end])
        recognised = replace(
            recognised,
            last=ended and end == held * scale,
            posteriors=phone_posteriors(self._model, scores[:end]),
            word_risks=self.guide.word_risks(self._frames_cut, end),
            alternatives=tuple(self._alternatives(recognised, biased[:end])),
        )
        self._features, self._scores, self._token = self._features[end:], self._scores[end:], int(path[end - 1])
        self._frames_cut += end
        return recognised

    def _path(self, scores: Frames, after: int, factor: float = 1.0) -> Indices:
        """Return the best path, with the search's λ raised by `factor`."""
        settings = replace(self._search, bit_cost=self._search.bit_cost * factor, beam=self._search.beam * factor)
        return search(self._model.network, scores, settings, after)

    def _span(self, path: Indices) -> RecognisedSpan:
        """Return the span of a path through the first of the frames that are held."""
        states = self._codec.states
        labels = Labels.of_frames(self._model.network.phones[path // states], path % states, states)
        return RecognisedSpan.of_labels(labels, self._features[: len(path)], self._codec)

    def _alternatives(self, recognised: RecognisedSpan, scores: Frames) -> Iterator[RecognisedSpan]:
        """Search again at a higher λ, until the phones fit the bit rate with room to spare."""
        if not recognised.outline.phones or self._ceiling == inf:
            return
        allowed = _TIGHT_SHARE * self._ceiling * recognised.outline.ticks * TICK_MS / 1000
        allowed -= _HEADER_BITS
        bits = least_bits(self._model, recognised)
        for factor in _LAMBDA_FACTORS:
            if bits <= allowed:
                return
            alternative = self._span(self._path(scores, ANYWHERE, factor))
            if keeps_speech(recognised.outline, alternative.outline):
                bits = least_bits(self._model, alternative)
                yield alternative
