"""A Viterbi beam search through words, with a way out into the free phone loop and back (Ney and Ortmanns 1999).

A hypothesis is a node of a pronunciation tree in a context, with a total for each of its phone's states. The loop is
one more phone, FREE, whose score at each frame is that of the loop's own best path. The search streams: it keeps its
hypotheses between blocks, and of their past only the ends of the phones that still lead to one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vocoder.arrays import Array, Frames
from vocoder.hmm.viterbi import BINS, pruning_floor
from vocoder.hmm.word_graph import FREE, PAUSE_WORD, Automaton, WordGraph
from vocoder.kernels import kernel

_NEAR = 16  # contexts ahead at which any hypothesis in the loop may return to a transcript
_BEHIND, _FAR = 64, 256  # and at which the best may
_MOST_WORD_ENDS = 64  # contexts that begin a word at one frame
_FRAMES_AT_ONCE = 100  # between two sweeps of the phones' ends
_PARENT, _PHONE, _END, _CONTEXT = range(4)  # the columns of a phone's end


class WordCosts(NamedTuple):
    """In log likelihood."""

    bit: float  # of a word's probability
    phone: float  # for each phone begun
    escape: float  # for leaving the words
    skip: float  # for each word of a transcript that is skipped
    jump: float  # for going on from anywhere else in it
    beam: float
    word_beam: float  # the narrower beam for hypotheses that end a word


@dataclass(frozen=True)
class WordPath:
    """Phones, the last of which may not have ended. The free loop's is one past the model's."""

    phones: Array
    ends: Array  # frames from the start of the stream
    contexts: Array  # in which each phone's word began


class _Work(NamedTuple):
    """Room for what the search needs within one frame."""

    table: Array  # finds a hypothesis by its key, counting from 1
    histogram: Array
    leavers: Array  # the nodes that were left
    leaving: Array  # and their totals
    word_ends: Array  # a context and an origin each
    word_totals: Array
    branchings: Array  # a node whose children are to be begun, a context and an origin each. FREE begins itself.
    branching: Array  # their totals

    @staticmethod
    def of(room: int) -> "_Work":
        indices = max(1024, 1 << (2 * room - 1).bit_length()), BINS + 1, room, 2 * _MOST_WORD_ENDS, 6 * room
        table, histogram, leavers, word_ends, branchings = (np.zeros(size, np.int32) for size in indices)
        leaving, word_totals, branching = map(np.zeros, (room, _MOST_WORD_ENDS, 2 * room))
        return _Work(table, histogram, leavers, leaving, word_ends, word_totals, branchings, branching)


class WordSearch:
    def __init__(self, graph: WordGraph, stay: Frames, costs: WordCosts, most: int) -> None:
        """`stay` is (phone, state): the probability of a loop. `most` hypotheses are kept at a frame."""
        phones = graph.trees.phones.copy()
        phones[FREE] = len(stay)
        self._graph = graph._replace(trees=graph.trees._replace(phones=phones))
        self._costs, self._most = WordCosts(*map(float, costs)), most
        logs = np.log([stay, 1 - stay]).astype(np.float32)
        self._transitions = np.pad(logs, ((0, 0), (0, 1), (0, 0)))  # the loop's scores include its own
        room, states = 3 * most + 4 * _FAR, stay.shape[1]
        self._keys, self._totals = np.zeros((room, 2), np.int32), np.zeros((room, states), np.float32)
        self._origins = np.zeros((room, states), np.int32)
        self._tops = np.zeros(room)  # each hypothesis's best total
        self._bounds = np.array([0, -np.inf])  # the last frame's best total, and its floor
        self._keys[0] = graph.trees.first_child[1 + min(graph.start, len(graph.places) - 1)], graph.start
        self._ends = np.zeros((1, 4), np.int32)  # the first stands for all that is forgotten
        self._alive, self._forgotten, self.frames = 1, 0, 0
        self._work = _Work.of(room)

    def push(self, scores: Frames, free: Array) -> Array:
        """Take (frame, phone, state) log likelihoods and the loop's. Return what the best total gains at each frame."""
        both = np.empty((len(scores), scores.shape[1] + 1, scores.shape[2]), np.float32)
        both[:, :-1], both[:, -1] = scores, free[:, None]
        hypotheses, gains = (self._keys, self._totals, self._origins, self._tops, self._bounds), np.empty(len(both))
        for start in range(0, len(both), _FRAMES_AT_ONCE):
            block, kept = both[start : start + _FRAMES_AT_ONCE], len(self._ends)
            ends = np.empty((kept + len(block) * len(self._keys), 4), np.int32)
            ends[:kept] = self._ends
            counts = self._alive, kept, self.frames, self._most
            self._alive, kept = _advance(
                block, self._graph, self._transitions, self._costs, hypotheses, ends, gains[start:], counts, self._work
            )
            kept = _sweep(ends[:kept], self._origins[: self._alive], self._forgotten, np.zeros(kept, np.int32))
            self._ends = ends[:kept].copy()
            self.frames += len(block)
        return gains

    def forget(self, frame: int) -> None:
        """Discard the phones that ended before a frame."""
        self._forgotten = frame

    def best(self, ended: bool = False) -> WordPath:
        """Return the best path so far. Once the speech has `ended`, the words of a transcript that are left count."""
        (nodes, contexts), totals = self._keys[: self._alive].T, self._totals[: self._alive]
        places, costs = self._graph.places, self._costs
        if ended:
            left = places[-1] - places[np.minimum(contexts, len(places) - 1)]
            unsaid = np.minimum(costs.skip * left, costs.jump) + costs.escape * ((left > 0) & (nodes != FREE))
            totals = totals - unsaid[:, None]
        i, state = np.unravel_index(totals.argmax(), totals.shape)
        phone = self._graph.trees.phones[nodes[i]]
        rows, ends, at = [[0, phone, self.frames, contexts[i]]], self._ends.tolist(), self._origins[i, state]
        while at:
            rows.append(ends[at])
            at = ends[at][_PARENT]
        path = np.array(rows[::-1], np.int64)
        return WordPath(path[:, _PHONE], path[:, _END], path[:, _CONTEXT])


@kernel
def _sweep(ends: Array, origins: Array, forgotten: int, places: Array) -> int:
    """Move to the front the ends that lead to a hypothesis, renumber them, and return their count."""
    for i in range(len(origins)):
        for state in range(origins.shape[1]):
            places[origins[i, state]] = 1
    for i in range(len(ends) - 1, 0, -1):
        if places[i] and ends[i, _END] < forgotten:
            places[i] = 0
        elif places[i]:
            places[ends[i, _PARENT]] = 1
    places[0], count = 0, 1
    for i in range(1, len(ends)):
        if places[i]:
            for column in range(4):
                ends[count, column] = ends[i, column]
            places[i], ends[count, _PARENT] = count, places[ends[i, _PARENT]]
            count += 1
    for i in range(len(origins)):
        for state in range(origins.shape[1]):
            origins[i, state] = places[origins[i, state]]
    return count


@kernel
def follow(automaton: Automaton, context: int, word: int) -> tuple[float, int]:
    """Return a word's bits in a context, and the context after it."""
    first_arc, words, arc_bits, targets, backoffs, backoff_bits = automaton
    bits, priced = 0.0, False
    while True:
        low, high = first_arc[context], first_arc[context + 1]
        if low + word < high and words[low + word] == word:  # a context that has every word
            low += word
        else:
            size = high - low
            while size > 1:
                low += (size >> 1) * (words[low + (size >> 1)] <= word)
                size -= size >> 1
        if low < high and words[low] == word:
            bits, priced = bits + (0.0 if priced else arc_bits[low]), True
            if targets[low] >= 0:
                return bits, targets[low]
        elif not priced:
            bits += backoff_bits[context]
        context = backoffs[context]


@kernel
def _slot_of(table: Array, keys: Array, node: int, context: int) -> int:
    """Return where the table has a hypothesis, or where it would."""
    slot = ((node * 40503 + context * 2654435761) >> 4) & (len(table) - 1)
    while table[slot] and (keys[table[slot] - 1, 0] != node) | (keys[table[slot] - 1, 1] != context):
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _branch(work: _Work, count: int, node: int, context: int, origin: int, total: float, floor: float) -> int:
    """Add a branching to the `count` that there are, unless it is below the floor or there is no room."""
    branchings, at = work.branchings, 3 * count
    branchings[at], branchings[at + 1], branchings[at + 2], work.branching[count] = node, context, origin, total
    return count + ((total >= floor) & (count < len(work.branching) - 1))


@kernel
def _advance(
    scores: Frames,
    graph: WordGraph,
    transitions: Frames,
    costs: WordCosts,
    hypotheses: tuple[Array, Array, Array, Array, Array],
    ends: Array,
    gains: Array,
    counts: tuple[int, int, int, int],
    work: _Work,
) -> tuple[int, int]:
    """Search on through some frames, and return the numbers of hypotheses and of phones' ends."""
    (phones, first_child, first_word, words, least_bits), automaton, places, _ = graph
    (keys, totals, origins, tops, bounds), (alive, ended, first_frame, most) = hypotheses, counts
    room, states, last_tree = len(keys), totals.shape[1], len(places) - 1
    table, histogram, leavers, leaving, word_ends, word_totals, branchings, branching = work
    best, floor = bounds[0], bounds[1]

    for t in range(len(scores)):
        # Advance each hypothesis within its phone. Those in the free loop get twice the beam, so that one survives.
        for slot in range(len(table)):
            table[slot] = 0
        count, leaver_count, shift, best = 0, 0, best, -np.inf
        for i in range(alive):
            node, context = keys[i, 0], keys[i, 1]
            phone = phones[node]
            if tops[i] < floor - costs.beam * (node == FREE):
                continue
            total = totals[i, states - 1] + transitions[1, phone, states - 1]
            if total >= floor and total > -np.inf:
                ends[ended, _PARENT], ends[ended, _PHONE] = origins[i, states - 1], phone
                ends[ended, _END], ends[ended, _CONTEXT] = first_frame + t, context
                leavers[leaver_count], leaving[leaver_count] = node, total - shift
                leaver_count, ended = leaver_count + 1, ended + 1
            top = -np.inf
            for state in range(states - 1, -1, -1):
                total, origin = totals[i, state] + transitions[0, phone, state], origins[i, state]
                if state and totals[i, state - 1] + transitions[1, phone, state - 1] > total:
                    total, origin = totals[i, state - 1] + transitions[1, phone, state - 1], origins[i, state - 1]
                total += scores[t, phone, state] - shift
                totals[count, state], origins[count, state], top = total, origin, max(top, total)
            keys[count, 0], keys[count, 1], tops[count], best = node, context, top, max(best, top)
            count += 1
            table[_slot_of(table, keys, node, context)] = count
        floor = pruning_floor(tops, count, best, best - costs.beam, most, histogram)

        # Those that left a phone begin the next in their tree, or end a word.
        branch_count, word_count, best_free = 0, 0, -1
        for i in range(leaver_count):
            node, total, origin = leavers[i], leaving[i], ended - leaver_count + i
            context = ends[origin, _CONTEXT]
            if node == FREE:
                best_free = i if best_free < 0 or total > leaving[best_free] else best_free
                for later in range(context, min(context + _NEAR, last_tree + 1)):
                    skipped = max(abs(places[later] - places[context]), int(later != context))
                    branch_count = _branch(
                        work,
                        branch_count,
                        1 + later,
                        later,
                        origin,
                        total - min(costs.skip * skipped, costs.jump),
                        floor,
                    )
                continue
            branch_count = _branch(work, branch_count, node, context, origin, total, floor)
            for k in range(first_word[node], first_word[node + 1] if total >= best - costs.word_beam else 0):
                bits, after = least_bits[node], context
                if words[k] != PAUSE_WORD:
                    bits, after = follow(automaton, context, words[k])
                whole, j = total - costs.bit * (bits - least_bits[node]), 0
                if whole >= best - costs.word_beam:
                    while j < word_count and word_ends[2 * j] != after:
                        j += 1
                    if j < _MOST_WORD_ENDS and (j == word_count or whole > word_totals[j]):
                        word_ends[2 * j], word_ends[2 * j + 1], word_totals[j] = after, origin, whole
                        word_count = max(word_count, j + 1)
        for j in range(word_count):
            context, origin = word_ends[2 * j], word_ends[2 * j + 1]
            branch_count = _branch(
                work, branch_count, 1 + min(context, last_tree), context, origin, word_totals[j], floor
            )
            branch_count = _branch(work, branch_count, FREE, min(context, last_tree), origin, word_totals[j], floor)

        # While the free loop leads, the speaker may be anywhere in the text. Distant places are tried in rotation.
        if last_tree and best_free >= 0 and leaving[best_free] >= best - costs.skip:
            total, origin = leaving[best_free] - costs.jump, ended - leaver_count + best_free
            here, turn = ends[origin, _CONTEXT], (first_frame + t) % (last_tree // _FAR + 1) * _FAR
            for k in range(_BEHIND + 2 * _FAR):
                other = turn + k if k < _FAR else here + k - _FAR - _BEHIND
                if 0 <= other <= last_tree:
                    branch_count = _branch(work, branch_count, 1 + other, other, origin, total, floor)

        for k in range(branch_count):
            node, context, origin = branchings[3 * k], branchings[3 * k + 1], branchings[3 * k + 2]
            first, stop, lowest = first_child[node], first_child[node + 1], floor
            total = branching[k] + costs.bit * least_bits[node] - costs.phone
            if node == FREE:
                first, stop, total, lowest = node, node + 1, branching[k] - costs.escape, -np.inf
            for child in range(first, stop):
                entered = total - costs.bit * least_bits[child] + scores[t, phones[child], 0]
                if entered < lowest:
                    continue
                slot = _slot_of(table, keys, child, context)
                if not table[slot] and count < room:
                    keys[count, 0], keys[count, 1], tops[count] = child, context, entered
                    for state in range(states):
                        totals[count, state], origins[count, state] = -np.inf, 0
                    count += 1
                    table[slot] = count
                i = table[slot] - 1
                if i >= 0 and entered > totals[i, 0]:
                    totals[i, 0], origins[i, 0], tops[i] = entered, origin, max(tops[i], entered)
        alive, gains[t] = count, best
    bounds[0], bounds[1] = best, floor
    return alive, ended
