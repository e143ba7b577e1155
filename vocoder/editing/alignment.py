"""Which of a message's phones each edited phone was, by the fewest substitutions, insertions and deletions."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array
from vocoder.message import PAUSE, Span

_EDIT, _RETIMING = 16, 1  # costs: a changed duration only decides between alignments that are otherwise as good
_PAIRED, _INSERTED, _DELETED = range(3)


class Row(NamedTuple):
    """A phone of the edited message, and the time in the original from which it comes. Times are in ticks."""

    phone: int
    start: int
    ticks: int
    old_start: int
    old_ticks: int  # 0 for a phone that was inserted
    span: int  # the number of the original's span
    same_phone: bool

    @property
    def untouched(self) -> bool:
        return self.same_phone and self.ticks == self.old_ticks


def rows_of(spans: Sequence[Span]) -> list[Row]:
    """Return the phones of an unedited message. A silent span is one pause."""
    rows, start = [], 0
    for number, span in enumerate(spans):
        for phone, ticks in zip(span.phones or [PAUSE], span.durations or [span.ticks], strict=True):
            rows.append(Row(phone, start, ticks, start, ticks, number, True))
            start += ticks
    return rows


def aligned(old: Sequence[Row], phones: Sequence[tuple[int, int]]) -> list[Row]:
    """Return a row for each (phone, ticks). An inserted phone joins the span of the one before it."""
    rows, before = [], old[0]._replace(ticks=0)
    starts = accumulate((ticks for _, ticks in phones), initial=0)
    for (phone, ticks), start, number in zip(phones, starts, reversed(list(_partners(old, phones))), strict=False):
        if number is None:
            rows.append(Row(phone, start, ticks, before.start + before.ticks, 0, before.span, False))
        else:
            before = old[number]
            rows.append(Row(phone, start, ticks, before.start, before.ticks, before.span, phone == before.phone))
    return rows


def _partners(old: Sequence[Row], phones: Sequence[tuple[int, int]]) -> Iterator[int | None]:
    """Yield the number of each new phone's old one, or None, from the last to the first."""
    old_phones, old_ticks = np.array([(row.phone, row.ticks) for row in old]).T
    costs = deleting = _EDIT * np.arange(len(old) + 1)
    moves = np.full((len(phones), len(old) + 1), _INSERTED, np.int8)
    for move, (phone, ticks) in zip(moves, phones, strict=True):
        paired, best = costs[:-1] + _EDIT * (old_phones != phone) + _RETIMING * (old_ticks != ticks), costs + _EDIT
        move[1:][paired <= best[1:]] = _PAIRED
        best[1:] = np.minimum(best[1:], paired)
        costs = np.minimum.accumulate(best - deleting) + deleting
        move[costs < best] = _DELETED
    at = len(old)
    for move in moves[::-1]:
        while move[at] == _DELETED:
            at -= 1
        yield (at := at - 1) if move[at] == _PAIRED else None


def new_times(rows: Sequence[Row], old_ticks: Array | Sequence[float]) -> Array:
    """Return when these moments of the original come in the edited message."""
    knots = [
        (row.old_start + share * row.old_ticks, row.start + share * row.ticks)
        for row in rows
        for share in (1e-6, 1 - 1e-6)  # just inside, since the two sides of an old boundary may have moved apart
        if row.old_ticks
    ]
    return np.asarray(np.interp(old_ticks, *np.array(knots or [(0, 0)]).T).round(3))


def old_times(rows: Sequence[Row], frames_per_tick: int) -> Array:
    """Return the moment in the original of the middle of each of these rows' frames."""
    shares = [(np.arange(row.ticks * frames_per_tick) + 0.5) / (row.ticks * frames_per_tick) for row in rows]
    return np.concatenate([row.old_start + row.old_ticks * share for row, share in zip(rows, shares, strict=True)])
