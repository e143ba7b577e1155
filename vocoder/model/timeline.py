"""Spans that follow one another, as one run of phones."""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.message import PAUSE, Span


def joined(spans: Sequence[Span]) -> Span:
    """Return the phones, durations and pitch of spoken spans as those of one. It is for looking at, not sending."""
    starts = np.cumsum([0, *(span.ticks for span in spans)]).tolist()
    return Span(
        starts[-1],
        phones=tuple(phone for span in spans for phone in span.phones),
        durations=tuple(duration for span in spans for duration in span.durations),
        pitch=tuple(
            (start + tick, units) for span, start in zip(spans, starts, strict=False) for tick, units in span.pitch
        ),
    )


def spoken(span: Span, frames_per_tick: int = 1) -> Array:
    """Return which frames are not in a pause."""
    return np.repeat(np.array(span.phones) != PAUSE, np.array(span.durations) * frames_per_tick)


def even_states(span: Span, states: int) -> Indices:
    """Return each tick's context-free state, with a phone's time shared evenly among its states."""
    phones, durations = (span.phones, span.durations) if span.phones else ((PAUSE,), (span.ticks,))
    return np.concatenate([p * states + np.arange(d) * states // d for p, d in zip(phones, durations, strict=True)])
