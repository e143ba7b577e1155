"""A text as a graph of words: every reading of each of its pieces, in order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array
from vocoder.encoder.words.asides import aside_kinds
from vocoder.hmm.word_graph import Automaton, WordGraph, prefix_trees
from vocoder.message import PAUSE

_MOST_PASSED_ON = 64  # unsaid words that may be skipped in a row, which keeps the graph's size linear
_ASIDE_BITS, _ASIDE_PHONE_BITS = 8.0, 6.0  # that a word of an aside costs, so that it is taken only if clearly heard

Reading = tuple[tuple[str, ...], ...]  # words in order, each with those that may take its place; "" is none
Pronouncer = Callable[[str], Sequence[Sequence[int]]]  # from a word to the model's phones, in each way of saying it


@dataclass(frozen=True)
class Piece:
    """Some text, such as a word or "14:30". Each way to say it is a list of parts, and a part has several readings."""

    written: str
    ways: Sequence[Sequence[Sequence[Reading]]]

    @staticmethod
    def of_words(written: str, *words: str) -> "Piece":
        """Return a piece that is said as any one of some words."""
        return Piece(written, [[[(words,)]]])


class Arc(NamedTuple):
    """One pronunciation of a word that may come next."""

    phones: tuple[int, ...]
    target: int  # the context after it
    spelling: str
    piece: int


@dataclass(frozen=True)
class Script:
    graph: WordGraph
    pieces: Sequence[Piece]
    asides: Array  # (piece,): the kind of aside that it is in, such as a speaker's label, or 0. It need not be said.
    arcs: Sequence[Sequence[Arc]]  # of each context
    piece_of: Array  # (context,): the piece that its next word belongs to
    inside: Array  # (context,): whether some of that piece has been said
    pronounce: Pronouncer
    near: Sequence[tuple[int, int]]  # a phone of the graph, and another that it may stand for

    def between(self, first: int, last: int) -> range:
        """Return the pieces that lie, in whole or in part, between two contexts."""
        return range(self.piece_of[first], self.piece_of[last] + (self.inside[last] and last > first))

    def quote(self, pieces: Sequence[int]) -> str:
        """Return the text of some pieces on one line, without asides or the punctuation around it."""
        written = "".join(" " if self.asides[piece] else self.pieces[piece].written for piece in pieces)
        return " ".join(written.split()).strip(",.;:?! ")


def _piece_arcs(piece: Piece, optional: bool) -> tuple[list[tuple[int, str, int]], list[int]]:
    """Return the arcs of a piece, and the depth of each of its contexts. Context 0 begins it and -1 follows it."""
    arcs: list[tuple[int, str, int]] = []
    depths = [0]

    def new(depth: int) -> int:
        depths.append(depth)
        return len(depths) - 1

    for way in piece.ways:
        start = 0
        for number, part in enumerate(way, 1):
            end = -1 if number == len(way) else new(depths[start] + max(map(len, part)))
            for reading in part:
                source = start
                for place, words in enumerate(reading or (("",),), 1):
                    target = end if place >= len(reading) else new(depths[source] + 1)
                    arcs += [(source, word, target) for word in words]
                    source = target
            start = end
    return arcs + [(0, "", -1)] * optional, depths


def script_of(pieces: Sequence[Piece], pronounce: Pronouncer, near: Sequence[tuple[int, int]] = ()) -> Script:
    asides = aside_kinds([piece.written for piece in pieces])
    arcs: list[list[tuple[str, int]]] = []
    piece_of: list[int] = []
    inside: list[bool] = []
    places: list[int] = []
    place = 0
    for number, piece in enumerate(pieces):
        if not piece.ways:
            continue
        (own, depths), first = _piece_arcs(piece, bool(asides[number])), len(arcs)
        order = sorted(range(len(depths)), key=depths.__getitem__)
        context = {old: first + new for new, old in enumerate(order)} | {-1: first + len(order)}
        arcs += [[] for _ in order]
        for source, word, target in own:
            arcs[context[source]].append((word, context[target]))
        piece_of += [number] * len(order)
        inside += [old > 0 for old in order]
        places += [place + depths[old] for old in order]
        place = places[-1] + 1
    arcs.append([])

    # A word that is not said, or has no phones, passes its context on to the words that follow it. A context after
    # which the text may end keeps a word of its own for that: a pause.
    last = len(arcs) - 1
    spoken: list[list[Arc]] = [[] for _ in arcs]
    for source in range(last - 1, -1, -1):
        found: list[Arc] = []
        for word, target in arcs[source]:
            if ways := [phones for phones in (pronounce(word) if word else ()) if phones]:
                found += [Arc(tuple(phones), target, word, piece_of[source]) for phones in ways]
            else:
                found += _passed_on(spoken[target]) if target < last else [Arc((PAUSE,), last, "", -1)]
        distinct: dict[tuple[tuple[int, ...], int], Arc] = {}
        for arc in found:
            distinct.setdefault((arc.phones, arc.target), arc)
        spoken[source] = list(distinct.values())

    graph = _graph(spoken, asides, np.array([*places, place], np.int32))
    contexts = np.array([*piece_of, len(pieces)]), np.array([*inside, False])
    return Script(graph, pieces, asides, spoken, *contexts, pronounce, near)


def _passed_on(arcs: list[Arc]) -> list[Arc]:
    """Keep the nearest words, and the furthest, which follow a long aside."""
    return arcs if len(arcs) <= _MOST_PASSED_ON else arcs[: _MOST_PASSED_ON // 2] + arcs[-_MOST_PASSED_ON // 2 :]


def _graph(arcs: Sequence[Sequence[Arc]], asides: Array, places: Array) -> WordGraph:
    def bits(arc: Arc) -> float:
        return _ASIDE_BITS + _ASIDE_PHONE_BITS * len(arc.phones) if arc.spelling and asides[arc.piece] else 0.0

    counts = [len(each) for each in arcs]
    automaton = Automaton(
        np.cumsum([0, *counts], dtype=np.int32),
        np.array([word for count in counts for word in range(1, count + 1)], np.int32),
        np.array([bits(arc) for each in arcs for arc in each], np.float32),
        np.array([arc.target for each in arcs for arc in each], np.int32),
        np.zeros(len(arcs), np.int32),
        np.zeros(len(arcs), np.float32),
    )
    trees = prefix_trees([(arc.phones, word, bits(arc)) for word, arc in enumerate(each, 1)] for each in arcs)
    return WordGraph(trees, automaton, places, 0)
