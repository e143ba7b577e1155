"""Rate control for live packets that stand alone: a span each, a little of the voice, and perhaps a copy."""

from dataclasses import replace

import numpy as np

from vocoder.arrays import Frames
from vocoder.encoder.budget import CEILING_FROM_S, BitBudget, Ending
from vocoder.encoder.confidence import Assessment
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.span_quantiser import SpanSettings, measured_voice, quantised, transfer_search
from vocoder.message import TICK_MS, Span
from vocoder.model.model import Model
from vocoder.packet import note
from vocoder.packet.header import NOTED, PLAIN, Kind
from vocoder.packet.standalone import CONTINUATION_OVERHEAD
from vocoder.payload.live import LONGEST_TICKS, LOUDNESS_STEP, USUAL_TICKS, LiveMessage, LiveSyntax, VoiceGroups
from vocoder.quantize import scalar

_SHORT_SPANS_FROM = 280  # bit/s: at lower rates, short spans would be little but their headers
_PART_SPANS = 7  # between parts, at which a reader of an unbroken byte stream finds its place again after damage
_PACED_SILENCE_TICKS = 200  # of a silence are sent at the usual packet rate; the rest in as few packets as possible
_VOICE_TICKS = 500  # of recent speech, from which the voice is found
_FIRST_GROUPS = 2  # of the voice, in a stream's first spoken packet
_LOUDNESS_JUMP = 5  # steps by which a span must differ from the usual level to send its own
_GRACE_S = 1.0  # of the rate, by which the start of a stream may run ahead
_SAVED_BITS = 40  # reserved for dense speech, beyond what a short last packet takes
_SPENT_SHARE = 0.2  # of the saved bits beyond that reserve, which each span may spend
_MOST_SAVED_S = 3.0
_SPAN_BITS = 30  # that a span takes beyond a file's rate: its settings, and its first phone and pitch
_PACKET_BITS = _SPAN_BITS + 8 * CONTINUATION_OVERHEAD + 12  # with the coder's last byte, and a little of the voice
_LAMBDA = 0.1  # of the transfer vectors


def longest_span(bitrate: float) -> int:
    return 2 * round(float(USUAL_TICKS[-1] / 2 * max(1, _SHORT_SPANS_FROM / bitrate) ** 1.8))


class StandalonePacker:
    """With `fec`, each packet also holds a copy of the span before it, in about this many percent of that span's bits.

    With a `sender`, the stream is in format 2, and each part carries the name for a receiver that joins there.
    """

    def __init__(
        self, model: Model, bitrate: float, fec: float, enrolled: Frames | None = None, sender: str | None = None
    ) -> None:
        self._model, self._bitrate, self.fec, self._enrolled = model, bitrate, fec, enrolled
        self._syntax = LiveSyntax(model.syntax)
        self._note = note.write(note.Note(sender)) if sender else b""
        self.budget = BitBudget(model, bitrate, None, live=True, version=NOTED if sender else PLAIN)
        self.assessment = Assessment(model)
        self._balance, self._part_due = 0.0, 0
        self._silence_ticks = self._unsent_ticks = self._spoken_packets = 0
        self._voice: VoiceGroups = {}  # as known to a receiver that has lost nothing
        self._sent_in: dict[int, int] = {}  # the spoken packet that last held each group
        self._measured: list[tuple[int, int, Frames]] = []  # of recent spans: spoken ticks, loudness and voice
        self._copy: Span | None = None

    def push(self, recognised: RecognisedSpan, ending: Ending | None = None) -> list[bytes]:
        ticks, packets = recognised.outline.ticks, []
        if self._unsent_ticks and (recognised.outline.phones or self._unsent_ticks + ticks > LONGEST_TICKS):
            packets.append(self._send_silence(None))
        self._balance = min(self._balance, _MOST_SAVED_S * self._bitrate) + self._bitrate * ticks * TICK_MS / 1000
        if recognised.outline.phones:
            self._silence_ticks = 0
            packets.append(self._send_speech(recognised, ending))
        else:
            self.assessment.add(recognised, Span(ticks))
            self._silence_ticks, self._unsent_ticks = self._silence_ticks + ticks, self._unsent_ticks + ticks
            if ending or self._silence_ticks <= _PACED_SILENCE_TICKS:
                packets.append(self._send_silence(ending))
        return [*packets, packets[-1]] if ending and self.fec else packets  # no later packet can hold the last's copy

    @property
    def _part_is_due(self) -> bool:
        return self.budget.sent_ticks >= self._part_due

    def _send_silence(self, ending: Ending | None) -> bytes:
        span, self._unsent_ticks = Span(self._unsent_ticks), 0
        return self._send(LiveMessage(span), span, ending)

    def _send_speech(self, recognised: RecognisedSpan, ending: Ending | None) -> bytes:
        syntax, ticks = self._syntax, recognised.outline.ticks
        loudness, groups = self._loudness_and_groups(recognised)
        self._voice |= groups
        settings = SpanSettings(loudness, syntax.voice_quality, syntax.voice(self._voice))
        # The ceiling applies only from CEILING_FROM_S, so the start's extra cost is spread until then.
        sent_s = (self.budget.sent_ticks + ticks) * TICK_MS / 1000
        in_hand = self._balance + _GRACE_S * self._bitrate * max(0.0, 1 - sent_s / (CEILING_FROM_S - 1))
        last_bytes = self.budget.sender.size(Kind.PART, 3 + len(self._note), self.budget.sent_ticks)
        in_hand -= 8 * last_bytes
        # Quality follows the saved bits, not the span's own length: dense spans spend what sparse ones saved.
        spare = in_hand - self._bitrate * ticks * TICK_MS / 1000 - _SAVED_BITS - 8 * len(self._note)
        usual_ticks = longest_span(self._bitrate)
        bits = self._bitrate * usual_ticks * TICK_MS / 1000 + _SPENT_SHARE * spare - _PACKET_BITS
        most = in_hand - 8 * (last_bytes if self._part_is_due else CONTINUATION_OVERHEAD + 1)
        span = self._quantised(recognised, settings, groups, bits / usual_ticks, most)
        self.assessment.add(recognised, span)
        copy = None
        if self.fec:
            share = min(self.fec / 100, 1) * 8 * len(self._syntax.write(LiveMessage(span), last=False))
            copy = self._quantised(recognised, settings, {}, (share - _SPAN_BITS) / recognised.spoken_ticks, share)
        return self._send(LiveMessage(span, groups), copy, ending)

    def _quantised(
        self, recognised: RecognisedSpan, settings: SpanSettings, groups: VoiceGroups, rate: float, most: float
    ) -> Span:
        """Return the span at the quality that usually takes `rate` bits a tick, or lower if it takes over `most`."""
        for quality in range(int(np.abs(self._model.encoder_arrays["rates"] - rate).argmin()), -1, -1):
            span, features = quantised(self._model, recognised, settings, quality)
            transfer, bits = transfer_search(self._model, span, features)(_LAMBDA)
            if self._syntax.price(span, groups) + bits <= most:
                break
        return replace(span, transfer=transfer)

    def _loudness_and_groups(self, recognised: RecognisedSpan) -> tuple[int, VoiceGroups]:
        """Return the span's level, and the groups of the voice that go with it."""
        own, count = recognised.loudness(self._model.codec), self._spoken_packets
        while sum(ticks for ticks, *_ in self._measured[1:]) >= _VOICE_TICKS:
            del self._measured[0]
        weights = [*(ticks for ticks, *_ in self._measured), recognised.spoken_ticks]
        usual = np.average([*(level for _, level, _ in self._measured), own], weights=weights)
        loudness = LOUDNESS_STEP * int(np.clip(usual, own - _LOUDNESS_JUMP, own + _LOUDNESS_JUMP) / LOUDNESS_STEP)
        self._measured.append((weights[-1], own, measured_voice(self._model, [recognised], loudness, self._enrolled)))
        mean = np.average([voice for *_, voice in self._measured], axis=0, weights=weights)
        symbols = self._model.acoustic_model.quantise_voice(mean, self._syntax.voice_quality)
        wanted = {number: symbols[places.start : places.stop] for number, places in enumerate(self._syntax.groups)}

        def urgency(number: int) -> float:
            """Rank a group for sending, by its error at the receiver and the time since it was last sent."""
            known = np.array(self._voice.get(number, (0,) * len(wanted[number])))
            error = ((scalar.unzigzag(np.array(wanted[number])) - scalar.unzigzag(known)) ** 2).sum()
            return float(error + (count - self._sent_in.get(number, -len(wanted))) / 2)

        many = _FIRST_GROUPS if count == 0 else int(count < len(wanted) or count % 2 == 0)
        many *= self._balance > self._bitrate * recognised.outline.ticks * TICK_MS / 1000 or count == 0  # not in debt
        chosen = sorted(wanted, key=urgency, reverse=True)[:many]
        self._sent_in |= dict.fromkeys(chosen, count)
        self._spoken_packets += 1
        return loudness, {number: wanted[number] for number in chosen}

    def _send(self, message: LiveMessage, copy: Span | None, ending: Ending | None) -> bytes:
        """Make a packet, with the last one's copy. Copies come on top of the bit rate, as repair packets do."""
        budget, message = self.budget, replace(message, trim=ending.trim if ending else 0)
        kind = Kind.PART if self._part_is_due else Kind.CONTINUATION
        if kind is Kind.PART:
            self._part_due = budget.sent_ticks + _PART_SPANS * longest_span(self._bitrate)
        opening = self._note if kind is Kind.PART else b""
        payload = plain = opening + self._syntax.write(message, bool(ending))
        if self._copy:
            payload = opening + self._syntax.write(replace(message, copy=self._copy), bool(ending))
        self._copy = copy if self.fec else None
        packet = budget.send_standalone(kind, payload, message.span.ticks, bool(ending), len(payload) - len(plain))
        self._balance -= 8 * (len(packet) - len(payload) + len(plain))
        return packet
