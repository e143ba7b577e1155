"""An edited pitch contour, as the points that a span can carry."""

from collections import defaultdict

import numpy as np

from vocoder.arrays import Array
from vocoder.message import Span
from vocoder.model.model import Model
from vocoder.quantize import pitch

_EXACT_UNITS = 0.15  # a point this near to a step was on it before it was written in hertz


def points_of(spans: list[Span]) -> Array:
    """Return a message's pitch as (point, 2): the tick, and the pitch units."""
    starts = np.cumsum([0, *(span.ticks for span in spans)])
    points = [(start + tick, units) for span, start in zip(spans, starts, strict=False) for tick, units in span.pitch]
    return np.array(points, np.float64).reshape(-1, 2)


def units_at(points: Array, ticks: Array) -> Array:
    return np.asarray(np.interp(ticks, *points.T) if len(points) else np.full(len(ticks), pitch.USUAL_UNITS))


class Intonation:
    """Gives spans their points, in order.

    A point can stand only at certain places in voiced phones, and only on its span's steps of up to two semitones.
    Each rounding error is carried to the next point, so that the mean pitch is right however coarse the steps.
    """

    def __init__(self, model: Model, points: Array) -> None:
        self._syntax, self._points, self._error = model.syntax, points, 0.0
        self._previous = self._aim = np.inf  # the last point that differed, before and after its share of the error

    def points_for(self, span: Span, start: int) -> pitch.Points:
        """`span` begins at the tick `start`, and has the points that it had before the edit, if it is that old."""
        spacing, _ = self._syntax.pitch_rule(span.quality, span.language)
        places = np.array([tick for tick, _ in pitch.places(span.phones, span.durations, self._syntax.voiced, spacing)])
        if not len(places) or not len(self._points):
            return ()
        line, near = dict(zip(places.tolist(), units_at(self._points, start + places), strict=True)), defaultdict(list)
        ticks = self._points[:, 0] - start
        for tick, units in self._points[(ticks >= -0.5) & (ticks < span.ticks - 0.5)] - [start, 0]:
            place = int(places[np.abs(places - tick).argmin()])
            near[place].append(units if abs(place - tick) <= spacing else line[place])
        wanted = {place: self._merged(values) for place, values in near.items()}
        step = self._syntax.qualities[span.quality].pitch_step
        if not wanted or set(wanted) != set(dict(span.pitch)):
            # The decoder cannot count on the points of other spans, so the line is pinned at both ends.
            for place in places[[0, -1]].tolist():
                so_far = np.array(sorted(wanted.items()))
                if not wanted or abs(units_at(so_far, np.array([place]))[0] - line[place]) > step / 2:
                    wanted[place] = line[place]
        return tuple((place, self._rounded(wanted[place], step)) for place in sorted(wanted))

    def _merged(self, values: list[float]) -> float:
        """Of two points at one place, one was added to make a peak or a dip. More are a dense contour."""
        if len(values) == 2:
            return max(values, key=lambda units: abs(units - np.median(self._points[:, 1])))
        return float(np.mean(values))

    def _rounded(self, units: float, step: int) -> int:
        exact = abs(units - step * round(units / step)) < _EXACT_UNITS
        if abs(units - self._previous) >= _EXACT_UNITS:  # A level pitch stays level.
            self._previous, self._aim = units, units + self._error * (not exact)
        sent = step * int(np.clip(round(self._aim / step), 0, pitch.levels(step) - 1))
        if not exact:
            self._error = float(np.clip(self._error + units - sent, -step / 2, step / 2))
        return sent
