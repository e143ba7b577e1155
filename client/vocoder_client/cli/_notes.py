"""A received message's note, as lines for a terminal. Its text is untrusted, so even line ends are escaped."""

from typing import TYPE_CHECKING

from vocoder.display import printable

if TYPE_CHECKING:
    from vocoder.decoder.inspection import Inspection
    from vocoder.packet.note import Note
    from vocoder_client import Decoded


def note_lines(note: "Note | Inspection | Decoded") -> list[str]:
    lines = [f"From: {note.sender}"] if note.sender else []
    if note.caption:
        lines.append(f"Caption{', by a recogniser' if note.caption_source == 'recogniser' else ''}: {note.caption}")
    if note.confidence is not None:
        times = ", ".join(f"{start_s:.2f}-{end_s:.2f}" for start_s, end_s in note.doubts)
        lines.append(f"The sender's confidence: {note.confidence:.2f}{f', with doubts at {times} s' if times else ''}")
    return list(map(printable, lines))
