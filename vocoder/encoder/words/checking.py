"""The words along a path, each checked against the sound: how well it fits, and whether a rival fits better."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from vocoder.arrays import Frames
from vocoder.encoder.words.following import FrameScores, TrackerSettings
from vocoder.encoder.words.rescoring import Rescorer
from vocoder.encoder.words.rivals import Rivals, word_rivals
from vocoder.encoder.words.script import Arc, Script
from vocoder.hmm.word_search import WordPath
from vocoder.message import PAUSE

_UNLIKELY_COST = 15.0  # in log likelihood: the handicap of a rival that does not sound like the word
_NEIGHBOUR_S = 0.5  # of pause, beyond which the next word has no bearing on this one


@dataclass(frozen=True)
class SpokenWord:
    start: int  # frames
    end: int
    context: int  # in which it began
    arc: Arc


@dataclass(frozen=True)
class CheckedWord(SpokenWord):
    meaning: str  # its spelling, with "nine" for "niner"
    mismatch: float  # the log likelihood by which the free loop beats it
    critical: bool  # it is a number, a letter or a negation
    rival: str  # what else fits best; "" is nothing at all
    rival_lead: float  # in log likelihood, and negative where the word fits better

    @property
    def is_letter(self) -> bool:
        return self.meaning.isupper()


def spoken_words(script: Script, path: WordPath, first: int) -> list[SpokenWord]:
    """Return the whole words of a path that begin at frame `first` or later."""
    phones, contexts, edges = path.phones.tolist(), path.contexts.tolist(), [0, *path.ends.tolist()]
    words, stop = [], 0
    for (context, _), run in groupby(zip(contexts, (phone > PAUSE for phone in phones), strict=True)):
        start, stop = stop, stop + len(list(run))
        arcs = [arc for arc in script.arcs[context] if arc.spelling and list(arc.phones) == phones[start:stop]]
        if arcs and first <= edges[start] < edges[stop]:
            arc = next((arc for arc in arcs if [arc.target] == contexts[stop : stop + 1]), arcs[0])
            words.append(SpokenWord(edges[start], edges[stop], context, arc))
    return words


class WordChecker:
    def __init__(self, script: Script, language: str, stay: Frames, tracking: TrackerSettings, frame_s: float) -> None:
        self._script, self._language, self._stay, self._tracking = script, language, stay, tracking
        self._reach = round(_NEIGHBOUR_S / frame_s)

    def check(self, words: Sequence[SpokenWord], index: int, heard: FrameScores, first: int) -> CheckedWord:
        """Check one of the words of a path. `heard` begins at frame `first`."""
        word = words[index]
        start, stop = max(word.start - self._reach, first), min(word.end + self._reach, first + len(heard))
        left: tuple[int, ...] = ()
        right: tuple[int, ...] = ()
        if index and (before := words[index - 1]).end > start:
            start, left = before.start, before.arc.phones
        if index + 1 < len(words) and (after := words[index + 1]).start < stop:
            stop, right = after.end, after.arc.phones
        near = heard[start - first : stop - first]
        rescorer = Rescorer(near.scores, self._tracking.free_scores(near), self._stay, self._tracking.costs)
        fit = rescorer.through(word.arc.phones, rescorer.start(word.start - start))[word.end - start]
        within = heard[word.start - first : word.end - first]

        rivals = word_rivals(word.arc.spelling, self._script.pieces[word.arc.piece].written, self._language)
        same, likely, unlikely = (list(self._pronounced(each)) for each in (rivals or Rivals((), ()))[:3])
        # Fluent speech drops small words, so "not said" is a likely rival only for a critical word, or one in a pause.
        (likely if (rivals and rivals.needed) or not within.spoken.any() else unlikely).append(("", ()))
        own = rescorer.between(left, [word.arc.phones, *(phones for _, phones in same)], right).max()
        others = likely + unlikely
        totals = rescorer.between(left, [phones for _, phones in others], right)
        totals[len(likely) :] -= _UNLIKELY_COST
        best = int(np.argmax(totals))
        return CheckedWord(
            word.start,
            word.end,
            word.context,
            word.arc,
            meaning=rivals.same[0] if rivals else word.arc.spelling,
            mismatch=float(within.free.sum() - fit),
            critical=bool(rivals),
            rival=others[best][0],
            rival_lead=float(totals[best] - own),
        )

    def _pronounced(self, words: Sequence[str]) -> Iterator[tuple[str, Sequence[int]]]:
        return ((word, phones) for word in words for phones in self._script.pronounce(word) if phones)
