"""Paces live speech on a link, which must carry it as fast as it is spoken."""

import warnings
from collections import deque
from collections.abc import Callable
from math import ceil, inf
from typing import NamedTuple

from vocoder.encoder.live_standalone import longest_span
from vocoder.errors import OptionError, VocoderWarning
from vocoder.message import TICK_MS
from vocoder.options import DEFAULT_BITRATE, LOWEST_LIVE_BITRATE
from vocoder.station.transport import Transport, TransportError

# Shares of the link's time. Speech is given less than the rest, because a pause cuts a packet short.
_SPEECH_SHARE, _REPORT_SHARE = 0.8, 0.1
_LEAST_REPORT_INTERVAL_S = 2.0
_REPORT = bytes(16)  # as long as one with a call sign
_MOST_WAITED_S = 5.0


class Pace(NamedTuple):
    bitrate: float
    has_room_for_fec: bool
    report_interval_s: float


def pace_for(link: Transport, bitrate: float | None, fec: float) -> Pace:
    """With no `bitrate`, take the highest up to the default that the link carries, with room for `fec` if any has."""
    lower = range(DEFAULT_BITRATE, LOWEST_LIVE_BITRATE - 1, -10)
    interval_s = max(_LEAST_REPORT_INTERVAL_S, link.pause_s(_REPORT) / _REPORT_SHARE)
    for with_fec in (True,) if fec else (True, False):
        for rate in (bitrate,) if bitrate else lower:
            if _load(link, rate, with_fec) <= _SPEECH_SHARE:
                return Pace(rate, with_fec, interval_s)
    name, fitting = link.route.name, [rate for rate in lower if _load(link, rate, bool(fec)) <= _SPEECH_SHARE]
    if fitting:
        raise OptionError(f"{name} is too slow for a call at {bitrate:g} bit/s. Give `bitrate={fitting[0]}`.")
    if (load := _load(link, LOWEST_LIVE_BITRATE, False)) <= _SPEECH_SHARE:
        raise OptionError(f"{name} is too slow for a call with `fec`. Leave it out.")
    raise TransportError(
        f"{name} is too slow for a call: each second of speech would take it {load:.1f} s, and {_SPEECH_SHARE} s is "
        "the most that keeps up. Use vocoder send, or a faster setting of the radio."
    )


def _load(link: Transport, bitrate: float, with_fec: bool) -> float:
    """Return the seconds for which a second of speech holds the link. A copy is at most as large as its original."""
    span_s = longest_span(bitrate) * TICK_MS / 1000
    return link.pause_s(bytes(ceil(bitrate * span_s / 8) * (1 + with_fec))) / span_s


class Pacer:
    """Holds each datagram until the link is free. What has waited too long is dropped, so delay cannot build up."""

    def __init__(self, link: Transport, send: Callable[[bytes], None]) -> None:
        self._link, self._send = link, send
        self.waiting: deque[tuple[float, bytes]] = deque()
        self._free_s, self._has_warned = -inf, False

    def put(self, datagrams: list[bytes], now_s: float) -> None:
        """Add any datagrams, and send what is due. Call it often, with none to let time pass."""
        self.waiting += [(now_s, datagram) for datagram in datagrams]
        while self.waiting and now_s - self.waiting[0][0] > _MOST_WAITED_S:
            self.waiting.popleft()
            if not self._has_warned:
                text = f"{self._link.route.name} cannot keep up, so some speech is not sent. Give a lower `bitrate`."
                warnings.warn(text, VocoderWarning, stacklevel=2)
            self._has_warned = True
        if self.waiting and now_s >= self._free_s and not self._link.is_busy:
            self._send(datagram := self.waiting.popleft()[1])
            self._free_s = now_s + self._link.pause_s(datagram)
