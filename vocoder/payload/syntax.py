"""The syntax of a packet's payload. docs/bitstream.md specifies it.

| Field     | Symbols                                   | Table, and its context                    |
|-----------|-------------------------------------------|-------------------------------------------|
| framing   | silent, ticks, quality, more, trim        | fixed                                     |
| loudness  | one a span                                | uniform                                   |
| voice     | its quality, then so many symbols         | `voice`: quality, place                   |
| phonemes  | a language, if there are any; one each    | `phone`: the n-gram's state               |
| durations | one or more each, and a shape             | `duration`: quality, phone; `shape`: phone|
| pitch     | a flag for each place, a level each point | `place`: quality, phone; `jump`: quality  |
| transfer  | so many stages for each segment           | `transfer`: quality, stage, activity      |
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from math import log2
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array
from vocoder.message import (
    LOUDNESS_VALUES,
    MAX_LIVE_TICKS,
    MAX_PACKET_TICKS,
    MAX_SPAN_TICKS,
    TICK_SAMPLES,
    Language,
    Message,
    Quality,
    Span,
)
from vocoder.payload.channels import Channel, Pricer, Reader, Writer
from vocoder.payload.range_coder import impossible
from vocoder.payload.tables import Tables
from vocoder.quantize import durations, pitch
from vocoder.quantize.scalar import unzigzag, zigzag

FIELDS = ("framing", "loudness", "voice", "phonemes", "durations", "pitch", "transfer")


@dataclass(frozen=True)
class Context:
    """What a span inherits from the spoken span before it: in its packet, or in those that a continuation follows."""

    previous: Span | None = None
    ngram_state: int = 0
    pitch_units: int | None = None


FRESH = Context()
_SAME_LANGUAGE = 14  # times in 16


class PitchRule(NamedTuple):
    spacing: int  # ticks of a voiced phoneme for each place
    row: int  # of the tables `place` and `jump`


@dataclass(frozen=True)
class Syntax:
    tables: Tables
    successors: Array  # (n-gram state, phone) → state
    voiced: Sequence[bool]  # for each phone
    qualities: Sequence[Quality]
    voice_sizes: Sequence[int]
    languages: Sequence[Language] = ()
    starts: Sequence[int] = (0,)  # the state in which each language's n-gram begins

    def pitch_rule(self, quality: int, language: int) -> PitchRule:
        chosen = self.languages[language] if self.languages else Language("")
        return PitchRule(chosen.pitch_spacing(self.qualities[quality]), quality + len(self.qualities) * chosen.tonal)

    def cheapest_language(self, phones: Sequence[int], context: Context = FRESH) -> int:
        """Return the language in which these phones take the fewest bits."""
        if len(self.languages) < 2:
            return 0
        states, totals, bits = np.array(self.starts), np.zeros(len(self.starts)), self.tables.bits("phone")
        if previous := context.previous:
            states[previous.language] = context.ngram_state
            totals[previous.language] = -log2(len(states) * _SAME_LANGUAGE / (16 - _SAME_LANGUAGE))
        for phone in phones:
            totals, states = totals + bits[states, phone], self.successors[states, phone]
        return int(totals.argmin())

    def write(self, message: Message, last: bool, after: Context | None = None) -> bytes:
        """Return the payload. `after` is given for a live continuation, which holds one span."""
        writer = Writer(self.tables)
        self._message(writer, message, last, after)
        return writer.coder.finish()

    def read(self, data: bytes, last: bool, after: Context | None = None) -> tuple[Message, Context, dict[str, float]]:
        """Return the message, the context that it leaves, and the bits that each field took."""
        reader = Reader(self.tables, data)
        message, context = self._message(reader, Message(()), last, after)
        reader.coder.finish()
        return message, context, reader.bits

    def price(self, span: Span, context: Context) -> tuple[float, Context]:
        """Return a span's bits but for its transfer vectors, which their search prices, and the context after it."""
        pricer = Pricer(self.tables)
        _, context = self._outline(pricer, span, context, continuation=False)
        return sum(pricer.bits.values()), context

    def _message(self, channel: Channel, given: Message, last: bool, after: Context | None) -> tuple[Message, Context]:
        spans: list[Span] = []
        context, ticks = after or FRESH, 0
        for span in chain(given.spans, repeat(Span(0))):
            span, context = self.span(channel, span, context, after is not None)
            spans.append(span)
            if (ticks := ticks + span.ticks) > MAX_PACKET_TICKS:
                raise impossible("it claims more than a minute of speech")
            if after is not None or not channel.flag("framing", 4, len(spans) < len(given.spans)):
                break
        trim = channel.uniform("framing", TICK_SAMPLES, given.trim) if last else 0
        return Message(tuple(spans), trim), context

    def span(self, channel: Channel, given: Span, context: Context, continuation: bool) -> tuple[Span, Context]:
        span, context = self._outline(channel, given, context, continuation)
        return self._transfer(channel, given, span), context

    def speech(self, channel: Channel, given: Span, span: Span) -> Span:
        """Add the phones, pitch and transfer vectors to a span that has its settings, with nothing inherited."""
        span, _ = self._phones(channel, given, span, self.starts[span.language])
        return self._transfer(channel, given, self._pitch(channel, given, span, None))

    def _outline(self, channel: Channel, given: Span, context: Context, continuation: bool) -> tuple[Span, Context]:
        silent = channel.flag("framing", 1 + 2 * continuation, not given.phones)
        longest = MAX_LIVE_TICKS if continuation else MAX_PACKET_TICKS if silent else MAX_SPAN_TICKS
        span = Span(1 + channel.uniform("framing", longest, given.ticks - 1))
        if silent:
            return span, context
        span = self._settings(channel, given, span, context.previous)
        language, state = self._language(channel, given, context)
        span, state = self._phones(channel, given, replace(span, language=language), state)
        span = self._pitch(channel, given, span, context.pitch_units)
        return span, Context(span, state, span.pitch[-1][1] if span.pitch else context.pitch_units)

    def _settings(self, channel: Channel, given: Span, span: Span, previous: Span | None) -> Span:
        if previous and channel.flag("framing", 7, given.quality == previous.quality):
            quality = previous.quality
        else:
            quality = channel.uniform("framing", len(self.qualities), given.quality)
        if previous and channel.flag("loudness", 14, given.loudness == previous.loudness):
            loudness = previous.loudness
        else:
            loudness = channel.uniform("loudness", LOUDNESS_VALUES, given.loudness)
        if previous and channel.flag(
            "voice", 14, (given.voice_quality, given.voice) == (previous.voice_quality, previous.voice)
        ):
            rung, voice = previous.voice_quality, previous.voice
        else:
            rung = channel.uniform("voice", len(self.voice_sizes), given.voice_quality)
            places = zip(range(self.voice_sizes[rung]), chain(given.voice, repeat(0)), strict=False)
            voice = tuple(channel.symbol("voice", "voice", (rung, place), value) for place, value in places)
        return replace(span, quality=quality, loudness=loudness, voice_quality=rung, voice=voice)

    def _language(self, channel: Channel, given: Span, context: Context) -> tuple[int, int]:
        """Return the span's language, and the state of the n-gram before its first phone."""
        if not self.languages:
            return 0, context.ngram_state
        previous = context.previous
        if previous and channel.flag("phonemes", _SAME_LANGUAGE, given.language == previous.language):
            return previous.language, context.ngram_state
        language = channel.uniform("phonemes", len(self.languages), given.language)
        return language, self.starts[language]

    def _phones(self, channel: Channel, given: Span, span: Span, state: int) -> tuple[Span, int]:
        quality, left = self.qualities[span.quality], span.ticks
        rows: list[tuple[int, int, int]] = []
        values = (chain(column, repeat(0)) for column in (given.phones, given.durations, given.shapes))
        for phone, duration, shape in zip(*values, strict=False):
            phone = channel.symbol("phonemes", "phone", (state,), phone)
            state = int(self.successors[state, phone])
            duration = self._duration(channel, span.quality, phone, duration, left)
            rows.append(
                (phone, duration, channel.symbol("durations", "shape", (phone,), shape) if quality.shapes else 0)
            )
            if not (left := left - duration):
                break
        phones, lengths, shapes = zip(*rows, strict=True)
        return replace(span, phones=phones, durations=lengths, shapes=shapes if quality.shapes else ()), state

    def _duration(self, channel: Channel, quality: int, phone: int, given: int, left: int) -> int:
        """A duration is any number of escapes and then an allowed value. The span's end cuts the last one short."""
        allowed, total = self.qualities[quality].durations, 0
        while True:
            symbol = channel.symbol("durations", "duration", (quality, phone), durations.symbol(given - total, allowed))
            if symbol > len(allowed):
                raise impossible("it holds a duration that does not exist")
            total += allowed[min(symbol, len(allowed) - 1)]
            if symbol < len(allowed) or total >= left:
                return min(total, left)

    def _pitch(self, channel: Channel, given: Span, span: Span, units: int | None) -> Span:
        quality, values, points = self.qualities[span.quality], dict(given.pitch), []
        step, levels = quality.pitch_step, pitch.levels(quality.pitch_step)
        spacing, row = self.pitch_rule(span.quality, span.language)
        for tick, phone in pitch.places(span.phones, span.durations, self.voiced, spacing):
            if channel.symbol("pitch", "place", (row, phone), int(tick in values)):
                level = values.get(tick, 0) // step
                if units is None:
                    level = channel.uniform("pitch", levels, level)
                else:
                    jump = channel.symbol("pitch", "jump", (row,), zigzag(level - units // step))
                    if not 0 <= (level := units // step + unzigzag(jump)) < levels:
                        raise impossible("its pitch is out of range")
                units = level * step
                points.append((tick, units))
        return replace(span, pitch=tuple(points))

    def _transfer(self, channel: Channel, given: Span, span: Span) -> Span:
        quality, busiest = self.qualities[span.quality], self.tables.arrays["transfer"].shape[2] - 1
        before = zeros = (0,) * quality.stages
        rows = []
        for _, values in zip(span.segments(quality), chain(given.transfer, repeat(zeros)), strict=False):
            row, symbol = [], 0
            for stage, value in enumerate(values):
                activity = (before[stage] + 1) // 2 + (symbol + 1) // 2
                context = span.quality, stage, activity if activity < busiest else busiest
                row.append(symbol := channel.symbol("transfer", "transfer", context, value))
            rows.append(before := tuple(row))
        return replace(span, transfer=tuple(rows))
