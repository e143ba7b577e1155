"""Phoneme recognition: a time-synchronous Viterbi beam search through phone models joined by an n-gram."""

from dataclasses import dataclass

import numpy as np

from vocoder.arrays import Array, Frames, Indices
from vocoder.kernels import kernel
from vocoder.message import PAUSE

ANYWHERE = -1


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
    most_tokens: int  # alive at one frame


def search(network: Network, scores: Frames, settings: SearchSettings, after: int = ANYWHERE) -> Indices:
    """Return the best path's token at each frame of (frame, column) log likelihoods.

    `after` is the token of the frame before the first. Keeping the early part of a path and searching on from
    its last token is a partial traceback at a fixed lag.
    """
    n = network
    return _search(
        np.ascontiguousarray(scores, np.float32),
        (n.columns, n.junctions, n.targets, n.bits, n.first, n.first_bits),
        np.log(n.stay),
        np.log1p(-n.stay),
        (float(settings.bit_cost), float(settings.phone_cost), float(settings.beam)),
        settings.most_tokens,
        after,
    )


@kernel
def _search(
    scores: Frames,
    network: tuple[Array, Array, Array, Array, Array, Array],
    loops: Frames,
    exits: Frames,
    costs: tuple[float, float, float],
    most: int,
    after: int,
) -> Indices:
    columns, junctions, targets, bits, first, first_bits = network
    bit_cost, phone_cost, beam = costs
    states, column_of = columns.shape[1], columns.ravel()
    # Every token that survives a frame is kept with the index of its parent. Index 0 stands for `after`.
    kept = np.zeros((1 << 16, 2), np.int32)
    kept[0, 0] = after
    start, end = 0, 1
    totals = np.zeros(len(column_of))
    offer, parent = np.full(len(column_of), -np.inf), np.zeros(len(column_of), np.int32)
    offered = np.empty(len(column_of), np.int32)
    leaving, leaver = np.full(len(targets), -np.inf), np.zeros(len(targets), np.int32)
    reached = np.empty(len(targets), np.int32)
    tally = np.zeros(1, np.int64)
    best = np.zeros(1)

    def relax(row: Frames, token: int, total: float, source: int) -> None:
        total += row[column_of[token]]
        if total >= best[0] - beam and total > offer[token]:
            if offer[token] == -np.inf:
                offered[tally[0]] = token
                tally[0] += 1
            offer[token], parent[token] = total, source
            best[0] = max(best[0], total)

    for t in range(len(scores)):
        row, junction_count = scores[t], 0
        tally[0], best[0] = 0, -np.inf
        if t == 0 and after == ANYWHERE:
            for i in range(len(first)):
                relax(row, first[i] * states, -bit_cost * first_bits[i] - phone_cost, 0)
            start = end
        for i in range(start, end):
            token, total = kept[i, 0], totals[i - start]
            relax(row, token, total + loops[column_of[token]], i)
            total += exits[column_of[token]]
            junction = junctions[token // states]
            if token % states < states - 1:
                relax(row, token + 1, total, i)
            elif total > leaving[junction]:
                if leaving[junction] == -np.inf:
                    reached[junction_count] = junction
                    junction_count += 1
                leaving[junction], leaver[junction] = total, i
        for junction in reached[:junction_count]:
            for arc in range(targets.shape[1]):
                total = leaving[junction] - bit_cost * bits[junction, arc] - phone_cost
                relax(row, targets[junction, arc] * states, total, leaver[junction])
            leaving[junction] = -np.inf
        alive = offered[: tally[0]]
        floor = best[0] - beam
        for i in range(len(alive)):
            totals[i] = offer[alive[i]]
        if len(alive) > most:
            floor = max(floor, np.partition(totals[: len(alive)], len(alive) - most)[len(alive) - most])
        if end + len(alive) > len(kept):
            larger = np.empty((2 * (end + len(alive)), 2), np.int32)
            larger[:end] = kept[:end]
            kept = larger
        start = end
        for token in alive:
            if offer[token] >= floor and (end - start < most or offer[token] == best[0]):
                kept[end, 0], kept[end, 1], totals[end - start] = token, parent[token], offer[token] - best[0]
                end += 1
            offer[token] = -np.inf
    path = np.empty(len(scores), np.int64)
    i = start + int(np.argmax(totals[: end - start]))
    for t in range(len(scores) - 1, -1, -1):
        path[t], i = kept[i, 0], kept[i, 1]
    return path
