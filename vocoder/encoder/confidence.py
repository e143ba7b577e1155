"""Estimates how much of a message will be heard right, from the recogniser's scores.

A tick's risk is P(its phone is wrong) × (1 − P(transfer vectors correct it)). The confidence is 1 less the mean risk.
Decoding the message to check it predicts wrong phones little better, so that is not done.
"""

from dataclasses import dataclass, field

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.encoder.calibration import calibration_of
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.message import PAUSE, TICK_MS, Span
from vocoder.model.model import Model
from vocoder.options import EncodeOptions

_PHONE_TICKS, _WORD_TICKS = 9, 41  # the windows over which signals are averaged
_DOUBT_TICKS = 21  # the window over which risk is averaged, to find doubts: about a syllable
_USUAL_WORD_TICKS, _SHORT_WORD_TICKS = 35, 20  # see `_doubtful_words`
_WORTHWHILE_MENDING = 0.15  # a higher rate is advised if it would correct this much more of the wrong phones
_NOISY_NEPERS = 1.2  # 10 dB: speech whose c0 is less than this above that of its pauses counts as noisy
_VERY_HIGH_HZ = 420  # a median pitch whose harmonics lie too far apart to outline a vowel
_LEAST_PAUSE_TICKS = 20  # from which the noise can be judged
_FLOAT16_STEP = 2.0**-24
_LEAST_LOG = -60  # of a likelihood: far under that step, and above the denormal floats, which are slow


def phone_posteriors(model: Model, scores: Frames) -> Array:
    """Return (tick, phone) probabilities, from the (frame, column) log likelihoods of whole ticks."""
    relative = scores - scores.max(axis=1, keepdims=True)
    relative *= calibration_of(model).score_scale
    likelihoods = np.exp(np.maximum(relative, _LEAST_LOG, out=relative), out=relative) @ model.network.column_phones
    ticks = likelihoods.reshape(-1, model.codec.frames_per_tick, len(model.phones)).sum(axis=1)
    # Most are too small for float16, and numpy converts those ten times faster once they are on its grid.
    return np.asarray(np.rint(ticks / ticks.sum(axis=1, keepdims=True) / _FLOAT16_STEP) * _FLOAT16_STEP, np.float16)


def tick_phones(span: Span) -> Array:
    return np.repeat(span.phones, span.durations) if span.phones else np.full(span.ticks, PAUSE)


def _averaged(values: Array, speech: Array, width: int) -> Array:
    """Return the mean over the ticks of speech in a window around each tick."""
    sums, counts = (np.convolve(np.pad(x, width // 2), np.ones(width), "valid") for x in (values * speech, speech))
    return np.asarray(sums / np.maximum(counts, 1))


def _is_speech(posteriors: Array, sent: Span) -> Array:
    """A tick that was sent as pause is speech too if the scorer thinks so: a word may have been missed."""
    return np.asarray((tick_phones(sent) != PAUSE) | (posteriors[:, PAUSE] < 0.5))


def signals(posteriors: Array, sent: Span) -> Array:
    """Return (tick, 3): a one, the sent phone's posterior, and the posteriors' entropy."""
    posteriors, phones, speech = posteriors.astype(np.float32), tick_phones(sent), _is_speech(posteriors, sent)
    of_sent = _averaged(posteriors[np.arange(sent.ticks), phones], speech, _PHONE_TICKS)
    entropy = _averaged(-(posteriors * np.log(posteriors + 1e-6)).sum(axis=1), speech, _WORD_TICKS)
    return np.column_stack([np.ones(sent.ticks), of_sent, entropy])


def wrong_probabilities(model: Model, recognised: RecognisedSpan, sent: Span) -> Array:
    """Return the probability that each tick's phone is wrong: its word's where a text guided it, else by the sound."""
    assert recognised.posteriors is not None
    by_sound = 1 / (1 + np.exp(-signals(recognised.posteriors, sent) @ calibration_of(model).weights))
    return np.where(_in_words(recognised), _word_risks(recognised), by_sound)


def _word_risks(recognised: RecognisedSpan) -> Array:
    return np.full(recognised.outline.ticks, np.nan) if recognised.word_risks is None else recognised.word_risks


def _in_words(recognised: RecognisedSpan) -> Array:
    return np.asarray(~np.isnan(_word_risks(recognised)))


def rate_doublings(model: Model, quality: int) -> float:
    """Return log₂ of a quality's rate over that of the lowest, which has no transfer vectors to mend a phone with."""
    rates = np.maximum(model.encoder_arrays["rates"], 1e-3)
    return float(np.log2(rates[quality] / rates[0]))


def _doubtful_words(risks: Array, doubtful_risk: float) -> Array:
    """Return which ticks lie in a word that is worth checking.

    Checking takes the sender's time, so what counts is risk for each second: `doubtful_risk` holds for a word of the
    usual length. A word that is as likely wrong as right is always doubted.
    """
    lengths = np.diff(np.flatnonzero(np.diff(risks, prepend=np.inf, append=np.inf)))
    ticks = np.maximum(np.repeat(lengths, lengths), _SHORT_WORD_TICKS)
    return np.asarray((risks >= 0.5) | (risks * _USUAL_WORD_TICKS / ticks > doubtful_risk))


@dataclass
class _Stretches:
    """Gathers doubted ticks into stretches."""

    gap: int  # stretches this near are one
    shortest: int
    margin: int  # added to each end
    found: list[tuple[int, int]] = field(default_factory=list)

    def add(self, doubted: Array, start: int) -> None:
        edges = start + np.flatnonzero(np.diff(doubted, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2).tolist():
            self.join(first, end)

    def join(self, first: int, end: int) -> None:
        if self.found and first - self.found[-1][1] <= self.gap:
            first, before = self.found.pop()
            end = max(end, before)
        self.found.append((first, end))

    def widened(self) -> list[tuple[int, int]]:
        return [(first - self.margin, end + self.margin) for first, end in self.found if end - first >= self.shortest]


class Assessment:
    """Follows one message, span by span, and keeps only sums and the doubts."""

    def __init__(self, model: Model) -> None:
        self._model, self._calibration = model, calibration_of(model)
        self.spoken_ticks = 0  # that were sent as phones
        self._ticks = self._speech_ticks = 0
        self._risk = self._mended = 0.0  # summed over the ticks of speech
        self._c0_sums, self._c0_counts = np.zeros(2), np.zeros(2)  # of pauses, and of speech
        self._pitch_counts = np.zeros(2)  # of voiced frames under _VERY_HIGH_HZ, and over it
        # Doubted words have exact edges, so they need smaller margins than other doubted speech.
        self._unclear, self._words = _Stretches(gap=25, shortest=10, margin=5), _Stretches(gap=10, shortest=0, margin=2)

    def add(self, recognised: RecognisedSpan, sent: Span) -> None:
        """Take the next span, as it was recognised and as it was sent."""
        start, self._ticks = self._ticks, self._ticks + sent.ticks
        self.spoken_ticks += recognised.spoken_ticks
        if recognised.posteriors is None:
            return
        speech, in_words = _is_speech(recognised.posteriors, sent), _in_words(recognised)
        mended = self._mended_share(sent.quality)
        # Less correction is assumed where the recogniser was unsure, and none in a pause, which has no transfer
        # vectors.
        clarity, not_pause = recognised.posteriors.max(axis=1), 1 - recognised.posteriors[:, PAUSE]
        wrong = wrong_probabilities(self._model, recognised, sent)
        risk = np.where((tick_phones(sent) == PAUSE) & ~in_words, not_pause, wrong * (1 - mended * clarity))
        self._speech_ticks += int(speech.sum())
        self._risk += float(risk[speech].sum())
        self._mended += mended * int(speech.sum())
        self._c0_sums += np.bincount(speech, recognised.features.mcep[:: self._model.codec.frames_per_tick, 0], 2)
        self._c0_counts += np.bincount(speech, minlength=2)
        f0_hz = recognised.features.f0_hz
        self._pitch_counts += np.bincount(f0_hz[f0_hz > 0] > _VERY_HIGH_HZ, minlength=2)
        unclear = _averaged(np.where(in_words, 0, risk), speech, _DOUBT_TICKS) > self._calibration.doubtful_risk
        self._unclear.add(speech & unclear & ~in_words, start)
        self._words.add(speech & _doubtful_words(_word_risks(recognised), self._calibration.doubtful_word_risk), start)

    @property
    def confidence(self) -> float:
        return 1 - self._risk / self._speech_ticks if self.spoken_ticks and self._speech_ticks else 0.0

    @property
    def is_low(self) -> bool:
        return bool(self.spoken_ticks) and self.confidence < self._calibration.low_confidence

    @property
    def doubts(self) -> list[tuple[float, float]]:
        """The start and the end of each, in seconds."""
        both = _Stretches(gap=0, shortest=0, margin=0)
        for first, end in sorted(self._unclear.widened() + self._words.widened()):
            both.join(max(first, 0), min(end, self._ticks))
        return [(first * TICK_MS / 1000, end * TICK_MS / 1000) for first, end in both.found]

    def advice(self, options: EncodeOptions) -> str:
        """Return what would help with the doubts, the surest remedy first."""
        if not self.doubts:
            return ""
        pause_c0, speech_c0 = self._c0_sums / np.maximum(self._c0_counts, 1)
        noisy = self._c0_counts[0] >= _LEAST_PAUSE_TICKS and speech_c0 - pause_c0 < _NOISY_NEPERS
        more_mended = self._mended_share(-1) - self._mended / self._speech_ticks
        remedies = {
            "say it in a lower voice, since this one is very high": self._pitch_counts.argmax(),
            "give the words as `transcript`": not options.live and not options.transcript,
            "check those words of the transcript": bool(options.transcript),
            "record again nearer the microphone, or further from the noise": noisy,
            "say those words again, slowly and clearly": not noisy,
            f"raise `{'max_bytes' if options.max_bytes else 'bitrate'}`": more_mended > _WORTHWHILE_MENDING,
        }
        return f"To be surer, {'; or '.join(remedy for remedy, helps in remedies.items() if helps)}."

    def _mended_share(self, quality: int) -> float:
        return min(self._calibration.mended_per_doubling * rate_doublings(self._model, quality), 1.0)
