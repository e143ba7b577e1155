"""A model's settings: those that the decoder reads, and those that only steer the encoder."""

from dataclasses import dataclass

from vocoder.dsp.analysis import AnalysisSettings
from vocoder.hmm.viterbi import SearchSettings
from vocoder.message import TICK_MS, Quality

KINDS = ("classic", "hybrid")


@dataclass(frozen=True)
class CodecSettings:
    kind: str  # which voice model and scorer: one of KINDS
    analysis: AnalysisSettings
    states: int  # of each phone model
    qualities: tuple[Quality, ...]  # from the fewest bits to the most
    voice_sizes: tuple[int, ...]  # symbols in the voice, at each of its qualities
    postfilter: float  # β
    pause_damping_db: float  # how far pauses are turned down

    def __post_init__(self) -> None:
        a = self.analysis
        checks = {
            f"kind must be one of {', '.join(KINDS)}": self.kind in KINDS,
            "analysis.shift_ms must be 5 or 10, and 10 for nets": a.shift_ms in (5, 10)[self.kind == "hybrid" :],
            "analysis.sample_rate must be a multiple of 1000 from 8000 to 16000, and 16000 for nets": (
                a.sample_rate in range(16000 if self.kind == "hybrid" else 8000, 16001, 1000)
            ),
            "analysis.coefficients must be from 4 to 64": 4 <= a.coefficients <= 64,
            "analysis.alpha must be from 0 to 0.7": 0 <= a.alpha <= 0.7,
            "analysis.window_ms must be 0, or from 10 to 64": a.window_ms == 0 or 10 <= a.window_ms <= 64,
            "analysis.delta_frames must be from 1 to 4": 1 <= a.delta_frames <= 4,
            "states must be from 2 to 8": 2 <= self.states <= 8,
            "qualities and voice_sizes must each have 1 to 32 entries": all(
                1 <= len(ladder) <= 32 for ladder in (self.qualities, self.voice_sizes)
            ),
            "each quality's durations must rise, from a first of 1 to 6": all(
                len(q.durations) > 1 and 1 <= q.durations[0] <= 6 and list(q.durations) == sorted(set(q.durations))
                for q in self.qualities
            ),
            "each quality's pitch_step and pitch_spacing must be at least 1": all(
                q.pitch_step and q.pitch_spacing for q in self.qualities
            ),
            "postfilter must be from 0 to 1": 0 <= self.postfilter <= 1,
            "pause_damping_db must be from 0 to 60": 0 <= self.pause_damping_db <= 60,
        }
        for rule, holds in checks.items():
            if not holds:
                raise ValueError(f"codec.{rule}")

    @property
    def frames_per_tick(self) -> int:
        return TICK_MS // self.analysis.shift_ms


@dataclass(frozen=True)
class EncoderSettings:
    search: SearchSettings
    duration_lambdas: tuple[float, ...]  # for each quality: squared ticks of boundary error that a bit is worth
    pitch_lambdas: tuple[float, ...]  # for each quality: squared semitones, summed over ticks, that a bit is worth
    voice_share: float  # of a span's bits, the most that its voice takes
    prior_weight: float = 0.0  # the power of each state's prior by which a net's posterior is divided
    large_model: str = ""  # behind effort "best": a wav2vec 2.0 model's name on its hub, or a folder
    large_layers: int = 0
    large_weight: float = 0.5  # its share of each state's score; the scorer has the rest

    def __post_init__(self) -> None:
        if not (self.search.beam > 0 and 1 <= self.search.most_tokens <= 100_000):
            raise ValueError("encoder.search needs a beam above 0, and most_tokens from 1 to 100000")
        if min(self.search.bit_cost, self.voice_share, *self.duration_lambdas, *self.pitch_lambdas) < 0:
            raise ValueError("encoder's bit_cost, voice_share and lambdas cannot be negative")
        if not 0 <= self.large_weight <= 1:
            raise ValueError("encoder.large_weight must be from 0 to 1")
