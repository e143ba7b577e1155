"""meshtastic://: binary packets go on a private port of the mesh, and text packets in its chat.

The messages are the makers' own protocol buffers, each sent as `94 c3`, a length of two bytes, and the message. Their
client classes are not used: those keep a record of every node ever heard, so strangers could grow a station's memory.
"""

import random
import re
import time
import warnings
from collections import deque
from contextlib import suppress
from typing import Any

from vocoder.errors import MissingDependencyError, OptionError, VocoderWarning
from vocoder.packet.text import is_text
from vocoder.station.transport import Datagram, DisconnectedError, RefusedError, Route, Transport
from vocoder_client.transports.byte_stream import ByteStream
from vocoder_client.transports.lora import Modem
from vocoder_client.transports.url import Url

_START, _HEADER_BYTES, _LONGEST_MESSAGE_BYTES = b"\x94\xc3", 4, 512
_WAKE = b"\xc3" * 32  # wakes a sleeping node, and cannot start a message
_TEXT_PORT, _ROUTING_PORT, _EVERYONE = 1, 5, 0xFFFFFFFF
_ANSWER_S, _TRIES = 3, 5  # a node that is starting up misses the first requests for its settings
_HEARTBEAT_S = 60  # a node drops a client that stays silent
_TEXT_PAUSE_S = 2.5  # a node refuses a text within 2 s of the last
_CORE_PORTS_ONLY = 5  # the rebroadcast mode that the ROUTER role sets
# A frame is the mesh's header, the payload in its wrapping, and a direct message's encryption or else a signature.
_FRAME_BYTES, _WRAPPED_BYTES, _ENCRYPTION_BYTES, _SIGNATURE_BYTES = 255, 16 + 8, 12, 66

# A refusal is a Routing.Error, but for the numbers 32 to 35 in a queue's status, which are the firmware's own.
_QUEUE_REFUSALS = {
    32: "its queue is full. Give the URL a longer pause",
    33: "it has no working radio. Check its hardware",
    34: "it has no region set, or its transmitter is turned off. Set both in its LoRa settings",
}
_HANDLED_LOCALLY = 35  # no error
_ROUTING_REFUSALS = {
    6: "it has no such channel (NO_CHANNEL). Check the URL's channel",
    9: "it has used its hourly air time (DUTY_CYCLE_LIMIT). Try later, with a longer pause",
    38: "it takes one text in 2 s (RATE_LIMIT_EXCEEDED). Try again",
    39: "it lacks the addressee's key. Let the two nodes exchange user info, or leave out the URL's to",
}


class _Settings:
    def __init__(self, url: Url) -> None:
        self.port, self.channel = url.integer("port", 256, 256, 511), url.integer("channel", 0, 0, 7)
        if not re.fullmatch(r"!?[0-9a-fA-F]{8}", to := url.settings.get("to", _node_id(_EVERYONE))):
            raise OptionError(f"The URL's to must be a node's id, such as !a1b2c3d4, not {to!r:.40}.")
        self.to, self.pause_s = int(to.lstrip("!"), 16), url.pause_s
        self.is_direct = self.to != _EVERYONE
        self.overhead_bytes = _WRAPPED_BYTES + _ENCRYPTION_BYTES * self.is_direct


def route(url: Url) -> Route:
    settings = _Settings(url)
    addressee = _node_id(settings.to) if settings.is_direct else None
    audience = f"node {addressee}" if addressee else f"everyone on channel {settings.channel} of the mesh"
    radio, largest_bytes = f"meshtastic://{url.place}", _FRAME_BYTES - settings.overhead_bytes
    return Route(
        url.text, url.name, radio, addressee, audience, largest_bytes, {"link": "meshtastic"}, "meshtastic-chat"
    )


class Meshtastic(Transport):
    """Hears the chat and its private ports: direct messages, and every channel unless the URL names one."""

    def __init__(self, url: Url, listen: bool) -> None:
        self._url, self._own, self.route = url, _Settings(url), route(url)
        self._tells_of_bluetooth = listen and bool(url.device)
        try:
            from google.protobuf.message import DecodeError  # type: ignore[import-untyped, unused-ignore]
            from meshtastic import NODELESS_WANT_CONFIG_ID
            from meshtastic.protobuf import mesh_pb2
        except ImportError as error:
            raise MissingDependencyError.of_extra("meshtastic://", "meshtastic") from error
        self._mesh: Any = mesh_pb2
        self._decode_error = DecodeError
        self._modem, self._hop_limit = Modem(250, 11, 5), 3  # until the node gives its own
        self._ports = {_TEXT_PORT, self._own.port}
        self._buffer = b""
        self._heard: deque[Datagram] = deque(maxlen=1024)
        self._sent: deque[tuple[int, bytes]] = deque(maxlen=64)  # by id, to know what a refusal refers to
        self._configured, self._written_s, self._busy_until_s = False, 0.0, 0.0
        self._stream = ByteStream(url, default_baud=115200)
        try:
            self._configure(NODELESS_WANT_CONFIG_ID)
        except BaseException:
            self._stream.close()
            raise

    @property
    def is_busy(self) -> bool:
        return time.monotonic() < self._busy_until_s

    def send(self, packet: bytes, url: str | None = None) -> None:
        settings, packet_id = self._settings(url), random.SystemRandom().randrange(1, 1 << 32)
        self._ports.add(settings.port)
        self._sent.append((packet_id, packet))
        self._busy_until_s = time.monotonic() + _ANSWER_S
        data = {"portnum": _TEXT_PORT if is_text(packet) else settings.port, "payload": packet}
        path = {"to": settings.to, "channel": settings.channel, "hop_limit": self._hop_limit}
        self._write(packet=self._mesh.MeshPacket(id=packet_id, decoded=data, **path))

    def air_s(self, packet: bytes, url: str | None = None) -> float:
        settings = self._settings(url)
        size = len(packet) + settings.overhead_bytes
        is_signed = not settings.is_direct and size + _SIGNATURE_BYTES <= _FRAME_BYTES
        return self._modem.air_s(size + _SIGNATURE_BYTES * is_signed)

    def pause_s(self, packet: bytes, url: str | None = None) -> float:
        """Wait out the packet's time on the air, and as long again for a neighbour to relay it."""
        chosen_s = self._settings(url).pause_s
        return max(2 * self.air_s(packet, url) if chosen_s is None else chosen_s, _TEXT_PAUSE_S * is_text(packet))

    def answer_s(self, packet: bytes, url: str | None = None) -> float:
        """Allow for one relay each way."""
        return 2 * (self.air_s(packet, url) + self.air_s(bytes(12), url) + self._modem.relay_s)

    def url_to(self, sender: str) -> str:
        return self._url.changed(to=sender)

    def receive(self, timeout_s: float) -> Datagram | None:
        if time.monotonic() - self._written_s > _HEARTBEAT_S:
            self._write(heartbeat={})
        if not self._heard:
            self._read(timeout_s)
        return self._heard.popleft() if self._heard else None

    def close(self) -> None:
        with suppress(DisconnectedError):
            self._write(disconnect=True)
        self._stream.close()

    def _settings(self, url: str | None) -> _Settings:
        return _Settings(Url(url)) if url else self._own

    def _configure(self, request_id: int) -> None:
        """Ask for the node's settings. It passes on no packets until it has given them all."""
        for _ in range(_TRIES):
            self._stream.write(_WAKE)
            self._write(want_config_id=request_id)
            deadline_s = time.monotonic() + _ANSWER_S
            while time.monotonic() < deadline_s:
                if self._read(0.1):
                    deadline_s = min(time.monotonic() + _ANSWER_S, self._written_s + _HEARTBEAT_S)
                if self._configured:
                    return
        raise DisconnectedError(f"{self.route.name} does not answer as a Meshtastic node. Check the address.")

    def _write(self, **fields: object) -> None:
        message = self._mesh.ToRadio(**fields).SerializeToString()
        self._stream.write(_START + len(message).to_bytes(2, "big") + message)
        self._written_s = time.monotonic()

    def _read(self, timeout_s: float) -> bool:
        """Take the messages that have come, and say whether there were any. A serial port has log text between them."""
        self._buffer += self._stream.read(timeout_s)
        found = False
        while (start := self._buffer.find(_START)) >= 0:
            buffer = self._buffer = self._buffer[start:]
            length = int.from_bytes(buffer[len(_START) : _HEADER_BYTES], "big")
            if length > _LONGEST_MESSAGE_BYTES:
                self._buffer = buffer[len(_START) :]
            elif len(buffer) < _HEADER_BYTES + length:
                return found
            else:
                self._buffer, found = buffer[_HEADER_BYTES + length :], True
                with suppress(self._decode_error):
                    self._take(self._mesh.FromRadio.FromString(buffer[_HEADER_BYTES : _HEADER_BYTES + length]))
        self._buffer = self._buffer[-1:]
        return found

    def _take(self, message: Any) -> None:
        data = message.packet.decoded
        if message.HasField("config"):
            self._take_config(message.config)
        elif message.config_complete_id:
            self._configured = True
        elif message.rebooted and self._configured:
            raise DisconnectedError(f"{self.route.name} has restarted. Connect again.")
        elif message.HasField("queueStatus"):
            self._take_status(message.queueStatus)
        elif data.portnum == _ROUTING_PORT:
            self._check(data.request_id, self._mesh.Routing.FromString(data.payload).error_reason, _ROUTING_REFUSALS)
        elif data.portnum in self._ports:
            self._take_packet(message.packet)

    def _take_config(self, config: Any) -> None:
        if config.HasField("lora"):
            self._modem, self._hop_limit = Modem.of(config.lora), config.lora.hop_limit
        elif config.device.rebroadcast_mode == _CORE_PORTS_ONLY:
            text = (
                f"{self.route.name} drops what it hears on port {self._own.port}, receipts too, as a ROUTER does. "
                "Have every station send with `link='meshtastic-chat'`, or set the node's rebroadcast mode to ALL."
            )
            warnings.warn(text, VocoderWarning, stacklevel=2)
        elif config.bluetooth.enabled and self._tells_of_bluetooth:
            text = "An ESP32 node turns Bluetooth off while its serial port is in use, so a phone may not reach it."
            warnings.warn(text, VocoderWarning, stacklevel=2)

    def _take_status(self, status: Any) -> None:
        """The node answers each packet with its queue's status, and tells again when a full queue has room."""
        is_full = status.maxlen and not status.free
        self._busy_until_s = time.monotonic() + _ANSWER_S + 2 * self._modem.air_s(_FRAME_BYTES) if is_full else 0.0
        if status.res != _HANDLED_LOCALLY:
            self._check(status.mesh_packet_id, status.res, _ROUTING_REFUSALS | _QUEUE_REFUSALS)

    def _take_packet(self, packet: Any) -> None:
        """A direct message is encrypted for this node, and comes on channel 0 whichever it was sent on."""
        sender, data = _node_id(getattr(packet, "from")), packet.decoded
        if packet.to != _EVERYONE:
            port = self._own.port if data.portnum == _TEXT_PORT else data.portnum
            reply = self._url.changed(to=sender, channel=packet.channel, port=port)
            self._heard.append(Datagram(sender, data.payload, reply))
        elif "channel" not in self._url.settings or packet.channel == self._own.channel:
            self._heard.append(Datagram(sender, data.payload))

    def _check(self, packet_id: int, error: int, causes: dict[int, str]) -> None:
        """Raise a refusal once, though the node may report it twice."""
        if error and (packet := dict(self._sent).get(packet_id)) is not None:
            self._sent.remove((packet_id, packet))
            names = {number: name for name, number in self._mesh.Routing.Error.items()}
            cause = causes.get(error, f"error {error} ({names.get(error, 'unnamed')}). Check the node's settings")
            raise RefusedError(f"{self.route.name} refused a packet: {cause}.", packet)


def _node_id(number: int) -> str:
    return f"!{number:08x}"
