"""Chained live streams, as release 1.0 wrote them: each continuation's check depends on the packets before it."""

from itertools import islice

from vocoder.packet import checks
from vocoder.packet.header import Header, write_continuation

_REMEMBERED_PACKETS = 128
_TRIED_PACKETS = 2  # each try lets one damaged continuation in 4,096 pass


class Chains:
    """One sender's recent chained packets. It gives a continuation the model, id and index that its header lacks."""

    def __init__(self) -> None:
        self._recent: dict[bytes, tuple[Header, bytes]] = {}  # each packet's header and the chain after it

    def identify(self, header: Header, packet: bytes) -> tuple[Header, bytes] | None:
        """Return a continuation's full header and the chain before it, if it follows or repeats a recent packet."""
        if packet in self._recent:
            return self._recent[packet][0], b""
        fitting = (known for known in reversed(self._recent.values()) if (known[0].number + 1) % 4 == header.number)
        for before, chain in islice(fitting, _TRIED_PACKETS):
            index = before.number + 1
            if packet == write_continuation(packet[header.body], index=index, last=header.last, chain=chain):
                return header._replace(model_id=before.model_id, message_id=before.message_id, number=index), chain
        return None

    def add(self, header: Header, packet: bytes, chain: bytes) -> None:
        """Take a valid packet, with the chain before it. For a part, that is the model's fingerprint."""
        known = self._recent.pop(packet, None)
        self._recent[packet] = known or (header, checks.chain_after(chain, packet))
        if len(self._recent) > _REMEMBERED_PACKETS:
            del self._recent[next(iter(self._recent))]
