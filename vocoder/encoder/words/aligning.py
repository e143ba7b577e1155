"""Aligns one text with the sound, to find which phones to favour, each word's time, and its risk of being wrong."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import exp

import numpy as np

from vocoder.arrays import Array
from vocoder.encoder.calibration import calibration_of
from vocoder.encoder.words import following, languages
from vocoder.encoder.words.checking import CheckedWord, SpokenWord, WordChecker, spoken_words
from vocoder.encoder.words.disagreements import Disagreements, Place
from vocoder.encoder.words.evidence import USUAL_BITS, Evidence, evidence_of, word_bits
from vocoder.encoder.words.following import FrameScores, PhoneLoop, WordTracker
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.encoder.words.word_model_file import word_graph
from vocoder.encoder.words.word_times import timed_words
from vocoder.model.model import Model

_HISTORY_S = 4.0  # kept before a span, for a word that began there and its neighbour
_RIVAL_REACH_S = 0.08  # into the words on each side, which may have taken the ends of a longer rival
_SHORT_STAY_S = 0.25  # a shorter stretch outside the text's words is not a word of its own
_CONTRADICTED_RISK = 0.5  # where the text and the sound differ, either may be right
_LONGEST_CONTRADICTION_S = 1.5  # a longer stretch outside the text's words is speech that the text omits


@dataclass(frozen=True)
class Verdict:
    word: CheckedWord
    evidence: Evidence
    risk: float  # the probability that it is wrong
    disputed: bool  # the sound prefers a rival


class TextAligner:
    """Streams: frames count from its first `push`.

    The text is the sender's, or with `certainties` a recogniser's: its probability for each character.
    """

    def __init__(
        self, model: Model, loop: PhoneLoop, language: str, text: str, certainties: Sequence[float] | None = None
    ) -> None:
        self._script = script = languages.script_in(language, text, model.phones)
        self._frame_s, self._calibration = model.codec.analysis.shift_ms / 1000, calibration_of(model)
        self._certainties = certainties
        # A recogniser errs most in rare words, but a sender's rare words are no likelier to be wrong.
        self._word_model = word_graph(model.phones) if certainties is not None and language == "en" else None
        self._offsets = [0, *accumulate(len(piece.written) for piece in script.pieces)]
        tracking = following.TRANSCRIPT if certainties is None else following.RECOGNISER
        self._tracker = WordTracker(script.graph, loop, tracking, script.near)
        self._checker = WordChecker(script, language, loop.stay, tracking, self._frame_s)
        self._disagreements = Disagreements(script, self._frame_s)
        self._heard, self._first = loop.nothing, 0  # the frames that are kept, and the first of them
        self.verdicts: list[Verdict] = []
        # The start and end of each stretch in the free loop, on the latest path.
        self._stays: list[tuple[int, int]] = []
        self.gain = 0.0  # in log likelihood, over the free loop

    @property
    def frames(self) -> int:
        return self._first + len(self._heard)

    def push(self, heard: FrameScores) -> None:
        self.gain += float(self._tracker.push(heard).sum())
        self._heard += heard
        self._disagreements.spoken += heard.spoken.tobytes()

    def flush(self) -> None:
        self._tracker.flush()

    def allowed(self, first: int, count: int) -> Array:
        """Return (frame, phone): whether the words allow the phone, at each of some frames.

        `first` never goes back: what lies before it has been sent, so its words are settled.
        """
        kept = max(first - round(_HISTORY_S / self._frame_s), self._first)
        self._heard, self._first = self._heard[kept - self._first :], kept
        path = self._tracker.path(kept)
        self._disagreements.push(path, first)
        words, edges = spoken_words(self._script, path, kept), np.append(0, path.ends)
        self._stays = [(edges[i], edges[i + 1]) for i in np.flatnonzero(path.phones == following.UNGUIDED)]
        while self.verdicts and self.verdicts[-1].word.start >= first:
            self.verdicts.pop()
        settled = self.verdicts[-1].word.end if self.verdicts else 0
        widened = self._tracker.widened(self._heard)
        for index, word in enumerate(words):
            if word.start + word.end > 2 * settled and word.start < first + count:
                self.verdicts.append(self._verdict(self._check(words, index, widened)))
        allowed = self._tracker.allowed(path, first, count)
        reach = round(_RIVAL_REACH_S / self._frame_s)
        # The large recogniser is more accurate than the scorer, so its word is kept, and only marked as a doubt.
        for verdict, frames in self._verdicts_in(first) if self._certainties is None else ():
            allowed[max(frames.start - reach, 0) : frames.stop + reach] |= verdict.disputed
        return allowed

    def risks(self, first: int, count: int) -> Array:
        """Return the probability that the word at each of the frames last `allowed` is wrong. NaN is for no word."""
        risks = np.full(count, np.nan, np.float32)
        for start, end in self._stays:
            if (end - start) * self._frame_s <= _LONGEST_CONTRADICTION_S:
                risks[max(start - first, 0) : max(end - first, 0)] = _CONTRADICTED_RISK
        for verdict, frames in self._verdicts_in(first):
            risks[frames] = verdict.risk
        return risks

    def words(self, start_s: float = 0.0) -> list[TimedWord]:
        """Return all the text's words, with times from `start_s`."""
        doubted = {verdict.word.arc.piece for verdict in self.verdicts if verdict.risk >= _CONTRADICTED_RISK}
        spoken = [verdict.word for verdict in self.verdicts]
        return timed_words(self._script, spoken, doubted, self.frames, self._frame_s, start_s)

    def disputes(self, start_s: float = 0.0) -> list[Place]:
        """Return where the sound prefers a word's rival, with times from `start_s`."""
        words = [verdict.word for verdict in self.verdicts if verdict.disputed]
        if self._certainties is not None:  # a recogniser's other words are only doubted
            words = [word for word in words if word.critical]
        return [place for word in words if (place := self._disagreements.dispute(word, start_s))]

    def departures(self) -> list[Place]:
        """Return where the sound left the text, in a recording that has ended."""
        self._disagreements.push(self._tracker.path(self._first), self.frames)
        return self._disagreements.departures()

    def _check(self, words: Sequence[SpokenWord], index: int, heard: FrameScores) -> CheckedWord:
        """Check a word.

        Its rivals may extend into a short stretch of free loop beside it, but not into another word.
        """
        long = [(start, end) for start, end in self._stays if (end - start) * self._frame_s > _SHORT_STAY_S]
        first = max([self._first, *(end for _, end in long if end <= words[index].start)])
        stop = min([self.frames, *(start for start, _ in long if start >= words[index].end)])
        return self._checker.check(words, index, heard[first - self._first : stop - self._first], first)

    def _verdict(self, word: CheckedWord) -> Verdict:
        certainty, rarity = 1.0, USUAL_BITS
        if self._certainties is not None:
            certainty = min(self._certainties[slice(*self._offsets[word.arc.piece : word.arc.piece + 2])], default=1.0)
        if self._word_model:
            rarity = min(word_bits(self._word_model, phones) for phones in self._script.pronounce(word.arc.spelling))
        scores = self._heard.scores[word.start - self._first : word.end - self._first]
        evidence = evidence_of(certainty, rarity, scores, word.mismatch)
        risk = 1 / (1 + exp(-np.dot(self._calibration.word_weights, evidence)))
        disputed = word.rival_lead > (self._calibration.letter_lead if word.is_letter else self._calibration.rival_lead)
        return Verdict(word, evidence, max(risk, _CONTRADICTED_RISK * disputed), disputed)

    def _verdicts_in(self, first: int) -> list[tuple[Verdict, slice]]:
        """Return the verdicts on the words that end after a frame, each with its frames from there."""
        found = []
        for verdict in reversed(self.verdicts):
            if verdict.word.end <= first:
                break
            found.append((verdict, slice(max(verdict.word.start - first, 0), verdict.word.end - first)))
        return found
