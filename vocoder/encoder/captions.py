"""A message's caption, word by word, with the tick by which each word has been spoken."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.errors import CaptionWarning
from vocoder.message import PAUSE, TICK_MS
from vocoder.options import EncodeOptions
from vocoder.packet import note
from vocoder.packet.note import DOUBT_MARK, GAP_MARK, MAX_CAPTION_CHARACTERS, MAX_PIECE_CHARACTERS, Note, Source

USUAL_CAPTION_BITRATE = 40  # of a caption that follows speech at a brisk 15 characters a second
# Chinese and Japanese have no spaces, so there each character is a word.
_WORDS = re.compile(r"\s*[\u3000-\u9fff]\s*|\s*[^\s\u3000-\u9fff]+\s*|\s+")
_AFTER_LETTERS = re.compile(r"""[\s.,;:!?…"'»”’)\]。，、！？；：]*\Z""")


@dataclass
class Caption:
    """Words are only ever added at the end, so the text that is due by a tick never changes."""

    source: Source
    words: list[str] = field(default_factory=list)  # each with the punctuation and the spaces after it
    ticks: list[int] = field(default_factory=list)
    complete: bool = True  # whether no more words will be added

    @property
    def text(self) -> str:
        return "".join(self.words)

    def due(self, tick: int) -> int:
        """Return how many words have been spoken by a tick."""
        return bisect_right(self.ticks, tick)


def caption_bytes(text: str) -> int:
    """Return about how much a caption adds to a message."""
    tried = tidied(text[:MAX_PIECE_CHARACTERS])
    return len(note.write(Note(caption=tried, caption_source="sender"))) * len(text) // max(len(tried), 1)


def spread(text: str, spans: Sequence[RecognisedSpan]) -> Caption:
    """Return a sender's text whose words have no times, at an even pace over the phones that are spoken."""
    phones = [p for span in spans for p in span.outline.phones or (PAUSE,)]
    ends = np.cumsum([d for span in spans for d in span.outline.durations or (span.outline.ticks,)])
    spoken = ends[np.not_equal(phones, PAUSE)] if set(phones) != {PAUSE} else ends
    words = _WORDS.findall(text)
    lengths = np.array([len(word) for word in words])
    middles = (np.cumsum(lengths) - lengths / 2) / len(text)
    return Caption("sender", words, spoken[(middles * len(spoken)).astype(int)].tolist())


def of_cues(cues: Iterable[tuple[float, float, str]], source: Source) -> Caption | None:
    """Return texts that each have a start and an end, with their words at an even pace. None if there are no words."""
    caption = Caption(source)
    for start_s, end_s, text in cues:
        caption.words += (words := _WORDS.findall(text))
        ticks = np.linspace(start_s, end_s, 2 * len(words) + 1)[1::2] * 1000 / TICK_MS
        caption.ticks += ticks.astype(int).tolist()
    caption.ticks.sort()
    return caption if caption.words else None


def of_words(words: Sequence[TimedWord], source: Source) -> Caption:
    """Return the text that guided the encoder, without the space around it."""
    texts = [_written(word, source) for word in words]
    texts[0] = texts[0].lstrip()
    texts[-1] = texts[-1].rstrip()
    return Caption(source, texts, [_tick(word) for word in words])


class GrowingCaption(Caption):
    """The caption of a long recording whose packets leave as it goes. It ends early if it costs over `most_bitrate`."""

    def __init__(self, source: Source, most_bitrate: float) -> None:
        super().__init__(source, complete=False)
        self.cut = False
        self._most_bitrate, self._tick, self._bits, self._characters = most_bitrate, 0, 0, 0

    def follow(self, words: Sequence[TimedWord], ticks: int, last: bool) -> None:
        """Take all the words that are known so far, before the next span of so many ticks is coded."""
        start, self._tick, new = self._tick, self._tick + ticks, words[len(self.words) :]
        if not last:
            # Only the times of words that were heard are settled, and the newest may yet gain a space.
            heard = [count for count, word in enumerate(new[:-1], 1) if word.supported and _tick(word) <= self._tick]
            new = new[: max(heard, default=0)]
        texts = [_written(word, self.source) for word in new]
        if texts and last:
            texts[-1] = texts[-1].rstrip()
        self._characters += sum(map(len, texts))
        self._bits += 8 * caption_bytes("".join(texts))
        too_long = self._characters > MAX_CAPTION_CHARACTERS - len(GAP_MARK)
        self.cut = too_long or self._bits > self._most_bitrate * self._tick * TICK_MS / 1000
        self.words += [GAP_MARK] if self.cut else texts
        self.ticks += [self._tick] if self.cut else [min(max(_tick(word), start + 1), self._tick) for word in new]
        self.complete = last or self.cut


def gave_way(options: EncodeOptions, cut: bool = False) -> CaptionWarning:
    """Return the warning for an automatic caption that was left out, or cut short."""
    return CaptionWarning(
        f"The caption was {'cut short' if cut else 'left out'}, since the speech would not fit beside it. "
        f"Raise `{'max_bytes' if options.max_bytes else 'bitrate'}`, or give `caption=False`."
    )


def tidied(text: str) -> str:
    """Return the words of an automatic caption, the same however their file was saved."""
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    return text.encode(errors="replace").decode()  # UTF-8 cannot hold half of a surrogate pair


def _tick(word: TimedWord) -> int:
    return round((word.start_s + word.end_s) / 2 * 1000 / TICK_MS)


def _written(word: TimedWord, source: Source) -> str:
    """Return a word as the caption shows it. A recognised word is marked if the sound does not support it."""
    text = tidied(word.text)
    return text if word.supported or source == "sender" else _AFTER_LETTERS.sub(rf"{DOUBT_MARK}\g<0>", text, count=1)
