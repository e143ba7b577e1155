"""Phoneme recognition: a time-synchronous Viterbi beam search through phone models joined by an n-gram."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.kernels import kernel
from vocoder.message import PAUSE

ANYWHERE = -1
BINS = 256  # of the histogram that limits the number of tokens
_FIRST_ROOM = 1 << 20  # tokens in the traceback, which then doubles as needed


@dataclass(frozen=True)
class Network:
    """Nodes are phone models in context. A token, node × states + position, names one HMM state.

    Nodes with the same future share a junction, whose arcs cost what the n-gram's symbol costs in bits.
    """

    phones: Array  # (node,)
    columns: Array  # (node, position): the column of the scores
    junctions: Array  # (node,)
    targets: Array  # (junction, arc)
    bits: Frames  # (junction, arc)
    first: Array  # the nodes in which speech may begin
    first_bits: Frames
    stay: Frames  # (column,): the probability of a loop

    @cached_property
    def _tables(self) -> tuple[Array, ...]:
        """Return each token's column and junction (-1 inside a phone), each node's first column, and the arcs."""
        junctions = np.full(self.columns.shape, -1, np.int32)
        junctions[:, -1] = self.junctions
        columns, targets = self.columns.astype(np.uint32), np.ascontiguousarray(self.targets, np.int32).view(np.uint32)
        return (
            columns.ravel(),
            junctions.ravel(),
            columns[:, 0].copy(),
            targets,
            np.ascontiguousarray(self.bits, np.float32),
        )

    @cached_property
    def column_phones(self) -> Frames:
        """Return (column, phone): 1 where a state of the phone is scored by the column."""
        members = np.zeros((len(self.stay), self.phones.max() + 1), np.float32)
        members[self.columns, self.phones[:, None]] = 1
        return members

    def bits_between(self, sources: Indices, targets: Indices) -> Frames:
        """Return the bits of the arc from each of some nodes to a node that may follow it."""
        junctions = self.junctions[sources]
        return np.asarray(self.bits[junctions, (self.targets[junctions] == targets[:, None]).argmax(axis=1)])

    @staticmethod
    def of_ngram(successors: Array, bits: Frames, states: int, stay: Frames) -> "Network":
        """Return the network for context-free phone models: a node is a state of the n-gram's automaton."""
        phones = np.zeros(len(successors), np.int32)
        phones[successors] = np.arange(successors.shape[1])
        columns = (phones[:, None] * states + np.arange(states)).astype(np.int32)
        nodes, targets = np.arange(len(successors), dtype=np.int32), successors.astype(np.int32)
        return Network(phones, columns, nodes, targets, bits, targets[0], bits[0], stay)

    @staticmethod
    def of_triphones(successors: Array, bits: Frames, tying: Array, stay: Frames) -> "Network":
        """Return the network for triphones: a node is (left, centre, right), entered at the trigram's cost of right."""
        count = len(tying)
        nodes = np.arange(count**3, dtype=np.int32)
        pair_bits = bits[successors[successors[0]].ravel()]
        first = nodes.reshape(count, -1)[PAUSE]
        first_bits = (bits[0][:, None] + pair_bits.reshape(count, count, count)[PAUSE]).ravel()
        columns = tying.reshape(count**3, -1).astype(np.int32)
        return Network(
            nodes // count % count,
            columns,
            nodes % count**2,
            nodes.reshape(-1, count),
            pair_bits,
            first,
            first_bits,
            stay,
        )


@dataclass(frozen=True)
class SearchSettings:
    bit_cost: float  # λ: the log likelihood that one bit is worth
    phone_cost: float  # for each phone begun
    beam: float
    most_tokens: int  # alive at one frame, to within a bin of the histogram


def search(network: Network, scores: Frames, settings: SearchSettings, after: int = ANYWHERE) -> Indices:
    """Return the best path's token at each frame of (frame, column) log likelihoods.

    `after` is the token of the frame before the first. Keeping the early part of a path and searching on from
    its last token is a partial traceback at a fixed lag.
    """
    if not len(scores):
        return np.zeros(0, np.int64)
    scores = np.ascontiguousarray(scores, np.float32)
    first = (network.first * network.columns.shape[1]).astype(np.uint32)
    (tokens, junctions), path = (network.columns.size, len(network.targets)), np.zeros(len(scores), np.int64)
    most, totals = min(settings.most_tokens, tokens), np.empty(tokens)
    totals[0] = 0
    given = (
        scores,
        scores.max(axis=1),
        network._tables,
        (first, -settings.bit_cost * network.first_bits.astype(np.float64) - settings.phone_cost),
        (np.log(network.stay), np.log1p(-network.stay)),
        (float(settings.bit_cost), float(settings.phone_cost), float(settings.beam), most, int(after)),
        (totals, np.zeros(tokens, np.uint32), np.empty(tokens), np.empty((tokens, 2), np.uint32)),
        (np.full(junctions, -np.inf), *np.empty((2, junctions), np.uint32)),
        np.empty(BINS + 1, np.int32),
    )
    # Every token that survives a frame is kept with the index of its parent. Index 0 stands for `after`.
    kept = np.empty((min(len(scores) * most, _FIRST_ROOM) + tokens + 1, 2), np.uint32)
    kept[0, 0] = max(after, 0)
    place = 0, 0, 1
    while (place := _search(*given, kept, place, path))[0] < len(scores):
        kept, full = np.empty((2 * len(kept), 2), np.uint32), kept[: place[2]]
        kept[: len(full)] = full
    return path


@kernel
def pruning_floor(totals: Array, count: int, best: float, floor: float, most: int, histogram: Array) -> float:
    """Raise `floor` as far as leaves `most` of the first `count` totals: histogram pruning (Steinbiss et al. 1994).

    `histogram` is room for BINS + 1 counts.
    """
    if count <= most:
        return floor
    lowest = floor
    if floor == -np.inf:
        lowest = best
        for i in range(count):
            lowest = min(lowest, totals[i])
    width = (best - lowest) / BINS + 1e-9
    for depth in range(BINS + 1):
        histogram[depth] = 0
    for i in range(count):
        place = (best - totals[i]) / width
        histogram[np.uint32(place if place < BINS else BINS)] += 1
    for depth in range(BINS):
        most -= histogram[depth]
        if most <= 0:
            return max(floor, best - (depth + 1) * width)
    return floor


@kernel
def _search(
    scores: Frames,
    highest: Frames,
    tables: tuple[Array, ...],
    beginnings: tuple[Array, Array],
    transitions: tuple[Frames, Frames],
    settings: tuple[float, float, float, int, int],
    token_work: tuple[Array, Array, Array, Array],
    junction_work: tuple[Array, ...],
    histogram: Array,
    kept: Array,
    place: tuple[int, int, int],
    path: Indices,
) -> tuple[int, int, int]:
    """Search on from a place, to the end or until `kept` may overflow. Return the place reached.

    A place is a frame, and the range of `kept` that holds the tokens of the frame before it.
    """
    columns, junctions, first_columns, arc_nodes, arc_bits = tables
    (first, first_totals), (loops, exits), (bit_cost, phone_cost, beam, most, after) = beginnings, transitions, settings
    # Offers for the next frame are in the order made. `slots` finds a token's, counting from 1.
    (totals, slots, offers, offered), (leaving, leaver, reached) = token_work, junction_work
    (first_frame, start, end), states = place, len(columns) // len(first_columns)

    # An inner function, because numba would count references to each array passed to a kernel, doubling the time.
    def offer(token: int, total: float, source: int, count: int, best: float, floor: float) -> tuple[int, float, float]:
        """Offer a token for the next frame. Return the new count of offers, best total and floor."""
        if total >= floor:
            slot = slots[token]
            if slot == 0 or total > offers[slot - 1]:
                count += slot == 0
                at = np.uint32(slot or count)
                slots[token], offers[at - 1], offered[at - 1, 0], offered[at - 1, 1] = at, total, token, source
            if total > best:
                best, floor = total, max(floor, total - beam)
        return count, best, floor

    for t in range(first_frame, len(scores)):
        if end + len(columns) > len(kept):
            return t, start, end
        count, best, floor, junction_count = 0, -np.inf, -np.inf, 0
        if t == 0 and after == ANYWHERE:
            for i in range(len(first)):
                count, best, floor = offer(
                    first[i], first_totals[i] + scores[t, columns[first[i]]], 0, count, best, floor
                )
            start = end
        for i in range(start, end):
            token, total = kept[i, 0], totals[i - start]
            column, junction = columns[token], junctions[token]
            count, best, floor = offer(token, total + loops[column] + scores[t, column], i, count, best, floor)
            total += exits[column]
            if junction < 0:
                count, best, floor = offer(token + 1, total + scores[t, columns[token + 1]], i, count, best, floor)
            elif total > leaving[junction]:
                if leaving[junction] == -np.inf:
                    reached[junction_count] = junction
                    junction_count += 1
                leaving[junction], leaver[junction] = total, i
        # Arcs can only raise the pruning floor, so the floor computed without them already rules most of them out.
        floor = pruning_floor(offers, count, best, floor, most, histogram)
        for i in range(junction_count):
            source = reached[i]
            total, leaving[source] = leaving[source] - phone_cost, -np.inf
            if total + highest[t] >= floor:
                for arc in range(arc_nodes.shape[1]):
                    node = arc_nodes[source, arc]
                    entered = total - bit_cost * arc_bits[source, arc] + scores[t, first_columns[node]]
                    if entered >= floor:
                        count, best, floor = offer(node * states, entered, leaver[source], count, best, floor)
        if not count:  # scores that are not numbers
            return len(scores), start, end
        floor = pruning_floor(offers, count, best, floor, most, histogram)
        start = end
        for i in range(count):
            slots[offered[i, 0]] = 0
            kept[end, 0], kept[end, 1], totals[end - start] = offered[i, 0], offered[i, 1], offers[i] - best
            # Ties can crowd the last bin. Counting instead of branching avoids mispredicted branches.
            end += (offers[i] >= floor) & ((end - start < 2 * most) | (offers[i] == best))
    last = start
    for i in range(start, end):
        if totals[i - start] > totals[last - start]:
            last = i
    for t in range(len(scores) - 1, -1, -1):
        path[t], last = kept[last, 0], kept[last, 1]
    return len(scores), start, end
