"""kiss://: a packet is the information field of an AX.25 UI frame, handed to a TNC (Chepponis and Karn 1987).

FEND  port and command  the frame, with FEND and FESC escaped  FEND
"""

import re
import warnings
from collections import deque

from vocoder.errors import OptionError, VocoderWarning
from vocoder.station.transport import Datagram, Route, Transport
from vocoder_client.transports.ax25 import MOST_DIGIPEATERS, Frame, call_sign, is_call_sign, read_frame, write_frame
from vocoder_client.transports.byte_stream import ByteStream
from vocoder_client.transports.url import Url

_FEND, _FESC, _ESCAPED_FEND, _ESCAPED_FESC = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_LONGEST_FRAME_BYTES = 8192  # escaped; anything longer is noise on the line
_LARGEST_BYTES = 256
_PACKET_BYTES = 200  # with its addresses, it fits the 255 bytes of a LoRa TNC
_ANSWER = bytes(24)  # as long as a short answer in an APRS message
_KEYING_S = 0.5  # for the transmitter to come up and go down, and for the wait for a clear channel
_BITS_A_BYTE = 8.2  # with HDLC's stuffed bits
_GROUPS = ("VOICE", "ALL", "APRS", "BEACON", "CQ", "QST")  # destinations that name no one station
_ALIAS = r"(WIDE|TRACE|RELAY)\d?(-\d+)?"  # a step of a path that names no one digipeater


class _Settings:
    def __init__(self, url: Url) -> None:
        call = url.settings.get("call", "").strip()
        self.call = None if call.upper().partition("-")[0] in ("", "NOCALL") else call_sign(call)
        self.to = call_sign(url.settings.get("to", _GROUPS[0]))
        self.via = [call_sign(call) for call in url.settings.get("via", "").split(",") if call]
        if len(self.via) > MOST_DIGIPEATERS:
            raise OptionError(f"AX.25 allows {MOST_DIGIPEATERS} digipeaters, not {len(self.via)}. Shorten via.")
        self.data_command = bytes([url.integer("port", 0, 0, 15) << 4])
        self.air_bitrate, self.pause_s = url.integer("air", 1200, 10, 1_000_000), url.pause_s

    def own_call(self) -> str:
        if self.call is None:
            raise OptionError("KISS needs your call sign to transmit. Add ?call=YOURS to the URL.")
        return self.call


def route(url: Url, listen: bool) -> Route:
    """Describe a URL. Programs must share a serial port, but on a network TNC each call sign connects separately."""
    settings = _Settings(url)
    call = settings.call if listen else settings.own_call()
    radio = f"kiss://{url.place}" + ("" if url.device else f"/{settings.data_command.hex()}/{call}")
    addressee = None if settings.to in _GROUPS else settings.to
    audience = f"{addressee}, and anyone on the frequency" if addressee else "anyone on the frequency"
    return Route(url.text, url.name, radio, addressee, audience, _LARGEST_BYTES, {"packet_size": _PACKET_BYTES}, "aprs")


class Kiss(Transport):
    """Hears every UI frame, whoever it is addressed to, on its own TNC port and any that it has sent on."""

    def __init__(self, url: Url, listen: bool = False) -> None:
        self._url, self._own, self.route = url, _Settings(url), route(url, listen=True)
        self._data_commands, self._calls = {self._own.data_command}, {self._own.call}
        self._unfinished = b""
        self._heard: deque[Datagram] = deque()
        self._stream = ByteStream(url, default_baud=9600)
        if listen and self._own.call is None:
            text = "With no call sign, this station sends no receipts or replies. Add ?call=YOURS to the URL."
            warnings.warn(text, VocoderWarning, stacklevel=2)

    def send(self, packet: bytes, url: str | None = None) -> None:
        settings = self._settings(url)
        self._data_commands.add(settings.data_command)
        self._calls.add(settings.call)
        frame = settings.data_command + write_frame(Frame(settings.own_call(), settings.to, settings.via, packet))
        self._stream.write(_FEND + frame.replace(_FESC, _ESCAPED_FESC).replace(_FEND, _ESCAPED_FEND) + _FEND)

    def air_s(self, packet: bytes, url: str | None = None) -> float:
        settings = self._settings(url)
        frame = write_frame(Frame(settings.call or "", settings.to, settings.via, packet))
        return _KEYING_S + _BITS_A_BYTE * len(frame) / settings.air_bitrate

    def pause_s(self, packet: bytes, url: str | None = None) -> float:
        """KISS has no flow control, so wait out the frame's time on the air, and each digipeater's repeat of it."""
        chosen_s = self._settings(url).pause_s
        return self._travel_s(packet, url) if chosen_s is None else chosen_s

    def answer_s(self, packet: bytes, url: str | None = None) -> float:
        return self._travel_s(packet, url) + self._travel_s(_ANSWER, url)

    def url_to(self, sender: str) -> str:
        return self._url.changed(to=sender)

    def receive(self, timeout_s: float) -> Datagram | None:
        if not self._heard:
            *frames, rest = (self._unfinished + self._stream.read(timeout_s)).split(_FEND)
            self._unfinished = rest if len(rest) <= _LONGEST_FRAME_BYTES else b""
            for escaped in frames:
                raw = escaped.replace(_ESCAPED_FEND, _FEND).replace(_ESCAPED_FESC, _FESC)
                frame = read_frame(raw[1:]) if raw[:1] in self._data_commands else None
                if frame and not (frame.is_repeated and frame.source in self._calls):  # an echo of its own
                    self._heard.append(Datagram(frame.source, frame.data, self._reply(frame, raw[0] >> 4)))
        return self._heard.popleft() if self._heard else None

    def close(self) -> None:
        self._stream.close()

    def _settings(self, url: str | None) -> _Settings:
        return _Settings(Url(url)) if url else self._own

    def _travel_s(self, packet: bytes, url: str | None) -> float:
        return (1 + len(self._settings(url).via)) * self.air_s(packet, url)

    def _reply(self, frame: Frame, port: int) -> str | None:
        """Return the URL for an answer: by this station's own `via`, or else back through the frame's digipeaters."""
        if frame.to != self._own.call or not is_call_sign(frame.source):
            return None
        back = [call for call in reversed(frame.via) if is_call_sign(call) and not re.fullmatch(_ALIAS, call)]
        return self._url.changed(to=frame.source, via=",".join(self._own.via or back[:MOST_DIGIPEATERS]), port=port)
