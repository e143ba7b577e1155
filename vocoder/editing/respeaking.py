"""From edited phones to spans. What was not touched keeps its symbols.

A transfer vector copies the recording's sound, so the old one would go on saying the old phone. Around a change the
model's own frames for the new phones take the place of the old frames, and those are coded as a recording is.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

import numpy as np

from vocoder.arrays import Array
from vocoder.decoder.trajectory import Trajectory, features_of
from vocoder.dsp.analysis import Features
from vocoder.editing.alignment import Row, old_times
from vocoder.editing.intonation import Intonation, points_of, units_at
from vocoder.encoder.span_quantiser import transfer_search
from vocoder.message import LOUDNESS_VALUES, MAX_PACKET_TICKS, MAX_SPAN_TICKS, PAUSE, Quality, Span
from vocoder.model.generation import generate, without_transfer
from vocoder.model.model import Model
from vocoder.model.timeline import spoken
from vocoder.quantize import level
from vocoder.tts.script import LOUDNESS

# A phone is also heard in its neighbours' formants: so many ticks of each are new, and as many again are blended.
_MARGIN_TICKS = 4
_LEAST_UNTOUCHED = 6  # phones in a row, for which a new span is begun so that they keep their transfer vectors


@dataclass(frozen=True)
class Respeaker:
    model: Model
    old: list[Span]
    rows: list[Row]
    points: Array  # the pitch that is wanted, on the edited time line
    pitch_changed: bool

    def spans(self, cuts: Collection[int] = ()) -> list[Span]:
        """Return the edited message's spans. One also begins at each tick of `cuts`, where a phone does."""
        intonation, spans, origins = Intonation(self.model, self.points), list[Span](), dict[int, int]()
        for (number, is_silent), grouped in groupby(self.rows, self._group):
            rows, old = list(grouped), self.old[number]
            if is_silent:
                ticks = sum(row.ticks for row in rows)
                spans += [Span(min(ticks - done, MAX_PACKET_TICKS)) for done in range(0, ticks, MAX_PACKET_TICKS)]
            elif _is_whole(old, rows) and not any(row.start in cuts for row in rows[1:]):
                points = intonation.points_for(old, rows[0].start) if self.pitch_changed else old.pitch
                spans.append(replace(old, pitch=points))
            else:
                for span in self._respoken(number, rows, cuts, intonation):
                    origins[len(spans)] = self._nearest_spoken(number)
                    spans.append(span)
        return self._levelled(spans, origins) if origins else spans

    def _group(self, row: Row) -> tuple[int, bool]:
        return row.span, row.phone == PAUSE and (row.ticks > MAX_SPAN_TICKS or not self.old[row.span].phones)

    def _nearest_spoken(self, number: int) -> int:
        return min(range(len(self.old)), key=lambda other: (not self.old[other].phones, abs(other - number)))

    def _respoken(self, number: int, rows: list[Row], cuts: Collection[int], intonation: Intonation) -> Iterator[Span]:
        model, scale = self.model, self.model.codec.frames_per_tick
        settings, old_start = self.old[self._nearest_spoken(number)], sum(span.ticks for span in self.old[:number])
        if not settings.phones:
            settings = Span(0, loudness=LOUDNESS, voice=(0,) * model.codec.voice_sizes[0])
        quality = model.codec.qualities[settings.quality]
        shapes = dict(zip((old_start + s for s in self.old[number].starts), self.old[number].shapes, strict=False))
        likeliest = model.syntax.tables.bits("shape").argmin(axis=1).tolist()
        outlines = []
        for piece in _pieces(rows, quality, old_start, cuts):
            own = (shapes[row.old_start] if row.same_phone and shapes else likeliest[row.phone] for row in piece)
            outline = replace(
                settings,
                ticks=sum(row.ticks for row in piece),
                phones=tuple(row.phone for row in piece),
                durations=tuple(row.ticks for row in piece),
                shapes=tuple(own) if quality.shapes else (),
                pitch=settings.pitch if len(piece) == len(rows) else (),
            )
            outlines.append(replace(outline, pitch=intonation.points_for(outline, piece[0].start)))
        target, kept = self._target(self.old[number], old_start, rows, outlines)
        ends = pairwise(accumulate((outline.ticks * scale for outline in outlines), initial=0))
        for outline, (start, end) in zip(outlines, ends, strict=True):
            yield replace(outline, transfer=transfer_search(model, outline, target[start:end], kept[start:end])(0)[0])

    def _target(self, old: Span, old_start: int, rows: list[Row], outlines: list[Span]) -> tuple[Features, Array]:
        """Return the frames that the new spans should have, and the old transfer vectors where they still hold."""
        model, scale = self.model, self.model.codec.frames_per_tick
        new = generate(model, [without_transfer(outline) for outline in outlines])
        kept = np.full((len(new.mcep), model.acoustic_model.transfer_size), np.nan, np.float32)
        if not old.phones:
            return features_of(new), kept
        before, times = generate(model, [old]), old_times(rows, scale) - old_start
        places = np.clip(times * scale - 0.5, 0, len(before.mcep) - 1)
        mcep, source = (_read(array, places) for array in (before.mcep, before.source))
        ticks = rows[0].start + (np.arange(len(times)) + 0.5) / scale - 0.5
        source[:, 0] += units_at(self.points, ticks) - units_at(points_of(self.old), old_start + times - 0.5)
        # What the transfer vectors add throughout, such as the microphone's colour, belongs to the new phones too.
        added = (before.mcep - generate(model, [without_transfer(old)]).mcep)[spoken(old, scale)]
        colour = added.sum(axis=0) / max(len(added), 1)
        share = _new_share(rows, old_start + old.ticks, old_start, scale)[:, None]
        mcep, source = mcep + share * (new.mcep + colour - mcep), source + share * (new.source - source)
        holds = np.repeat([row.untouched for row in rows], [row.ticks * scale for row in rows]) & (share[:, 0] == 0)
        kept[holds] = model.acoustic_model.transfer_by_frame(old)[np.rint(places[holds]).astype(np.int64)]
        return features_of(replace(new, mcep=mcep.astype(np.float32), source=source.astype(np.float32))), kept

    def _levelled(self, spans: list[Span], origins: dict[int, int]) -> list[Span]:
        """The decoder brings each span to its loudness, so a piece of one needs another loudness to sound the same."""
        wanted, found, step = self._gains(self.old), self._gains(spans), level.c0_of(1) - level.c0_of(0)
        for number, origin in origins.items():
            if self.old[origin].phones:
                loudness = spans[number].loudness + round((wanted[origin] - found[number]) / step)
                spans[number] = replace(spans[number], loudness=int(np.clip(loudness, 0, LOUDNESS_VALUES - 1)))
        return spans

    def _gains(self, spans: list[Span]) -> list[float]:
        trajectory, gains = Trajectory(self.model), []
        for span in spans:
            _ = trajectory.push(span) if span.phones else trajectory.flush()
            gains.append(trajectory.gain if span.phones else 0.0)
        return gains


def _is_whole(old: Span, rows: Sequence[Row]) -> bool:
    return len(rows) == len(old.phones) and all(row.untouched for row in rows)


def _pieces(rows: list[Row], quality: Quality, old_start: int, cuts: Collection[int]) -> Iterator[list[Row]]:
    """Cut the rows into spans. Only a span's last phone may have any duration, so each unlisted duration ends one."""
    first, segment, listed = 0, quality.segment_ticks, quality.durations
    for at, row in enumerate(rows[1:], 1):
        ticks, ahead = row.start - rows[first].start, rows[at : at + _LEAST_UNTOUCHED]
        unlisted = (rows[at - 1].ticks - 1) % listed[-1] + 1 not in listed
        off_segments = segment and quality.stages and ticks % segment and not (row.old_start - old_start) % segment
        regains_vectors = off_segments and sum(each.untouched for each in ahead) == _LEAST_UNTOUCHED
        if unlisted or regains_vectors or row.start in cuts or ticks + row.ticks > MAX_SPAN_TICKS:
            yield rows[first:at]
            first = at
    yield rows[first:]


def _new_share(rows: list[Row], old_end: int, old_start: int, scale: int) -> Array:
    """Return for each frame how much of it is new: all in a changed phone and where one was deleted, none far off."""
    changes = [(row.start, row.start + row.ticks) for row in rows if not row.same_phone]
    old_ends = [old_start, *(row.old_start + row.old_ticks for row in rows)]
    starts = [*((row.start, row.old_start) for row in rows), (rows[-1].start + rows[-1].ticks, old_end)]
    changes += [(start, start) for (start, was), reached in zip(starts, old_ends, strict=True) if was != reached]
    ticks = rows[0].start + (np.arange(sum(row.ticks for row in rows) * scale) + 0.5) / scale
    distance = np.full(len(ticks), np.inf)
    for start, end in changes:
        distance = np.minimum(distance, np.maximum(start - ticks, ticks - end))
    return np.asarray(np.clip(2 - distance / _MARGIN_TICKS, 0, 1))


def _read(frames: Array, places: Array) -> Array:
    return np.column_stack([np.interp(places, np.arange(len(frames)), column) for column in frames.T])
