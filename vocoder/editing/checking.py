"""From a user's tiers, in seconds and hertz, to a model's phones, ticks and pitch units."""

import unicodedata
import warnings
from collections.abc import Iterator
from math import ceil, isfinite

import numpy as np

from vocoder.arrays import Array
from vocoder.editing.textgrid import Tiers
from vocoder.errors import LimitError, OptionError, TextError, VocoderWarning
from vocoder.message import MAX_SPAN_TICKS, PAUSE, PITCH_FLOOR_HZ, PITCH_VALUES, SAMPLE_RATE, TICK_MS, TICK_SAMPLES
from vocoder.model.model import Model
from vocoder.quantize.pitch import to_hertz, to_units

LONGEST_S, MOST_PHONEMES = 600, 10_000
_TICKS_PER_S = 1000 // TICK_MS
_TOUCHING_S = 1e-4  # other programs round the two sides of a boundary apart
_HIGHEST_HZ = float(to_hertz(np.array(PITCH_VALUES - 1))) + 1
_RANGE = f"{PITCH_FLOOR_HZ:.0f} to {_HIGHEST_HZ:.0f} Hz"


def check_length(what: str, seconds: float, phonemes: int) -> None:
    if seconds > LONGEST_S or phonemes > MOST_PHONEMES:
        raise LimitError(
            f"{what} has {phonemes} phonemes in {seconds:.0f} s. The limit for editing is {MOST_PHONEMES} in "
            f"{LONGEST_S} s: edit a shorter recording, and give times in seconds."
        )


def check_intervals(tiers: Tiers) -> None:
    phonemes, cues = [row[1:] for row in tiers.phonemes or ()], [row[:2] for row in tiers.caption or ()]
    for tier, intervals in (("phonemes", phonemes), ("caption", cues)):
        for number, (start, end) in enumerate(intervals):
            place, reached = tiers.place(tier, number, start, end), intervals[number - 1][1] if number else 0
            if not (isfinite(end) and -_TOUCHING_S <= start < end):
                raise TextError(f"{place} must start at 0 s or later, and end after it starts. Correct its times.")
            if start < reached - _TOUCHING_S:
                raise TextError(f"{place} overlaps the one before, which ends at {reached:g} s. Move their boundary.")


def timed_phones(tiers: Tiers, model: Model) -> tuple[list[tuple[int, int]], int]:
    """Return each phone with its ticks, and the trim. A blank interval, or a gap between two, is a pause."""
    if not (intervals := tiers.phonemes):
        raise TextError("There are no phonemes. Leave at least one, or a pause.")
    check_length(tiers.file or "`phonemes`", intervals[-1][2], len(intervals))
    samples = max(round(intervals[-1][2] * SAMPLE_RATE), 1)
    return [row for row in _rows(tiers, model, ceil(samples / TICK_SAMPLES)) if row[1]], -samples % TICK_SAMPLES


def _rows(tiers: Tiers, model: Model, total: int) -> Iterator[tuple[int, int]]:
    intervals, reached, reached_s = tiers.phonemes or [], 0, 0.0
    for number, (label, start_s, end_s) in enumerate(intervals):
        start = reached if start_s < reached_s + _TOUCHING_S else max(round(start_s * _TICKS_PER_S), reached)
        end = total if number == len(intervals) - 1 else max(round(end_s * _TICKS_PER_S), start)
        phone = _phone(label, model, place := tiers.place("phonemes", number, start_s, end_s))
        if phone != PAUSE and not 0 < end - start <= MAX_SPAN_TICKS:
            raise TextError(
                f"{place} must last from {TICK_MS} ms to {MAX_SPAN_TICKS // _TICKS_PER_S} s. "
                "Move a boundary, or remove it."
            )
        yield from ((PAUSE, start - reached), (phone, end - start))
        reached, reached_s = end, end_s


def _phone(label: str, model: Model, place: str) -> int:
    names = [unicodedata.normalize("NFC", name) for name in model.phones]
    if not (label := unicodedata.normalize("NFC", label.strip())):
        return PAUSE
    if label in names:
        return names.index(label)
    # A near miss is not taken, since case matters: r is a trill and R is English.
    near = [
        name for name, ipa in zip(names, model.ipa, strict=True) if label.upper().rstrip("012") == name or label == ipa
    ]
    advice = f"Did you mean {near[0]}?" if near else f"Give each interval one of: {' '.join(names)}"
    raise TextError(f"{place} says {label!r:.40}, which is no phoneme of this model. {advice}")


def pitch_points(tiers: Tiers) -> Array:
    """Return (point, 2): each one's time in ticks, counted from the first tick's middle, and its pitch units."""
    if not tiers.pitch:
        raise TextError("The pitch has no points. Leave at least one, which gives a level pitch.")
    for number, (time, hz) in enumerate(tiers.pitch):
        if not (0 <= time <= LONGEST_S and PITCH_FLOOR_HZ <= hz <= _HIGHEST_HZ):
            raise TextError(f"{tiers.place('pitch', number, time)} is {hz:g} Hz. Give {_RANGE}, within the speech.")
    times, hertz = np.array(sorted(tiers.pitch)).T
    return np.column_stack([times * _TICKS_PER_S - 0.5, to_units(hertz)])


def shifted(points: Array, units: float) -> Array:
    """Return the points at another pitch. A few may be held at the edge of what can be sent, but not most."""
    moved = points[:, 1] + units
    outside = (moved < -0.5) | (moved > PITCH_VALUES)
    if 2 * outside.sum() > len(outside):
        raise OptionError(
            f"The pitch would be about {np.median(to_hertz(moved)):.0f} Hz, and a message holds {_RANGE}. "
            "Give fewer `semitones`."
        )
    if outside.any():
        message = f"{outside.sum()} of {len(outside)} pitch points were held within {_RANGE}."
        warnings.warn(message, VocoderWarning, stacklevel=3)
    return np.column_stack([points[:, 0], np.clip(moved, 0, PITCH_VALUES - 1)])
