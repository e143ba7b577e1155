"""The search for packets in one input, binary or text.

A header's length is trusted only once its packet has passed the check. After a failure the search goes on from the next
byte, so a damaged packet cannot hide its neighbours. How the input is cut into chunks changes nothing.
"""

import re

from vocoder.errors import LimitError, TruncatedError
from vocoder.packet.header import MAX_HEADER_BYTES, SHORT_BODY_BYTES, Header, Incomplete, Kind, read_header
from vocoder.receive import faults, lines
from vocoder.receive.check import Checker, Packet
from vocoder.receive.faults import Fault
from vocoder.receive.stray import Stray, is_utf8

_CANDIDATE = re.compile(
    rb"""[\x80-\xff]  # may begin a header
    | %(?!  # a mark, unless what follows is plainly no packet:
        [A-Za-f][A-Za-z0-9+/]{0,8}[^A-Za-z0-9+/\0]  # a short word that is no header
        | % | [^%\x80-\xff]{0,3}%[^0-9A-Fa-f\0]  # too little before the next mark, with no binary packet between
        | (?!25)(?:[0-9][0-9A-Fa-f][^%]{0,5}|[0-9]{2}[^%A-Z]{0,22})%  # a URL's escape, and a word before the next
    )
    | &(?=\0*(?:[\#p]|\Z)) | \\(?=\0*(?:u|\Z))  # may begin an escaped mark""",
    re.VERBOSE,
)
# A binary packet may begin at a byte that is not UTF-8, so that ends a text packet. Latin-1's blanks do not.
_BINARY = re.compile(rb"[\x80-\x9f\xa1-\xac\xae-\xbf](?<![\x80-\xff].)|[\xc0-\xfd](?=[\x00-\x7f])")
# Windows-1252 punctuation. These bytes also begin repair packets, but skipping one of those loses no speech.
_QUOTES_AND_DASHES = range(0x91, 0x98)
_MARK_OR_END = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff\0)?\s{0,8}(%|\Z)")
_TEXT_WINDOWS = (64, 1 << 10, 1 << 14, 1 << 18)  # bytes in which a text packet is sought, the last for the longest
# Speculative checks draw on a budget that grows with each byte of input, which keeps the time linear.
_MOST_CREDIT, _CREDIT_PER_BYTE = 1 << 20, 64
# Parsing at a `%` is slow, so text with far more false marks than any prose has is refused.
_BYTES_PER_FALSE_READING, _SPARE_FALSE_READINGS = 32, 1 << 16


class _Wait(Exception):
    """More bytes must come before this position can be judged."""


class Scanner:
    """With `trusting`, a packet that cannot be checked is accepted if it stands where a packet should."""

    def __init__(self, checker: Checker, trusting: bool) -> None:
        self._checker, self._trusting = checker, trusting
        self._buffer = bytearray()
        self._passed = 0  # in the buffer: the bytes before it are a packet's, a fault's or in `_stray`
        self._stray = Stray()
        self._orphans_end = -1  # in the buffer, of the continuations that failed one after another
        self._credit = _MOST_CREDIT
        self._false_readings = 0.0  # beyond those that the bytes so far allow
        self._in_stream = False  # the last packet was live
        self._found: list[Packet | Fault] = []
        self.is_empty = True  # nothing but stray bytes so far

    def push(self, data: bytes, final: bool = False) -> list[Packet | Fault]:
        """Take more of the input, or with `final` its end."""
        self._buffer += data
        self._credit = min(self._credit, _MOST_CREDIT) + _CREDIT_PER_BYTE * len(data)
        at, stop = 0, len(self._buffer)
        while candidate := _CANDIDATE.search(self._buffer, at):
            at = candidate.start()
            try:
                at = self._binary(at, final) if self._buffer[at] >= 0x80 else self._text(at, final)
            except _Wait:
                stop = at
                break
        self._pass(stop)
        if final:
            self._end_stray(stop)
        del self._buffer[:stop]
        self._passed, self._orphans_end = self._passed - stop, self._orphans_end - stop
        found, self._found = self._found, []
        return found

    def is_packet(self, data: bytearray, at: int) -> bool:
        """Say whether a valid binary packet, other than a continuation, is at a position."""
        header = _header_at(data, at) if data[at] < 0xC0 else None
        if header is None or not self._affords(header):
            return False
        return isinstance(self._checker.check(header, bytes(data[at : at + header.size])), Packet)

    def _binary(self, at: int, final: bool) -> int:
        """Judge a byte that may begin a header, and return where the search goes on."""
        if self._buffer[at] >= 0xC0 and at < max(self._passed, self._orphans_end):
            return at + 1
        try:
            header = read_header(bytes(self._buffer[at : at + MAX_HEADER_BYTES]))
        except Incomplete:
            self._wait(at, at + MAX_HEADER_BYTES, final)
            is_signature = self._stray.beside_text and self._buffer[at] in _QUOTES_AND_DASHES
            if self._buffer[at] < 0xC0 and not is_signature and self._is_due(at):
                self._report(faults.CUT_HEADER, len(self._buffer))
            return at + 1
        if header is None:
            return at + 1
        is_due, is_continuation, end = self._is_due(at), header.kind is Kind.CONTINUATION, at + header.size
        # One random header in eight passes for a continuation's, so those are not sought within damage or words.
        if not is_due and not (self._stray.in_utf8_line if is_continuation else self._affords(header)):
            return at + 1
        data = bytes(self._buffer[at:end])
        is_words = is_continuation and is_utf8(data)
        if is_words and not is_due and len(data) == header.size:
            return at + 1
        found = self._checker.check(header, data)
        if isinstance(found, Fault) and found.error is TruncatedError and self._wait(at, end, final):
            found = faults.failed_check(header)
        if isinstance(found, Fault) and self._trusting and is_due and self._is_plausible(at, header, data):
            found = Packet(header, data)
        if isinstance(found, Packet):
            return self._accept(found, at, end)
        if is_due and not is_continuation:
            self._report(found, end)
        elif is_due and not is_words:
            self._orphans_end = end
        return at + 1

    def _text(self, at: int, final: bool) -> int:
        """Judge a byte that may begin a mark, and return where the search goes on."""
        if self._credit < 0 and not final:
            raise _Wait
        self._pass(at)
        ways, is_open = self._readings(at)
        judged = [(way, self._check_text(way)) for way in ways]
        best = max(ways, key=lambda way: way.fit) if self._trusting and ways else None
        if best and best.header and best.fit:
            judged.append((best, Packet(best.header, best.data)))
        is_wide = 0 in self._buffer[at : at + 4]
        for way, found in judged:
            if isinstance(found, Packet):
                self._stray.beside_text, self._stray.wide = True, is_wide
                return self._accept(found._replace(written=True), at, _after_characters(self._buffer, at, way.end))
        if is_open:
            self._wait(at, len(self._buffer), final)
        self._count_false(len(ways))
        for way, found in judged:
            # A very short run counts as a cut packet only if it starts a header where one is expected, and the text
            # ends.
            is_cut = found == faults.CUT_HEADER and way.ends_in_header and not self.is_empty and self._is_due(at)
            if isinstance(found, Fault) and (is_cut or way.is_like_packet(self._stray.ends_in_space)):
                self._stray.beside_text, self._stray.wide = True, is_wide
                self._report(found, at)
                break
        return at + 1

    def _count_false(self, readings: int) -> None:
        self._false_readings += readings
        if self._false_readings > _SPARE_FALSE_READINGS:
            raise LimitError(
                "The text has many thousands of % signs close together that begin no packet. "
                "Copy out the lines that are packets, and give those."
            )

    def _readings(self, at: int) -> tuple[list[lines.Reading], bool]:
        """Return the ways to read the text at a mark, and whether more bytes could change them."""
        for size in _TEXT_WINDOWS:
            window = _BINARY.split(self._buffer[at : at + size], 1)[0]
            text = window.replace(b"\0", b"").decode("latin-1")  # UTF-16 is ASCII among zeros
            ways = lines.readings(text)
            self._credit -= sum(way.end for way in ways)
            is_open = any(way.is_open for way in ways) or lines.may_begin_mark(text)
            if not is_open or len(window) < size:
                return ways, is_open and at + len(window) == len(self._buffer)
        return ways, False

    def _check_text(self, way: lines.Reading) -> Packet | Fault:
        if way.header is None:
            return faults.CUT_HEADER if _is_cut_header(way.data) else faults.DAMAGED
        return faults.DAMAGED if way.is_words else self._checker.check(way.header, way.data)

    def _affords(self, header: Header) -> bool:
        """Charge the budget for checking a packet where none is expected, and say whether it sufficed.

        Short ones are free.
        """
        if header.size <= 2 * SHORT_BODY_BYTES:
            return True
        is_paid = self._credit > 0
        self._credit -= is_paid * header.size
        return is_paid

    def _wait(self, at: int, end: int, final: bool) -> bool:
        """Wait for the bytes up to `end`, unless a valid packet lies before it. Say whether one does."""
        if self._holds_packet(at + 1, end):
            return True
        if not final and end >= len(self._buffer):
            raise _Wait
        return False

    def _holds_packet(self, start: int, stop: int) -> bool:
        for candidate in _CANDIDATE.finditer(self._buffer, start, stop):
            at, self._credit = candidate.start(), self._credit - _CREDIT_PER_BYTE
            if self._credit < 0:
                break
            ways = self._readings(at)[0] if self._buffer[at] < 0x80 else []
            if self.is_packet(self._buffer, at) or any(isinstance(self._check_text(way), Packet) for way in ways):
                return True
        return False

    def _is_plausible(self, at: int, header: Header, data: bytes) -> bool:
        if len(data) < header.size or self._holds_packet(at + 1, at + header.size):
            return False
        if header.kind is not Kind.CONTINUATION or len(data) == len(self._buffer):
            return True
        return not is_utf8(data) and (self._in_stream or begins_packets(self._buffer, at))

    def _is_due(self, at: int) -> bool:
        """Say whether a packet should begin here: nothing but blanks has come since the last one, valid or not."""
        self._pass(at)
        return at == self._orphans_end or (at == self._passed and self._stray.blank)

    def _pass(self, stop: int) -> None:
        if stop > self._passed:
            self._stray.add(bytes(self._buffer[self._passed : stop]))
            self._false_readings = max(self._false_readings - (stop - self._passed) / _BYTES_PER_FALSE_READING, 0)
            self._passed = stop

    def _accept(self, packet: Packet, at: int, end: int) -> int:
        self.is_empty = False
        self._end_stray(at)
        self._in_stream = packet.header.live
        self._found.append(packet)
        self._passed, self._orphans_end = end, -1
        self._stray = Stray(packet.written, packet.written and 0 in self._buffer[at:end])
        return end

    def _report(self, fault: Fault, end: int) -> None:
        self._found.append(fault)
        self._passed, self.is_empty = max(self._passed, end), False

    def _end_stray(self, at: int) -> None:
        self._pass(at)
        if at == self._orphans_end:
            self._found.append(faults.ORPHAN)
        elif self._in_stream and self._orphans_end > at == len(self._buffer):
            self._found.append(faults.CUT_CONTINUATION)
        elif not self._stray.is_prose:
            self._found.append(faults.FOREIGN if self.is_empty else faults.DAMAGED)
        elif self._stray.holds_unmarked_packet:
            self._found.append(faults.UNMARKED)
        elif self.is_empty and not self._stray.blank:
            self._found.append(faults.ONLY_PROSE)


def _after_characters(data: bytearray, at: int, count: int) -> int:
    """Return the position after this many bytes, not counting zeros."""
    while count:
        at, count = at + count, data.count(0, at, at + count)
    return at


def _is_cut_header(data: bytes) -> bool:
    try:
        read_header(data)
    except Incomplete:
        return True
    return False


def _header_at(data: bytes | bytearray, at: int) -> Header | None:
    """Return the header at a position, or None if there is none or it is cut short."""
    try:
        return read_header(bytes(data[at : at + MAX_HEADER_BYTES]))
    except Incomplete:
        return None


def begins_packets(data: bytes | bytearray, at: int = 0) -> bool:
    """Say whether a checked header is at a position, or continuations that lead to one, to a mark or to the end."""
    while header := _header_at(data, at):
        at += header.size
        if header.kind is not Kind.CONTINUATION or (at <= len(data) and _MARK_OR_END.match(data, at)):
            return True
    return False
