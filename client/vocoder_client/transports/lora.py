"""How long a Meshtastic node is on the air, from its LoRa settings. The figures are those of firmware 2.8."""

import math
from typing import Any, NamedTuple

# By the preset's number: the bandwidth in kHz, the spreading factor, and the coding rate's denominator.
# The firmware treats any other number, VERY_LONG_SLOW's too, as LONG_FAST.
_PRESETS = {
    0: (250, 11, 5),  # LONG_FAST
    1: (125, 12, 8),  # LONG_SLOW
    3: (250, 10, 5),  # MEDIUM_SLOW
    4: (250, 9, 5),  # MEDIUM_FAST
    5: (250, 8, 5),  # SHORT_SLOW
    6: (250, 7, 5),  # SHORT_FAST
    7: (125, 11, 8),  # LONG_MODERATE
    8: (500, 7, 5),  # SHORT_TURBO
    9: (500, 11, 8),  # LONG_TURBO
    10: (125, 9, 5),  # LITE_FAST
    11: (125, 10, 5),  # LITE_SLOW
    12: (62.5, 7, 6),  # NARROW_FAST
    13: (62.5, 8, 6),  # NARROW_SLOW
    14: (15.6, 7, 5),  # TINY_FAST
    15: (15.6, 8, 6),  # TINY_SLOW
    16: (500, 9, 5),  # MEDIUM_TURBO
}
# A custom bandwidth is stored as a whole number, and these stand for a fraction.
_CODED_KHZ = {8: 7.8, 10: 10.4, 16: 15.6, 21: 20.8, 31: 31.25, 42: 41.7, 62: 62.5}
_CODED_KHZ |= {200: 203.125, 400: 406.25, 800: 812.5, 1600: 1625}
_REGION_2_4_GHZ, _WIDER_AT_2_4_GHZ = 13, 3.25
_PREAMBLE_SYMBOLS = 16
_SLOW_SYMBOL_S = 0.016  # from here on, a symbol carries two bits fewer
# Before it relays, a node waits 16 slots, and a random 0 to 128 more for a signal of middling strength.
_RELAY_SLOTS, _SLOT_SYMBOLS, _TURNAROUND_S = 80, 2.5, 0.0076


class Modem(NamedTuple):
    bandwidth_khz: float
    spreading_factor: int
    coding_rate: int  # 5 to 8: this many bits are sent for 4

    @classmethod
    def of(cls, lora: Any) -> "Modem":
        """Read a node's `LoRaConfig`. With a preset, a higher coding rate of the user's still counts."""
        own_rate = lora.coding_rate if 5 <= lora.coding_rate <= 8 else 5
        if lora.use_preset:
            khz, factor, rate = _PRESETS.get(lora.modem_preset, _PRESETS[0])
            return cls(khz * (_WIDER_AT_2_4_GHZ if lora.region == _REGION_2_4_GHZ else 1), factor, max(rate, own_rate))
        factor = lora.spread_factor if 5 <= lora.spread_factor <= 12 else 11
        return cls(_CODED_KHZ.get(lora.bandwidth, lora.bandwidth or 250), factor, own_rate)

    @property
    def relay_s(self) -> float:
        """How long a neighbour usually waits before it repeats a packet."""
        return _RELAY_SLOTS * (_SLOT_SYMBOLS * self._symbol_s + _TURNAROUND_S)

    def air_s(self, frame_bytes: int) -> float:
        """Semtech's formula, with an explicit header and a CRC."""
        factor = self.spreading_factor
        block_bits = 4 * (factor - 2 * (self._symbol_s >= _SLOW_SYMBOL_S))
        blocks = math.ceil((8 * frame_bytes - 4 * factor + 44) / block_bits)
        return (_PREAMBLE_SYMBOLS + 4.25 + 8 + blocks * self.coding_rate) * self._symbol_s

    @property
    def _symbol_s(self) -> float:
        return (1 << self.spreading_factor) / (1000 * self.bandwidth_khz)
