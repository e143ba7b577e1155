"""The payload of a live packet that stands alone. docs/bitstream.md specifies it.

Nothing in it depends on an earlier packet. The voice is too large for one, so it comes a few symbols at a time.
"""

from dataclasses import dataclass, field, replace

from vocoder.message import LOUDNESS_VALUES, TICK_SAMPLES, Span
from vocoder.payload.channels import Channel, Pricer, Reader, Writer
from vocoder.payload.syntax import Syntax

USUAL_TICKS = range(42, 57, 2)  # the lengths that are cheap to send
LONGEST_TICKS = 400
LOUDNESS_STEP = 2
GROUP_SYMBOLS = 4  # of the voice
_VOICE_QUALITY = 2
VoiceGroups = dict[int, tuple[int, ...]]  # by their number


@dataclass(frozen=True)
class LiveMessage:
    """One packet's contents. Its spans hold no voice: the receiver gives them the one that it has gathered."""

    span: Span
    voice_groups: VoiceGroups = field(default_factory=dict)
    copy: Span | None = None  # of the span before, in case that packet is lost
    trim: int = 0


@dataclass(frozen=True)
class LiveSyntax:
    syntax: Syntax

    @property
    def voice_quality(self) -> int:
        return min(_VOICE_QUALITY, len(self.syntax.voice_sizes) - 1)

    @property
    def voice_size(self) -> int:
        return self.syntax.voice_sizes[self.voice_quality]

    @property
    def groups(self) -> list[range]:
        """The places in the voice of each group's symbols."""
        return [range(at, min(at + GROUP_SYMBOLS, self.voice_size)) for at in range(0, self.voice_size, GROUP_SYMBOLS)]

    def voice(self, groups: VoiceGroups) -> tuple[int, ...]:
        """Return the voice that these groups make. One that has not come yet is that of the average speaker."""
        return tuple(s for number, places in enumerate(self.groups) for s in groups.get(number, (0,) * len(places)))

    def write(self, message: LiveMessage, last: bool) -> bytes:
        writer = Writer(self.syntax.tables)
        self._message(writer, message, last)
        return writer.coder.finish()

    def read(self, data: bytes, last: bool) -> tuple[LiveMessage, dict[str, float]]:
        """Return the message, and the bits that each field took."""
        reader = Reader(self.syntax.tables, data)
        message = self._message(reader, LiveMessage(Span(0)), last)
        reader.coder.finish()
        return message, reader.bits

    def price(self, span: Span, voice_groups: VoiceGroups) -> float:
        """Return a packet's bits but for its transfer vectors, which their search prices."""
        pricer = Pricer(self.syntax.tables)
        self._message(pricer, LiveMessage(span, voice_groups), last=False)
        return sum(bits for name, bits in pricer.bits.items() if name != "transfer")

    def _message(self, channel: Channel, given: LiveMessage, last: bool) -> LiveMessage:
        span, groups = self._span(channel, given.span, None), {}
        for number, places in enumerate(self.groups if span.phones else ()):
            if channel.flag("voice", 2, number in given.voice_groups):
                values = zip(places, given.voice_groups.get(number, (0,) * len(places)), strict=True)
                groups[number] = tuple(channel.symbol("voice", "voice", (self.voice_quality, i), s) for i, s in values)
        has_copy = channel.flag("framing", 2, given.copy is not None)
        copy = self._span(channel, given.copy or Span(0), span) if has_copy else None
        return LiveMessage(span, groups, copy, channel.uniform("framing", TICK_SAMPLES, given.trim) if last else 0)

    def _span(self, channel: Channel, given: Span, beside: Span | None) -> Span:
        """`beside` is the packet's own span, whose loudness and language a copy usually shares."""
        syntax, silent = self.syntax, channel.flag("framing", 3, not given.phones)
        if channel.flag("framing", 13, given.ticks in USUAL_TICKS):
            step = channel.uniform("framing", len(USUAL_TICKS), (given.ticks - USUAL_TICKS.start) // USUAL_TICKS.step)
            span = Span(USUAL_TICKS[step])
        else:
            span = Span(1 + channel.uniform("framing", LONGEST_TICKS, given.ticks - 1))
        if silent:
            return span
        quality, own = (
            channel.uniform("framing", len(syntax.qualities), given.quality),
            (given.loudness, given.language),
        )
        if beside and beside.phones and channel.flag("loudness", 14, own == (beside.loudness, beside.language)):
            loudness, language = beside.loudness, beside.language
        else:
            steps = channel.uniform("loudness", LOUDNESS_VALUES // LOUDNESS_STEP, given.loudness // LOUDNESS_STEP)
            loudness, language = LOUDNESS_STEP * steps, channel.uniform("phonemes", len(syntax.starts), given.language)
        span = replace(span, quality=quality, loudness=loudness, language=language)
        return syntax.speech(channel, given, span)
