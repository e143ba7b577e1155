"""A byte-wise range coder (Martin 1979) on integers alone. It knows nothing of what the symbols mean.

A payload is the shortest fraction, in base 256, inside the last interval. So it never takes more bytes than its
symbols' information, rounded up, and the encoder can budget in bits.
"""

from bisect import bisect_right
from collections.abc import Sequence
from math import log2

from vocoder.errors import DamagedError

_BYTES = 5
_TOP, _BOTTOM = 1 << 8 * _BYTES, 1 << 8 * (_BYTES - 1)


def impossible(what: str) -> DamagedError:
    return DamagedError(f"A packet passes its check, but {what}. It is damaged: ask for it to be sent again.")


def _prefix_tail(range_: int) -> int:
    """Return how many more bytes are needed to stay inside an interval this wide, whatever bytes follow."""
    return 1 if range_ >= 2 * _BOTTOM else 2


class RangeEncoder:
    def __init__(self) -> None:
        self._low, self._range, self._shifted = 0, _TOP, 0  # `_low` is unbounded, so a carry needs no care

    def put(self, below: int, count: int, total: int) -> None:
        """Narrow the interval to `count` of its `total` parts, after the first `below`."""
        part = self._range // total
        self._low, self._range = self._low + part * below, part * count
        while self._range < _BOTTOM:
            self._low, self._range, self._shifted = self._low << 8, self._range << 8, self._shifted + 1

    def finish(self) -> bytes:
        whole = -(-self._low // _TOP)
        if whole * _TOP < self._low + self._range:
            return whole.to_bytes(self._shifted)
        return (-(-self._low // _BOTTOM)).to_bytes(self._shifted + 1)

    def finish_prefix(self) -> bytes:
        """Return bytes that decode to the same symbols whatever follows them."""
        tail = _prefix_tail(self._range)
        return (-(-self._low // (_TOP >> 8 * tail))).to_bytes(self._shifted + tail)


class RangeDecoder:
    def __init__(self, data: bytes) -> None:
        self._data, self._shifted = data + bytes(_BYTES), 0
        self._value, self._range = int.from_bytes(self._data[:_BYTES]), _TOP

    @property
    def bits_taken(self) -> float:
        """The information in the symbols so far."""
        return 8 * self._shifted + log2(_TOP / self._range)

    def take(self, edges: Sequence[int]) -> int:
        """Return the symbol s for which `edges[s]` ≤ value < `edges[s + 1]`. The last edge is the total."""
        part = self._range // edges[-1]
        symbol = bisect_right(edges, self._value // part) - 1
        if symbol == len(edges) - 1:
            raise impossible("it holds a symbol that does not exist")
        self._value, self._range = self._value - part * edges[symbol], part * (edges[symbol + 1] - edges[symbol])
        while self._range < _BOTTOM:
            if self._shifted + _BYTES == len(self._data):
                raise impossible("its contents run past its end")
            self._value = self._value << 8 | self._data[self._shifted + _BYTES]
            self._range, self._shifted = self._range << 8, self._shifted + 1
        return symbol

    def finish(self) -> None:
        if len(self._data) - _BYTES > self._shifted + 1:
            raise impossible("bytes are left over after its contents")

    def finish_prefix(self) -> int:
        """Return the length of what `RangeEncoder.finish_prefix` wrote for the symbols so far."""
        if (length := self._shifted + _prefix_tail(self._range)) > len(self._data) - _BYTES:
            raise impossible("its contents run past its end")
        return length
