"""Read messages' notes with no speech model, as a gateway or a radio with a screen does."""

from collections.abc import Iterator
from contextlib import suppress

from vocoder.errors import DamagedError, WrongModelError
from vocoder.message import TICK_MS
from vocoder.packet import checks
from vocoder.packet.header import NOTED, Header, Kind
from vocoder.packet.note import Note, joined, opened
from vocoder.receive.assemble import Assembler
from vocoder.receive.assembly import Assembly
from vocoder.receive.check import Packet, ReleasedFingerprints
from vocoder.receive.find import Bitstream, Finder, inputs_of
from vocoder.receive.models import Extent


class _NoModels(ReleasedFingerprints):
    def extent(self, header: Header, payload: bytes) -> Extent:
        raise WrongModelError("Speech cannot be measured without its model.")


def notes(data: Bitstream) -> list[Note]:
    """Return the note of each message that has one, whatever model it was made with. Damaged packets are skipped.

    A note has the `caption`, `caption_source`, `sender`, `confidence`, `doubts`, `serial` and `receipt` of an
    inspection.
    """
    finder, assembler = Finder(), Assembler(_NoModels())
    found = (each for one in inputs_of(data) for each in finder.find(one))
    # Only a live stream's parts have notes, so it is assembled as any message in parts is.
    messages = dict.fromkeys(
        assembler.push(None, each._replace(standalone=False), 0)
        for each in found
        if isinstance(each, Packet) and _is_valid(each)
    )
    return [joined(parts) for message in messages if (parts := list(_parts(message)))]


def _is_valid(packet: Packet) -> bool:
    """Check a packet here, since a finder with no models lets through those that fail their check."""
    header = packet.header
    return header.version == NOTED and header.kind is not Kind.CONTINUATION and checks.passes(packet.data, header.seed)


def _parts(message: Assembly) -> Iterator[tuple[Header, float, Note]]:
    for piece in message.pieces.values():
        with suppress(DamagedError):
            yield piece.header, piece.header.start_ticks * TICK_MS / 1000, opened(piece.header, piece.data).note
