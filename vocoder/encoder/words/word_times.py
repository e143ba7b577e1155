"""From the spoken words of a path to the written words of its text, each with a time."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from vocoder.encoder.words.checking import SpokenWord
from vocoder.encoder.words.script import Script
from vocoder.encoder.words.timed_word import TimedWord


def timed_words(
    script: Script, spoken: Sequence[SpokenWord], doubted: Collection[int], frames: int, frame_s: float, start_s: float
) -> list[TimedWord]:
    """Return all the text's words. Those that were not heard lie evenly between the others, within this many frames.

    A word is supported if all of it was heard, and its piece is not among the `doubted`.
    """
    if not (numbers := [number for number, piece in enumerate(script.pieces) if piece.ways]):
        return []
    heard: dict[int, tuple[int, int]] = {}  # each piece's first frame and its end
    for word in spoken:
        if word.arc.piece >= next(reversed(heard), 0):  # else the speaker went back
            heard[word.arc.piece] = heard.get(word.arc.piece, (word.start,))[0], word.end
    places = [-1, *(2 * number + side for number in heard for side in (0, 1)), 2 * len(script.pieces)]
    edges = [0, *(frame for pair in heard.values() for frame in pair), frames]
    times = start_s + frame_s * np.interp(np.add.outer(2 * np.array(numbers), [0, 1]), places, edges)
    supported = set(heard) - set(doubted) - _passed_over(script, spoken)
    return [
        TimedWord(text, start, end, number in supported)
        for number, text, (start, end) in zip(numbers, _texts(script, numbers), times.round(2).tolist(), strict=True)
    ]


def _passed_over(script: Script, spoken: Sequence[SpokenWord]) -> set[int]:
    """Return the pieces that the path left out, in whole or in part."""
    ends, starts = (
        [0, *(word.arc.target for word in spoken)],
        [*(word.context for word in spoken), len(script.arcs) - 1],
    )
    return {piece for end, start in zip(ends, starts, strict=True) for piece in script.between(end, start)}


def _texts(script: Script, numbers: Sequence[int]) -> list[str]:
    """Return some pieces with the punctuation around them. An opening quote or bracket goes with the next."""
    written, texts = [piece.written for piece in script.pieces], []
    before = "".join(written[: numbers[0]])
    for number, following in zip(numbers, [*numbers[1:], None], strict=True):
        gap = "".join(written[number + 1 : following])
        opening = re.search(r"(?<=\s)\S+\Z", gap) if following else None
        cut = opening.start() if opening else len(gap)
        texts.append(before + written[number] + gap[:cut])
        before = gap[cut:]
    return texts
