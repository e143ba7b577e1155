"""The four things done with symbols: writing, reading, pricing and counting. The syntax is walked once for all."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from math import log2

import numpy as np

from vocoder.payload.range_coder import RangeDecoder, RangeEncoder
from vocoder.payload.tables import Tables


class Channel(ABC):
    """Each method takes the value to be written, and returns it. A reader ignores it, and returns what it reads."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self.bits: defaultdict[str, float] = defaultdict(float)  # by field

    @abstractmethod
    def _pass(self, edges: Sequence[int], value: int) -> int: ...

    def _code(self, field: str, edges: Sequence[int], value: int) -> int:
        value = self._pass(edges, value)
        self.bits[field] += log2(edges[-1] / (edges[value + 1] - edges[value]))
        return value

    def symbol(self, field: str, table: str, context: tuple[int, ...], value: int) -> int:
        return self._code(field, self._tables.edges(table, context), value)

    def uniform(self, field: str, count: int, value: int) -> int:
        return self._code(field, range(count + 1), value)

    def flag(self, field: str, sixteenths: int, value: bool) -> bool:
        """Code a flag that is expected to be set this many times in 16."""
        return bool(self._code(field, (0, 16 - sixteenths, 16), value))


class Pricer(Channel):
    def _pass(self, edges: Sequence[int], value: int) -> int:
        return value


class Counter(Pricer):
    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self.counts = {name: np.zeros(array.shape) for name, array in tables.arrays.items()}

    def symbol(self, field: str, table: str, context: tuple[int, ...], value: int) -> int:
        self.counts[table][context][value] += 1
        return super().symbol(field, table, context, value)


class Writer(Channel):
    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self.coder = RangeEncoder()

    def _pass(self, edges: Sequence[int], value: int) -> int:
        if not 0 <= value < len(edges) - 1:
            raise ValueError(f"symbol {value} is not one of the {len(edges) - 1} that can be written here")
        self.coder.put(edges[value], edges[value + 1] - edges[value], edges[-1])
        return value


class Reader(Channel):
    def __init__(self, tables: Tables, data: bytes) -> None:
        super().__init__(tables)
        self.coder = RangeDecoder(data)

    def _pass(self, edges: Sequence[int], value: int) -> int:
        return self.coder.take(edges)
