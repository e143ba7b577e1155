"""Finds packets: any bytes or text in, packets and faults out."""

import re
from collections.abc import Sequence
from itertools import product

from vocoder.errors import NotABitstreamError, OptionError
from vocoder.magic import foreign_format
from vocoder.packet.header import MAX_HEADER_BYTES
from vocoder.receive import faults, mail
from vocoder.receive.check import Checker, Packet, ReleasedFingerprints
from vocoder.receive.faults import Fault
from vocoder.receive.models import Fingerprints
from vocoder.receive.scanner import Scanner

Chunk = bytes | bytearray | memoryview | str
Bitstream = Chunk | Sequence[Chunk]  # a list holds whole packets or datagrams
SNIFF_BYTES = 4096
_OPENING_BYTES = 1 << 16  # hold an e-mail's headers, and the first packet of a file that begins like a recording
_MOST_SENDERS = 1024
_BLANK_LINE = re.compile(rb"\n\r?\n")


def inputs_of(data: Bitstream) -> list[bytes]:
    """Return each packet of a list, or else the one chunk, as bytes."""
    return [_as_bytes(each) for each in (data if isinstance(data, list | tuple) else [data])]


def _as_bytes(data: object) -> bytes:
    if isinstance(data, str):
        return data.encode(errors="replace")
    if not isinstance(data, bytes | bytearray | memoryview):
        raise OptionError(
            f"A bitstream must be bytes or text, or a list of packets, not {type(data).__name__}. Read a file first."
        )
    return bytes(data)


class Finder:
    """Finds one sender's packets. With no models it checks those of the released ones, and takes others on trust.

    >>> [packet.payload for packet in Finder().find(b"Ann: %iANLYWJj6QQ")]
    [b'abc']
    """

    _mail: bytearray | None
    _in_headers: bool  # no blank line has come, so the input may yet be an e-mail

    def __init__(self, models: Fingerprints | None = None) -> None:
        self._checker, self._trusting = Checker(models or ReleasedFingerprints()), models is None
        self._begin()

    @property
    def holds_mail(self) -> bool:
        """Whether the input is an e-mail, which is read when it ends."""
        return self._mail is not None

    @property
    def is_foreign(self) -> bool:
        """Whether the input is so plainly of another format that the rest of it need not be pushed."""
        return len(self._opening) == _OPENING_BYTES and self._scanner.is_empty and bool(foreign_format(self._opening))

    def push(self, data: bytes) -> list[Packet | Fault]:
        """Take more of a file or a pipe."""
        if self._mail is not None:
            mail.check_size(len(self._mail) + len(data))
            self._mail += data
            return []
        seen = len(self._opening)
        self._opening += data[: _OPENING_BYTES - seen]
        if self._in_headers and (blank := _BLANK_LINE.search(self._opening, max(seen - 2, 0))):
            self._in_headers = False
            if mail.is_mail(self._opening[: blank.end()]):
                mail.check_size(seen + len(data))
                self._mail, data = bytearray(self._opening[:seen] + data), data[: blank.end() - seen]
        return self._scanner.push(data)

    def end(self) -> list[Packet | Fault]:
        """End a file or a datagram. A message may go on in the next, but a packet may not."""
        found = self._scanner.push(b"", final=True)
        if self._mail is not None and (enclosed := mail.search(bytes(self._mail), self._enclosed)):
            found = [each for each in found if not _is_foreign(each)] + enclosed
        if found == [faults.FOREIGN] and not self._trusting and self._has_damaged_header():
            found = [faults.DAMAGED]
        self._begin()
        return found

    def find(self, data: bytes) -> list[Packet | Fault]:
        """Take a whole file or datagram."""
        return self.push(data) + self.end()

    def _begin(self) -> None:
        self._scanner = Scanner(self._checker, self._trusting)
        self._opening, self._in_headers = b"", True
        self._mail = None

    def _enclosed(self, body: bytes) -> list[Packet | Fault]:
        """Return the packets and faults of an e-mail's body or attachment, unless that is some other file."""
        found = Scanner(self._checker, self._trusting).push(body, final=True)
        is_other = not any(isinstance(each, Packet) for each in found) and foreign_format(body)
        return [] if is_other else [each for each in found if not _is_foreign(each)]

    def _has_damaged_header(self) -> bool:
        """Say whether the input would begin with a valid packet, had one bit of its header been different."""
        for at, bit in product(range(min(len(self._opening), MAX_HEADER_BYTES)), range(8)):
            mended = bytearray(self._opening)
            mended[at] ^= 1 << bit
            if self._scanner.is_packet(mended, 0):
                return True
        return False


class Finders:
    """A finder for each of the senders that were heard most recently."""

    def __init__(self, models: Fingerprints) -> None:
        self._models = models
        self._finders: dict[str | None, Finder] = {}

    @property
    def senders(self) -> list[str | None]:
        return list(self._finders)

    def of(self, sender: str | None) -> Finder:
        self._finders[sender] = self._finders.pop(sender) if sender in self._finders else Finder(self._models)
        if len(self._finders) > _MOST_SENDERS:
            del self._finders[next(iter(self._finders))]
        return self._finders[sender]


def _is_foreign(found: Packet | Fault) -> bool:
    return isinstance(found, Fault) and found.error is NotABitstreamError
