"""What the ends of a call tell each other of what arrives, as RTCP's receiver reports do. See docs/receiving.md.

A report is a datagram of its own. It names the packet that came last and counts all that came, so the talker can tell
how many were lost before `fec` made up for them, whichever reports are lost too.
"""

import binascii
import threading
from collections import deque
from math import inf
from typing import NamedTuple

from vocoder.packet import checks
from vocoder.packet.note import MAX_NAME_CHARACTERS

_MARK = b"\x05"  # no packet begins below 0x80
_TAG_BYTES, _CHECK_BYTES, _COUNTS = 3, 2, 256
_NAMED_FIRST, _NAMED_EVERY = 4, 8  # reports that carry the name
_REPEATS_AMONG = 8  # packets
_REMEMBERED = 128  # packets that a report may name
_WINDOW = 40  # packets over which loss is measured: about 20 s
_FEC_FROM_LOSS = ((0.15, 100), (0.02, 50))  # the more is lost, the more of the speech is heard from copies


class Report(NamedTuple):
    tag: bytes  # of the packet that came last
    packets: int  # that have come, without repeats, modulo 256
    missing_percent: int  # of the speech so far, after `fec`
    name: str = ""


def write_report(report: Report) -> bytes:
    fields = _MARK + report.tag + bytes([report.packets % _COUNTS, report.missing_percent]) + report.name.encode()
    return fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(_CHECK_BYTES, "big")


def read_report(datagram: bytes) -> Report | None:
    """Return the report that a datagram is, or None if it is anything else."""
    tag, rest = datagram[1 : 1 + _TAG_BYTES], datagram[1 + _TAG_BYTES : -_CHECK_BYTES]
    if len(rest) < 2 or rest[1] > 100:
        return None
    report = Report(tag, rest[0], rest[1], rest[2:].decode(errors="replace")[:MAX_NAME_CHARACTERS])
    return report if write_report(report) == datagram else None


def _tag(packet: bytes) -> bytes:
    return checks.digest(packet)[:_TAG_BYTES]


class Reporter:
    """The listening half of one end. It reports at most every `interval_s`, and at the end of each turn."""

    def __init__(self, name: str | None, interval_s: float) -> None:
        self._name, self._interval_s = name or "", interval_s
        self._lock = threading.Lock()
        self._recent: deque[bytes] = deque(maxlen=_REPEATS_AMONG)
        self._count = self._reported = self._reports = 0
        self._due_s = -inf

    def heard(self, packet: bytes, last: bool) -> None:
        with self._lock:
            if packet not in self._recent:
                self._recent.append(packet)
                self._count, self._due_s = self._count + 1, -inf if last else self._due_s

    def report(self, missing: float, now_s: float) -> bytes | None:
        """Return a report if one is due. `missing` is the share of the speech that could not be played."""
        with self._lock:
            if self._count == self._reported or now_s < self._due_s:
                return None
            name = self._name * (self._reports < _NAMED_FIRST or self._reports % _NAMED_EVERY == 0)
            self._reported, self._reports, self._due_s = self._count, self._reports + 1, now_s + self._interval_s
            return write_report(Report(_tag(self._recent[-1]), self._count, round(100 * missing), name))


class PeerLoss:
    """The talking half: what the peer's reports say of the packets that were sent."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sent: deque[bytes] = deque(maxlen=_REMEMBERED)  # tags
        self._count = 0
        self._marks: deque[tuple[int, int]] = deque()  # of each report: how many had been sent, and had come
        self.packets = 0.0  # the share lost lately
        self.speech: float | None = None  # the share missing so far; None before the first report

    @property
    def fec(self) -> float:
        """The percent of `fec` that suits the loss."""
        return next((fec for loss, fec in _FEC_FROM_LOSS if self.packets >= loss), 0)

    def sent(self, packet: bytes) -> None:
        with self._lock:
            if (tag := _tag(packet)) not in list(self._sent)[-_REPEATS_AMONG:]:
                self._sent.append(tag)
                self._count += 1

    def take(self, report: Report) -> bool:
        """Say whether a report is about this end's packets. Any other belongs to another call, and has no effect."""
        with self._lock:
            if report.tag not in self._sent:
                return False
            sent, marks = self._count - list(reversed(self._sent)).index(report.tag), self._marks
            if not marks or sent > marks[-1][0]:
                marks.append((sent, report.packets))
                while len(marks) > 2 and sent - marks[1][0] >= _WINDOW:
                    marks.popleft()
                expected, came = sent - marks[0][0], (report.packets - marks[0][1]) % _COUNTS
                self.packets, self.speech = max(expected - came, 0) / max(expected, 1), report.missing_percent / 100
            return True
