"""Finds where the sound and a text disagree, and words the warning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from vocoder.encoder.words.asides import REMARK
from vocoder.encoder.words.checking import CheckedWord
from vocoder.encoder.words.following import UNGUIDED
from vocoder.encoder.words.script import Script
from vocoder.hmm.word_search import WordPath

_LEAST_EXTRA_S = 0.25  # of speech that the text lacks; less is a breath or a click
_MOST_PLACES, _MOST_CHARACTERS = 8, 60  # that the warning lists, and quotes at each


class Place(NamedTuple):
    start_s: float
    description: str


def listed(places: Sequence[Place]) -> str:
    more = f"; and in {len(places) - _MOST_PLACES} more" * (len(places) > _MOST_PLACES)
    return "; ".join(place.description for place in sorted(places)[:_MOST_PLACES]) + more


@dataclass
class _Departure:
    """A stretch where the path left the text for unconstrained phones."""

    start: int  # frames
    end: int
    left: int  # contexts
    returned: int


class Disagreements:
    def __init__(self, script: Script, frame_s: float) -> None:
        self._script, self._frame_s = script, frame_s
        self._departures: list[_Departure] = []
        self._frame, self._context, self._away = 0, 0, False
        self.spoken = bytearray()  # for each frame so far, whether it is speech

    def push(self, path: WordPath, until: int) -> None:
        """Take the phones of a path that end by a frame, and have not been taken yet."""
        for phone, end, context in zip(path.phones.tolist(), path.ends.tolist(), path.contexts.tolist(), strict=True):
            if end < self._frame or end > until:
                continue
            if self._away:
                self._departures[-1].returned = context
            if phone == UNGUIDED and not self._away:
                self._departures.append(_Departure(self._frame, end, context, context))
            if phone == UNGUIDED:
                self._departures[-1].end = end
            self._away = phone == UNGUIDED
            self._frame, self._context = end, context

    def departures(self) -> list[Place]:
        """Return where the path left the text, in a recording that has ended."""
        last, departures = len(self._script.piece_of) - 1, list(self._departures)
        if self._away and self._context < last:
            departures[-1] = replace(departures[-1], returned=last)
        elif self._context < last:
            departures.append(_Departure(self._frame, self._frame, self._context, last))
        return [place for departure in departures if (place := self._place(departure))]

    def dispute(self, word: CheckedWord, offset_s: float) -> Place | None:
        """Describe a word whose rival fits better. An aside that was not heard is no disagreement."""
        if self._script.asides[word.arc.piece] and not word.rival:
            return None
        start, end = (offset_s + frame * self._frame_s for frame in (word.start, word.end))
        said, written = word.meaning, _shortened(self._script.pieces[word.arc.piece].written.strip())
        quoted = f'"{written}"' if said.lower() == written.lower() or not said.isalpha() else f'"{said}" in "{written}"'
        if not word.rival:
            return Place(start, f"at {start:.1f} s, {quoted} was not heard")
        return Place(start, f'from {start:.1f} to {end:.1f} s, {quoted} sounds more like "{word.rival}"')

    def _place(self, departure: _Departure) -> Place | None:
        spoken = self.spoken[departure.start : departure.end]
        pieces = self._script.between(departure.left, departure.returned)
        missed = _shortened(self._script.quote(pieces))
        start = (departure.start + max(spoken.find(1), 0)) * self._frame_s
        remarked = REMARK in self._script.asides[pieces.start : pieces.stop + 1]
        if sum(spoken) * self._frame_s < _LEAST_EXTRA_S or (remarked and not missed):
            return Place(start, f'at {start:.1f} s, "{missed}" was not heard') if missed else None
        when = f"from {start:.1f} to {(departure.start + spoken.rfind(1) + 1) * self._frame_s:.1f} s"
        what = f'the sound is not "{missed}"' if missed else "there is speech that the text lacks"
        return Place(start, f"{when}, {what}")


def _shortened(text: str) -> str:
    half = _MOST_CHARACTERS // 2
    return f"{text[:half]}…{text[-half:]}" if len(text) > _MOST_CHARACTERS else text
