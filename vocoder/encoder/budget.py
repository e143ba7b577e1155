"""What a message's packets may take: the ceiling on its bit rate, and the size of each."""

from dataclasses import dataclass
from math import ceil, inf, log2

from vocoder.errors import BudgetError
from vocoder.message import TICK_MS, TICK_SAMPLES
from vocoder.model.model import Model
from vocoder.options import HIGHEST_BITRATE
from vocoder.packet.header import MAX_PAYLOAD_BYTES, PLAIN, Kind
from vocoder.packet.sender import Sender

CEILING_FROM_S = 5.0  # a shorter recording may pass its bit rate, since headers weigh too much in it
LARGER_PACKETS = "Give a larger `packet_size`, or leave out `text`, `site` or `fec`, which take room from the speech."
_GRACE_BITS = 200  # by which the start of a recording may exceed the rate; it is made up by CEILING_FROM_S
_RESERVE_BITS = 72  # reserved so that a short last packet always fits the budget
_END_BITS, _TRIM_BITS = log2(16 / 12), log2(TICK_SAMPLES)
_SLACK = 1.0002  # covers what the range coder's integers lose
_ADVICE_MARGIN = 1.25  # another bit rate cuts the spans elsewhere, and spends on quality before it meets dense speech


@dataclass(frozen=True)
class Ending:
    trim: int
    seconds: float  # the recording's exact length


class BitBudget:
    """The packets made so far, and how many bits the next payload may hold."""

    def __init__(self, model: Model, ceiling: float, packet_size: int | None, live: bool, version: int = PLAIN) -> None:
        self.sender = Sender(model.id, model.fingerprint, live=live, version=version)
        self.sent_bytes = self.sent_ticks = 0
        self._ceiling, self._packet_size = ceiling, packet_size

    def room(self, kind: Kind, total_bits: float, last: bool) -> float:
        """Return the bits for the next packet's spans, if all packets together may take `total_bits`."""
        return 8 * self.payload_room(kind, total_bits) / _SLACK - _END_BITS - _TRIM_BITS * last

    def payload_room(self, kind: Kind, total_bits: float = inf) -> int:
        """Return the bytes for its whole payload."""
        size = int(min(total_bits / 8 - self.sent_bytes, self._packet_size or MAX_PAYLOAD_BYTES) // 1)
        return self.sender.room(kind, size, self.sent_ticks)

    def limit(self, kind: Kind, ticks: int, ending: Ending | None) -> float:
        """Return the most bits that keep the ceiling, for a packet of `ticks`. `ending` is given for the last."""
        if ending:
            return self.room(kind, self._ceiling * ending.seconds if ending.seconds >= CEILING_FROM_S else inf, True)
        seconds = (self.sent_ticks + ticks) * TICK_MS / 1000
        grace = _GRACE_BITS * max(0.0, 1 - seconds / CEILING_FROM_S)
        return self.room(kind, self._ceiling * seconds + grace - _RESERVE_BITS, False)

    def send(self, kind: Kind, payload: bytes, ticks: int, last: bool) -> bytes:
        packet = self.sender.whole(payload) if kind is Kind.WHOLE else self.sender.part(payload, self.sent_ticks, last)
        self.sent_bytes, self.sent_ticks = self.sent_bytes + len(packet), self.sent_ticks + ticks
        return packet

    def send_standalone(self, kind: Kind, payload: bytes, ticks: int, last: bool, free_bytes: int) -> bytes:
        """Make a live packet that stands alone. `free_bytes` of it do not count toward the ceiling."""
        packet = (self.sender.part if kind is Kind.PART else self.sender.standalone)(payload, self.sent_ticks, last)
        self.sent_bytes, self.sent_ticks = self.sent_bytes + len(packet) - free_bytes, self.sent_ticks + ticks
        return packet

    def passes(self, ceiling: float, seconds: float) -> bool:
        """Say whether the packets so far, which hold `seconds` of sound, pass this ceiling."""
        return seconds >= CEILING_FROM_S and 8 * self.sent_bytes > ceiling * seconds

    def advised_bitrate(self, seconds: float) -> int:
        """Return a bit rate that should hold the speech so far, or else the highest."""
        return min(10 * ceil(_ADVICE_MARGIN * 8 * self.sent_bytes / seconds / 10), HIGHEST_BITRATE)

    def refusal(self, ceiling: float, seconds: float, advised: int | None) -> BudgetError:
        """Return the error for speech that passed its ceiling. `advised` is None if no bit rate would do."""
        spent, within = ceil(8 * self.sent_bytes / seconds), " in packets of this size" if self._packet_size else ""
        cause = f"Keeping all of this speech takes {spent} bit/s{within}, over the {ceiling:g} allowed."
        if advised:
            return BudgetError(f"{cause} Give `bitrate={advised}`{', or larger packets' if within else ''}.")
        return BudgetError(f"{cause} {LARGER_PACKETS if within else 'It must be spoken more slowly.'}")
