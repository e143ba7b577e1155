"""A word of a transcript or of a recogniser's text, as the encoder reports it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TimedWord:
    text: str  # as written, with the punctuation and spaces after it
    start_s: float
    end_s: float
    supported: bool  # whether the sound agrees with it
