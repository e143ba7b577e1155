"""The note of each packet: who is speaking, its share of the caption, and the doubts about its speech."""

from dataclasses import replace
from itertools import pairwise

from vocoder.encoder.captions import Caption
from vocoder.encoder.confidence import Assessment
from vocoder.errors import BudgetError
from vocoder.message import TICK_MS
from vocoder.packet import note
from vocoder.packet.header import MAX_PAYLOAD_BYTES, NOTED, PLAIN
from vocoder.packet.note import MAX_PIECE_CHARACTERS, Doubt, Note

# Doubts are known only once the speech is coded, so room is kept for them: enough for one, and more in a long packet.
_DOUBT_BYTES, _TICKS_PER_DOUBT_BYTE, _PACKET_BYTES_PER_DOUBT_BYTE = 2, 400, 32


class NoteWriter:
    """Writes the notes of one message in order. With nothing to say, they are empty and the message is in format 1.

    `signature` has the name, the serial and the request for a receipt. `assessed` says whether the speech was
    recognised, and so has a confidence.
    """

    def __init__(self, signature: Note, caption: Caption | None, packet_size: int | None, assessed: bool) -> None:
        self.version = NOTED if caption or signature != Note() else PLAIN
        self._caption, self._assessed = caption, assessed
        self._most_doubt_bytes = _DOUBT_BYTES + max(
            (packet_size or MAX_PAYLOAD_BYTES) // _PACKET_BYTES_PER_DOUBT_BYTE, 2
        )
        self._next = signature  # the next note, without its text and doubts
        self._tick = 0  # at which the next packet's speech starts
        self._word = self._letter = 0  # the first that has not been sent, and the first of its characters

    def size(self, ticks: int, last: bool) -> int:
        """Return the most bytes that the next note takes, if its packet holds so many ticks of speech."""
        if self.version == PLAIN:
            return 0
        draft = self._draft(self._due(ticks, last))
        if len(draft.caption or "") > MAX_PIECE_CHARACTERS:
            return MAX_PAYLOAD_BYTES
        if not self._assessed:
            return len(note.write(draft))
        doubt_bytes = min(_DOUBT_BYTES + ticks // _TICKS_PER_DOUBT_BYTE, self._most_doubt_bytes)
        return len(note.write(replace(draft, confidence=0))) + doubt_bytes

    def write(self, ticks: int, last: bool, assessment: Assessment | Note) -> bytes:
        """Return the next note. `assessment` reaches to the end of its speech."""
        if self.version == PLAIN:
            return b""
        most, draft = self.size(ticks, last), self._draft(self._due(ticks, last))
        if self._assessed:
            start_s, seconds = self._tick * TICK_MS / 1000, ticks * TICK_MS / 1000
            within = ((max(first - start_s, 0), min(end - start_s, seconds)) for first, end in assessment.doubts)
            draft = replace(draft, confidence=assessment.confidence, doubts=tuple(d for d in within if d[0] < d[1]))
            while len(note.write(draft)) > most:
                draft = replace(draft, doubts=_coarser(draft.doubts))
        self._tick += ticks
        return self._sent(draft)

    def write_alone(self, ticks: int, last: bool, most_bytes: int) -> bytes:
        """Return the note of a part with no speech: all that fits of what `size` counts, or b"" if there is none."""
        text = self._due(ticks, last)[:MAX_PIECE_CHARACTERS]
        signed = self._next.sender is not None or self._next.serial is not None
        if not text and not signed:
            return b""
        fitting, too_many = -1, min(len(text), 16 * most_bytes) + 1
        while too_many - fitting > 1:
            count = (fitting + too_many) // 2
            fits = len(note.write(self._draft(text[:count]))) <= most_bytes
            fitting, too_many = (count, too_many) if fits else (fitting, count)
        if fitting < (0 if signed else 1):
            cause = "`sender`. Give a shorter name, or" if self._next.sender else "a caption or a serial. Give"
            raise BudgetError(f"Packets of this size have no room for {cause} a larger `packet_size`.")
        # Never split a number between packets: if one were lost, the rest would read as a shorter number.
        between_words = text.rfind(" ", 0, fitting) + 1 if fitting < len(text) else 0
        return self._sent(self._draft(text[: between_words or fitting]))

    def _due(self, ticks: int, last: bool) -> str:
        if not self._caption:
            return ""
        stop = None if last else self._caption.due(self._tick + ticks)
        return "".join(self._caption.words[self._word : stop])[self._letter :]

    def _after(self, text: str) -> tuple[int, int]:
        """Return the word and the character that are next, once this text has been sent."""
        words, word, letter = self._caption.words if self._caption else [], self._word, self._letter + len(text)
        while word < len(words) and letter >= len(words[word]):
            word, letter = word + 1, letter - len(words[word])
        return word, letter

    def _draft(self, text: str) -> Note:
        if not (caption := self._caption):
            return self._next
        before = bool(self._word or self._letter)
        after = not caption.complete or self._after(text)[0] < len(caption.words)
        return replace(self._next, caption=text, caption_source=caption.source, text_before=before, text_after=after)

    def _sent(self, draft: Note) -> bytes:
        self._word, self._letter = self._after(draft.caption or "")
        self._next = Note(receipt=draft.receipt)
        return note.write(draft)


def _coarser(doubts: tuple[Doubt, ...]) -> tuple[Doubt, ...]:
    """Merge the two nearest doubts, which saves bits and leaves all doubted speech marked."""
    gaps = [later[0] - earlier[1] for earlier, later in pairwise(doubts)]
    at = gaps.index(min(gaps))
    return (*doubts[:at], (doubts[at][0], doubts[at + 1][1]), *doubts[at + 2 :])
