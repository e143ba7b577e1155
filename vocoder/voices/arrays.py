"""What a voice's arrays must be. Compiled kernels do not check bounds, so a voice is checked when it is read."""

from collections.abc import Mapping
from typing import NamedTuple

from vocoder.arrays import Array


class Rule(NamedTuple):
    """An array's type, shape and range. An axis that is named has the same length wherever it appears."""

    kind: str
    shape: tuple[int | str, ...]
    low: float = -1e6
    high: float = 1e6


def check_rules(arrays: Mapping[str, Array], rules: Mapping[str, Rule]) -> dict[str, int]:
    """Return the length of each named axis. Raises ValueError unless the arrays are exactly those of the rules."""
    for name in sorted(arrays.keys() ^ rules.keys()):
        raise ValueError(f"it lacks the array {name}" if name in rules else f"it has an unknown array, {name!r:.40}")
    lengths: dict[str, int] = {}
    for name, rule in rules.items():
        array = arrays[name]
        axes = zip(rule.shape, array.shape, strict=False)
        shape = tuple(lengths.setdefault(axis, length) if isinstance(axis, str) else axis for axis, length in axes)
        if array.dtype != rule.kind or array.ndim != len(rule.shape) or array.shape != shape or not array.size:
            raise ValueError(f"its array {name} has the wrong shape or type")
        if not rule.low <= float(array.min()) <= float(array.max()) <= rule.high:
            raise ValueError(f"its array {name} holds values out of range")
    return lengths
