"""Where one span ends and the next begins: at a change of level, speaker or language, or else where it is quiet."""

import numpy as np

from vocoder.arrays import Array
from vocoder.dsp.median import median
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.message import PAUSE, Span
from vocoder.model.timeline import spoken
from vocoder.payload.syntax import Syntax

# The range in which a cut is sought, as shares of the longest span. A wider one finds more pauses, and costs headers.
_EARLIEST_SHARE = 0.6
_NARROWEST_SHARE = 0.9  # where the range begins at the latest, when an early cut would cost one more span
_LOOKAHEAD_SHARE = 0.2  # searched beyond the longest span, so that the last span is never very short
_SETTLING_SHARE, _MOST_SETTLING_TICKS = 0.125, 20  # and then a phone or two, in which the best path settles

# A cut's merit is its place as a share of the longest span, plus a bonus in the same unit. They are set by
# reasoning: any pause outranks a boundary within speech at the same place, and a long one outranks the whole range.
_PAUSE_BONUS = 0.3
_LONG_PAUSE_BONUS, _LONG_PAUSE_TICKS = 0.2, 40  # added in proportion to a pause's length, up to this one
_QUIET_BONUS, _QUIET_NEPERS = 0.25, 4.0  # added in proportion to c0's depth under the peak, up to this (35 dB)
_LEAD_IN_TICKS = 10  # of a pause that go to the next span, so that its first phone has a context

# A change of speaker scores (spectral distance + pitch distance) / (what one speaker's two sides would have).
_CHANGE_SCORE = 0.6  # passed within 3 in 100 training recordings, and at 9 in 10 joins of two speakers
_LEAST_VOICE_TICKS = 150  # of speech on each side
_LEAST_VOICED_TICKS = 20  # on each side, for its median pitch to count
_OCTAVE_DISTANCE = 0.15  # the spectral distance that pitches an octave apart count for
_SAME_SPEAKER_DISTANCE = 0.06  # that remains between long passages
_WORDS_DISTANCE_TICKS = 15  # divided by a side's ticks: the distance that its words alone add

# A span has one loudness, so speech far below it would be decoded as a whisper.
_LEVEL_CHANGE_NEPERS = 2.2  # 19 dB, between the peaks of c0 on the two sides of a cut
_LEVEL_TICKS = 60  # voiced ones, over which each side's peak is taken

_LANGUAGE_CHANGE_BITS = 40  # that a second language must save: about what one more span's fields take


def lookahead(longest: int) -> int:
    """Return the ticks beyond the longest span that are searched before it is cut."""
    return int(_LOOKAHEAD_SHARE * longest) + min(int(_SETTLING_SHARE * longest), _MOST_SETTLING_TICKS)


def span_end(syntax: Syntax, ahead: RecognisedSpan, longest: int, lag: int, left: int | None) -> int:
    """Return the tick of `ahead` at which the next span ends. `left` is what remains of a recording that has ended."""
    latest = longest if left is None else min(longest, left - lag)
    if (
        change := level_change(ahead, latest)
        or speaker_change(ahead, latest)
        or language_change(syntax, ahead.outline, latest)
    ):
        return change
    if left is not None and left <= longest:
        return left
    earliest = int(_EARLIEST_SHARE * latest)
    if left is not None:  # no more spans than are needed
        earliest = max(earliest, min(int(_NARROWEST_SHARE * latest), (left - 1) % longest + 1))
    return best_boundary(ahead, earliest, latest)


def best_boundary(recognised: RecognisedSpan, earliest: int, latest: int) -> int:
    """Return the tick in the range at which a cut does least harm. Later is better, and a long pause is best."""
    span, c0 = recognised.outline, recognised.features.mcep[:, 0]
    scale, loudest = len(c0) // span.ticks, c0.max()
    cuts = [(-np.inf, latest)]
    for phone, start, duration in zip(span.phones, span.starts, span.durations, strict=True):
        if phone == PAUSE and start <= latest and start + duration >= earliest:
            tick = min(max(start + duration - min(duration // 2, _LEAD_IN_TICKS), earliest), latest)
            bonus = _PAUSE_BONUS + _LONG_PAUSE_BONUS * min(duration / _LONG_PAUSE_TICKS, 1)
            cuts.append((tick / latest + bonus, tick))
        elif earliest <= start <= latest:
            bonus = _QUIET_BONUS * min((loudest - c0[start * scale]) / _QUIET_NEPERS, 1)
            cuts.append((start / latest + bonus, start))
    return max(cuts)[1]


def level_change(recognised: RecognisedSpan, latest: int) -> int | None:
    """Return the first place where the speech becomes much louder or quieter, and stays so."""
    span, features = recognised.outline, recognised.features
    if not span.phones:
        return None
    scale = len(features) // span.ticks
    voiced = np.flatnonzero(spoken(span) & (features.f0_hz[::scale] > 0))
    c0 = features.mcep[voiced * scale, 0]
    cuts: list[tuple[bool, float, int, int]] = []  # in a pause, the step, the tick, and the voiced ticks before it
    for phone, start, duration in zip(span.phones, span.starts, span.durations, strict=True):
        at = int(np.searchsorted(voiced, start))
        if _LEAST_VOICED_TICKS <= at <= len(voiced) - _LEAST_VOICED_TICKS and start + duration // 2 <= latest:
            step = abs(c0[max(at - _LEVEL_TICKS, 0) : at].max() - c0[at : at + _LEVEL_TICKS].max())
            if step > _LEVEL_CHANGE_NEPERS and (not cuts or at < cuts[0][-1] + _LEVEL_TICKS):
                cuts.append((phone == PAUSE, step, start + duration // 2 * (phone == PAUSE), at))
    return max(cuts)[2] if cuts else None


def change_scores(recognised: RecognisedSpan) -> tuple[Array, Array]:
    """Return the middle of each pause with enough speech on both sides, and how unlike the two sides' voices are."""
    span, features = recognised.outline, recognised.features
    pauses = [s + d // 2 for p, s, d in zip(span.phones, span.starts, span.durations, strict=True) if p == PAUSE]
    speech, scale = spoken(span) if pauses else np.zeros(0, bool), len(features) // span.ticks
    ticks = np.array([t for t in pauses if min(speech[:t].sum(), speech[t:].sum()) >= _LEAST_VOICE_TICKS], np.int64)
    mcep, f0_hz = features.mcep[::scale, 1:], features.f0_hz[::scale]
    scores = []
    for tick in ticks:
        sides = [np.flatnonzero(speech[:tick]), tick + np.flatnonzero(speech[tick:])]
        left, right = (mcep[side] for side in sides)
        variance = left.var(axis=0) + right.var(axis=0) + 1e-6
        distance = np.mean((left.mean(axis=0) - right.mean(axis=0)) ** 2 / variance)
        pitches = [f0_hz[side][f0_hz[side] > 0] for side in sides]
        if min(map(len, pitches)) > _LEAST_VOICED_TICKS:
            distance += _OCTAVE_DISTANCE * np.log2(median(pitches[0]) / median(pitches[1])) ** 2
        scores.append(distance / (_SAME_SPEAKER_DISTANCE + _WORDS_DISTANCE_TICKS * (1 / len(left) + 1 / len(right))))
    return ticks, np.array(scores)


def speaker_change(recognised: RecognisedSpan, latest: int) -> int | None:
    ticks, scores = change_scores(recognised)
    if len(ticks) and scores.max() > _CHANGE_SCORE and ticks[scores.argmax()] <= latest:
        return int(ticks[scores.argmax()])
    return None


def language_change(syntax: Syntax, outline: Span, latest: int) -> int | None:
    """Return the middle of the pause whose two sides save most by each choosing an n-gram, if that pays for a span."""
    if len(syntax.languages) < 2 or PAUSE not in outline.phones:
        return None
    states, table, bits = np.array(syntax.starts), syntax.tables.bits("phone"), []
    for phone in outline.phones:
        bits.append(table[states, phone])
        states = syntax.successors[states, phone]
    before = np.cumsum(bits, axis=0)  # (phone, language)
    savings = before[-1].min() - before.min(axis=1) - (before[-1] - before).min(axis=1)
    best = int(np.where(np.array(outline.phones) == PAUSE, savings, 0).argmax())
    tick = outline.starts[best] + outline.durations[best] // 2
    return tick if savings[best] > _LANGUAGE_CHANGE_BITS and 0 < tick <= latest else None
