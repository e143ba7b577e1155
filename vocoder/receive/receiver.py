"""The finder and the assembler for one listener, who hears one message at a time in the order of their arrival."""

from math import inf

from vocoder.errors import BitstreamError, DamagedError
from vocoder.receive import faults
from vocoder.receive.assemble import MOST_BYTES, MOST_MESSAGES, Assembler
from vocoder.receive.assembly import Assembly, Event, Gap
from vocoder.receive.check import Packet
from vocoder.receive.faults import Fault
from vocoder.receive.find import SNIFF_BYTES, Finders
from vocoder.receive.models import Models
from vocoder.receive.timeline import JITTER_S, SPAN_S

_QUIET_STREAM_S = 10.0  # a live stream that is still on the air sends at least every 4 s


class Receiver:
    """Takes bytes as they come, with the time. `advance` and `flush` return what can be played.

    A gap holds back what follows it for `wait_s`. If that is infinite, the times change nothing.
    """

    def __init__(self, models: Models, wait_s: float = inf) -> None:
        self._wait_s = wait_s
        self.finders, self._assembler = Finders(models), Assembler(models)
        self._queue: dict[Assembly, None] = {}  # the first is playing
        self._events: list[Event] = []
        self._faults: dict[type[BitstreamError], Fault] = {}  # the first of each kind
        self._last_fault = ""  # reported since the last valid packet
        self._opening = b""
        self._pushed_s: dict[str | None, float] = {}  # for each sender of an e-mail

    @property
    def holding(self) -> bool:
        """Whether any received speech is waiting for a missing packet."""
        return len(self._queue) > 1 or any(message.held_bytes for message in self._queue)

    def is_stalled(self, now_s: float) -> bool:
        """Say whether the live stream that is playing has missed several packets in a row."""
        first = next(iter(self._queue), None)
        return first is not None and first.live and now_s - first.heard_s > 4 * SPAN_S and not self.holding

    def push(self, data: bytes, sender: str | None = None, now_s: float = 0.0) -> None:
        """Take more of a file or a pipe."""
        self._opening += data[: SNIFF_BYTES - len(self._opening)]
        self._take(self.finders.of(sender).push(data), sender, now_s)
        if data and self.finders.of(sender).holds_mail:
            self._pushed_s[sender] = now_s

    def end(self, sender: str | None = None, now_s: float = 0.0, is_file: bool = True) -> None:
        """End a file or a datagram. A file with nothing but prose in it is reported."""
        self._pushed_s.pop(sender, None)
        found = self.finders.of(sender).end()
        self._take([each for each in found if is_file or each != faults.ONLY_PROSE], sender, now_s)

    def advance(self, now_s: float = 0.0) -> list[Event]:
        """Return what has nothing missing before it, or has waited long enough."""
        if self._wait_s < inf:
            for sender in [sender for sender, at_s in self._pushed_s.items() if now_s - at_s >= self._wait_s]:
                self.end(sender, now_s)
            self._assembler.settle(now_s)
        self._play(now_s)
        events, self._events = self._events, []
        return events

    def flush(self, now_s: float = 0.0) -> list[Event]:
        """End every sender's input, and return all the rest."""
        for sender in self.finders.senders:
            self.end(sender, now_s, is_file=sender is None)
        self._assembler.settle()
        self._play(now_s, closing=True)
        return self.advance(now_s)

    def error(self) -> BitstreamError:
        """Return the reason why nothing could be played."""
        return faults.most_telling(self._faults.values(), self._opening)

    def note(self, fault: Fault) -> None:
        """Record a fault that was found only when a payload was parsed."""
        self._faults.setdefault(fault.error, fault)

    def _take(self, found: list[Packet | Fault], sender: str | None, now_s: float) -> None:
        for each in found:
            try:
                if isinstance(each, Fault):
                    self._take_fault(each, sender, now_s)
                else:
                    self._assembler.push(sender, each, now_s)
                    self._last_fault = ""
                    if each.header.row:
                        self.note(faults.ONLY_REPAIR)
            except DamagedError as error:
                self._take_fault(Fault(DamagedError, str(error)), sender, now_s)
            self._play(-inf)

    def _take_fault(self, fault: Fault, sender: str | None, now_s: float) -> None:
        self.note(fault)
        if not self._assembler.push_fault(sender, fault, now_s) and fault.text != self._last_fault:
            self._events.append(Gap(None, fault.text))
            self._last_fault = fault.text

    def _play(self, now_s: float, closing: bool = False) -> None:
        for message in self._assembler.take_changed():
            if message.is_pending:
                self._queue[message] = None
            elif message.ended and not message.packets:
                self._queue.pop(message, None)
        while self._queue:
            first = next(iter(self._queue))
            self._events += first.release() if self._is_full else first.release(now_s, self._wait_s)
            if not (closing or first.ended or self._is_full or self._is_quiet(first, now_s)):
                return
            self._events += first.close()
            del self._queue[first]

    @property
    def _is_full(self) -> bool:
        return len(self._queue) > MOST_MESSAGES or sum(message.held_bytes for message in self._queue) > MOST_BYTES

    def _is_quiet(self, message: Assembly, now_s: float) -> bool:
        """Say whether an unfinished message should let the next one play. If it goes on, it queues again."""
        if self._wait_s == inf:
            return False
        patience_s = max(self._wait_s, _QUIET_STREAM_S) if message.live else self._wait_s
        for other in self._queue:  # A talker's next turn does not wait long for the end of the last.
            if other is not message and other.live and other.sender == message.sender:
                patience_s = SPAN_S + JITTER_S if now_s >= other.began_s + JITTER_S else patience_s
        return now_s - message.heard_s >= patience_s
