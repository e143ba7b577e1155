"""What is sent. The encoder makes a `Message`, the bitstream packs it, and the decoder speaks it.

Everything here is an integer, and time is counted in ticks of 10 ms.
"""

from dataclasses import dataclass
from itertools import accumulate

SAMPLE_RATE = 16000  # of decoded speech
TICK_MS = 10
TICK_SAMPLES = SAMPLE_RATE * TICK_MS // 1000
MAX_SPAN_TICKS = 1500
MAX_LIVE_TICKS = 80  # in a continuation
MAX_PACKET_TICKS = 6000
PAUSE = 0  # the first phone of every model
PAUSE_NAME = "_"
PITCH_FLOOR_HZ = 55.0
PITCH_UNITS_PER_OCTAVE = 48
PITCH_VALUES = 164  # up to 580 Hz
TONE_SPACING = 8  # ticks for each pitch point offered in a tonal language: two or three to a syllable
LOUDNESS_VALUES = 64


@dataclass(frozen=True)
class Quality:
    """One rung of a model's ladder of rates: how finely each field is quantised."""

    durations: tuple[int, ...]  # the phoneme durations that can be sent, in ticks; the last can be added repeatedly
    shapes: bool  # whether a phoneme says how its states share its duration
    pitch_step: int  # in pitch units
    pitch_spacing: int  # a voiced phoneme offers a pitch point at this interval, in ticks
    segment_ticks: int  # covered by one transfer vector; 0 gives each phoneme its own
    stages: int  # symbols in one transfer vector


@dataclass(frozen=True)
class Language:
    """One of the phone n-grams from which a span chooses."""

    name: str  # a language's tag, or "general"
    tonal: bool = False  # whether pitch tells words apart

    def pitch_spacing(self, quality: Quality) -> int:
        return min(quality.pitch_spacing, TONE_SPACING) if self.tonal else quality.pitch_spacing


@dataclass(frozen=True)
class Span:
    """At most 15 s of speech in one voice and at one quality. A span without phones is silence."""

    ticks: int
    quality: int = 0
    phones: tuple[int, ...] = ()
    durations: tuple[int, ...] = ()  # of each phone; they add up to `ticks`
    shapes: tuple[int, ...] = ()  # for each phone, an entry of its codebook of state durations; or empty
    pitch: tuple[tuple[int, int], ...] = ()  # points as (tick, pitch units above the floor)
    loudness: int = 0
    voice_quality: int = 0
    voice: tuple[int, ...] = ()
    transfer: tuple[tuple[int, ...], ...] = ()  # the stages of each segment that is not all pause
    language: int = 0  # among the model's, if it has several

    @property
    def starts(self) -> tuple[int, ...]:
        """The tick at which each phone begins."""
        return tuple(accumulate(self.durations, initial=0))[:-1]

    def segments(self, quality: Quality) -> list[tuple[int, int]]:
        """Return the first and the end tick of each segment that carries a transfer vector."""
        spoken = [(s, s + d) for p, s, d in zip(self.phones, self.starts, self.durations, strict=True) if p != PAUSE]
        if not quality.stages:
            return []
        if not (size := quality.segment_ticks):
            return spoken
        numbers = sorted({n for start, end in spoken for n in range(start // size, (end - 1) // size + 1)})
        return [(n * size, min((n + 1) * size, self.ticks)) for n in numbers]


@dataclass(frozen=True)
class Message:
    """The contents of one packet. `trim` is how many samples of the last tick lie past the recording's end."""

    spans: tuple[Span, ...]
    trim: int = 0
