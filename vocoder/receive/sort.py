"""Sort packets into messages without speaking them, for a caller that keeps each message apart."""

from collections.abc import Iterable
from typing import NamedTuple

from vocoder.errors import DamagedError, NotABitstreamError
from vocoder.packet import checks
from vocoder.packet.header import Kind
from vocoder.receive.assemble import Assembler
from vocoder.receive.assembly import Assembly
from vocoder.receive.faults import Fault
from vocoder.receive.find import Finder
from vocoder.receive.models import Models


class SortedMessage(NamedTuple):
    message_id: int | None  # 16 bits; None for a live stream
    packets: list[bytes]  # valid, without repeats and in sending order, repair packets included


def sort_packets(inputs: Iterable[bytes], models: Models) -> tuple[list[SortedMessage], list[str]]:
    """Return the messages in the order of their first packets, and the error codes of what was no valid packet.

    A message is listed even if none of it can be played yet. Prose is no fault.
    """
    finder, assembler = Finder(models), Assembler(models)
    messages: dict[Assembly, None] = {}
    codes: dict[str, None] = {}
    for found in (each for data in inputs for each in finder.find(data)):
        if isinstance(found, Fault):
            codes[found.error.code] = None
            continue
        try:
            messages[assembler.push(None, found, 0)] = None
        except DamagedError:
            codes[DamagedError.code] = None
    assembler.settle()
    codes.pop(NotABitstreamError.code, None)
    return [_sorted(message) for message in messages if message.packets], list(codes)


def _sorted(message: Assembly) -> SortedMessage:
    first = message.ordered[0]
    is_whole = first.header.kind is not Kind.PART and not first.header.row
    number = checks.message_id_of(first.payload) if is_whole else first.header.message_id
    return SortedMessage(None if message.live else number, [packet.data for packet in message.ordered])
