"""Rate control within a span: the best `Span` that fits a number of bits.

A model's qualities form a ladder. Each rung fixes the λ of durations and pitch, and the number of transfer stages. The
search finds the highest rung that can fit, and then the least λ for its transfer vectors that does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from vocoder.arrays import Frames, Indices
from vocoder.dsp.analysis import Features
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.message import PAUSE, Span
from vocoder.model.model import Model
from vocoder.model.protocols import TransferSearch
from vocoder.model.timeline import spoken
from vocoder.payload.syntax import FRESH, Context
from vocoder.quantize import durations, pitch, scalar

_HIGHEST_LAMBDA = 0.2  # beyond it, the rung below spends the same bits better
_BISECTIONS = 7
# A rung is not tried if its bits are expected to pass the target by this factor: the most by which the expectation
# was too high, on every rung of `hybrid` and `world` for spans of 2 to 15 s.
_MOST_OVERESTIMATE = 1.03
_ENROLMENT_TICKS = 150  # the speech that an enrolled voice counts for, beside a span's own
_SHAPE_LAMBDA = 0.5  # squared ticks of error in the states' boundaries that a bit is worth
_FIRST_GUESS_SHARE = 0.95  # of a span's bits, that are left after its voice
_SMALL_VOICE_BITS, _SMALL_VOICE_SHARE = 50, 0.2  # a short span still affords a coarse voice


@dataclass(frozen=True)
class QuantisedSpan:
    span: Span
    bits: float
    context: Context  # after it


@dataclass(frozen=True)
class SpanSettings:
    """What holds for the whole of a span, at any quality."""

    loudness: int
    voice_quality: int = 0
    voice: tuple[int, ...] = ()


def measured_voice(
    model: Model, spans: Sequence[RecognisedSpan], loudness: int, enrolled: Frames | None = None
) -> Frames:
    """Return the voice of these spans, unquantised. The less speech they hold, the nearer it stays to `enrolled`."""
    features = [span.normalised(loudness) for span in spans]
    voice = model.acoustic_model.measure_voice([span.outline for span in spans], sum(features[1:], features[0]))
    if enrolled is None:
        return voice
    ticks = sum(span.spoken_ticks for span in spans)
    return np.asarray((ticks * voice + _ENROLMENT_TICKS * enrolled) / (ticks + _ENROLMENT_TICKS))


def settings_for(
    model: Model, spans: Sequence[RecognisedSpan], loudness: int, span_bits: float, enrolled: Frames | None = None
) -> SpanSettings:
    """Return the finest voice of these spans that takes no more than its share of a span's bits."""
    voice = measured_voice(model, spans, loudness, enrolled)
    allowed = max(model.encoder.voice_share * span_bits, min(_SMALL_VOICE_SHARE * span_bits, _SMALL_VOICE_BITS))
    costs = model.syntax.tables.bits("voice")
    for rung in range(len(costs) - 1, -1, -1):
        symbols = model.acoustic_model.quantise_voice(voice, rung)
        if costs[rung, range(len(symbols)), symbols].sum() <= allowed:
            break
    return SpanSettings(loudness, rung, symbols)


def language_for(model: Model, recognised: RecognisedSpan, context: Context = FRESH) -> int:
    if recognised.language is not None:
        return recognised.language
    return model.syntax.cheapest_language(recognised.outline.phones, context)


def quantised(model: Model, recognised: RecognisedSpan, settings: SpanSettings, quality: int) -> tuple[Span, Features]:
    """Return the span without its transfer vectors, and the features that those are to match.

    A net's vectors can mend the timing that coarse durations lose. For HMM states, the features are moved in time.
    """
    rung, tables, outline = model.codec.qualities[quality], model.syntax.tables, recognised.outline
    phones, exact = np.array(outline.phones), np.array(outline.durations)
    lam = model.encoder.duration_lambdas[quality]
    coded = durations.choose(exact, rung.durations, tables.bits("duration")[quality, phones], lam)
    kept, scale = coded > 0, model.codec.frames_per_tick
    span = Span(
        outline.ticks,
        quality,
        tuple(phones[kept].tolist()),
        tuple(coded[kept].tolist()),
        tuple(_shapes(model, phones[kept], recognised.shapes[kept], coded[kept])) if rung.shapes else (),
        loudness=settings.loudness,
        voice_quality=settings.voice_quality,
        voice=settings.voice,
        language=language_for(model, recognised),
    )
    features = recognised.normalised(settings.loudness)
    if not model.HAS_NETS:
        steps = np.repeat(exact[kept] / coded[kept], coded[kept] * scale)
        within = np.arange(len(steps)) - np.repeat(span.starts, coded[kept] * scale) * scale + 0.5
        starts = np.repeat(np.array(outline.starts)[kept], coded[kept] * scale) * scale
        frames = (starts + within * steps).astype(np.int64)
        features = features[frames]
    return replace(span, pitch=_points(model, span, features)), features


def _shapes(model: Model, phones: Indices, shapes: Frames, ticks: Indices) -> list[int]:
    errors = ((model.arrays["shapes"][phones] - shapes[:, None]) ** 2).sum(axis=2) * ticks[:, None] ** 2
    return list((errors + _SHAPE_LAMBDA * model.syntax.tables.bits("shape")[phones]).argmin(axis=1).tolist())


def _points(model: Model, span: Span, features: Features) -> pitch.Points:
    rung, tables, scale = model.codec.qualities[span.quality], model.syntax.tables, model.codec.frames_per_tick
    spacing, row = model.syntax.pitch_rule(span.quality, span.language)
    places = pitch.places(span.phones, span.durations, model.syntax.voiced, spacing)
    ticks, phones = np.array(places, np.int64).reshape(-1, 2).T
    levels = pitch.levels(rung.pitch_step)
    jumps = tables.bits("jump")[row, scalar.zigzag(np.arange(1 - levels, levels))]
    flags, lam = tables.bits("place")[row, phones], model.pitch_lambda(span.quality, span.language)
    weights = features.periodicity[::scale] * spoken(span)
    return pitch.choose_points(features.f0_hz[::scale], weights, ticks.copy(), rung.pitch_step, flags, jumps, lam)


def transfer_search(model: Model, span: Span, features: Features, kept: Frames | None = None) -> TransferSearch:
    rung = model.codec.qualities[span.quality]
    if not rung.stages or set(span.phones) == {PAUSE}:
        return lambda _: ((), 0.0)
    bits = model.syntax.tables.bits("transfer")[span.quality, : rung.stages]
    return model.acoustic_model.find_transfer(span, features, bits, kept)


def least_bits(model: Model, recognised: RecognisedSpan) -> float:
    """Return what a span takes at the start of a packet, at the lowest quality and with no voice."""
    settings = _without_voice(model, recognised.loudness(model.codec))
    span, features = quantised(model, recognised, settings, 0)
    return model.syntax.price(span, FRESH)[0] + transfer_search(model, span, features)(_HIGHEST_LAMBDA)[1]


def _without_voice(model: Model, loudness: int) -> SpanSettings:
    return SpanSettings(loudness, 0, (0,) * model.codec.voice_sizes[0])


@dataclass(frozen=True)
class SpanQuantiser:
    """Quantises spans at one place in a packet."""

    model: Model
    context: Context

    def silence(self, ticks: int) -> QuantisedSpan:
        return QuantisedSpan(Span(ticks), *self.model.syntax.price(Span(ticks), self.context))

    def fit(self, recognised: RecognisedSpan, settings: SpanSettings, target: float, limit: float) -> QuantisedSpan:
        """Spend at most `target` bits if any rung can.

        To keep `limit`, give up the span's own voice, and then take its alternatives. If none of that is enough,
        the result is the smallest that still holds the speech, and passes `limit`.
        """
        best = self._best(recognised, settings, min(target, limit))
        if best.bits > limit:
            voice = self.context.previous or _without_voice(self.model, settings.loudness)
            settings = SpanSettings(settings.loudness, voice.voice_quality, voice.voice)
            for candidate in (recognised, *recognised.alternatives):
                best = min(self._best(candidate, settings, 0), best, key=lambda each: each.bits)
                if best.bits <= limit:
                    break
        return best

    def _best(self, recognised: RecognisedSpan, settings: SpanSettings, target: float) -> QuantisedSpan:
        recognised = replace(recognised, language=language_for(self.model, recognised, self.context))

        @cache
        def at_quality(quality: int) -> tuple[QuantisedSpan, TransferSearch]:
            span, features = quantised(self.model, recognised, settings, quality)
            bits, after = self.model.syntax.price(span, self.context)
            return QuantisedSpan(span, bits, after), transfer_search(self.model, span, features)

        def fits(quality: int, lam: float = _HIGHEST_LAMBDA) -> bool:
            outline, search = at_quality(quality)
            return outline.bits + search(lam)[1] <= target

        def next_may_fit(quality: int) -> bool:
            """Estimate whether the next rung can fit, without running the net: bits grow at least as stages do."""
            (outline, search), rungs = at_quality(quality), self.model.codec.qualities
            if not self.model.HAS_NETS or not rungs[quality].stages:
                return True
            growth = rungs[quality + 1].stages / rungs[quality].stages
            return outline.bits + growth * search(_HIGHEST_LAMBDA)[1] <= _MOST_OVERESTIMATE * target

        rates = self.model.encoder_arrays["rates"]  # bits a spoken tick, as training found them
        quality = min(
            int(np.searchsorted(rates * recognised.spoken_ticks, _FIRST_GUESS_SHARE * target)), len(rates) - 1
        )
        if fits(quality):
            while quality + 1 < len(rates) and next_may_fit(quality) and fits(quality + 1):
                quality += 1
        else:
            while quality and not fits(quality):
                quality -= 1
        low, high = 0.0, 0.0 if fits(quality, 0.0) else _HIGHEST_LAMBDA
        for _ in range(_BISECTIONS if high else 0):
            middle = (low + high) / 2
            low, high = (low, middle) if fits(quality, middle) else (middle, high)
        outline, search = at_quality(quality)
        transfer, bits = search(high)
        return QuantisedSpan(replace(outline.span, transfer=transfer), outline.bits + bits, outline.context)
